"""Whole days, policy beside policy."""

import json
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shared import limits
from shared.errors import BadInput, nearest, quoted, validated
from shared.problem import Problem
from shared.settings import Settings
from worker.cli.options import Json
from worker.cli.terminal import load_kernel
from worker.files.documents import read_document

if TYPE_CHECKING:
    from scheduler.simulation.trial import Arm

Durations = StrEnum("Durations", ["normal", "heavy"])
Skills = StrEnum("Skills", ["all", "sparse"])
Due = StrEnum("Due", {"none": "none", "cut_offs": "cut-offs", "limits": "limits"})
_POLICIES = (
    "pull, pull-due, evenhand, repair-only, warm-always, cold-always, least-loaded, manager-efficiency, manager-balance"
)


def simulate(
    team: Annotated[Path | None, typer.Option(help="A problem file: your analysts, types and mix of tasks.")] = None,
    days: Annotated[int, typer.Option(min=2, max=10_000, help="How many days each policy plays.")] = 10,
    seed: Annotated[int, typer.Option(min=0, help="The first day's seed.")] = 0,
    load: Annotated[float | None, typer.Option(min=0.1, max=5, help="Work over rostered time. Default 1.05.")] = None,
    tasks: Annotated[int | None, typer.Option(min=1, max=limits.OPEN_TASKS, help="Tasks in a shift.")] = None,
    analysts: Annotated[int, typer.Option(min=1, max=limits.ANALYSTS, help="Without --team, its size.")] = 10,
    durations: Annotated[Durations, typer.Option(help="heavy: spread of 1 to 2.5 times the mean.")] = Durations.normal,
    skills: Annotated[Skills, typer.Option(help="Without --team, who can do what.")] = Skills.all,
    due: Annotated[Due, typer.Option(help="Three shared cut-offs, or a limit for each task.")] = Due.none,
    shifts: Annotated[int, typer.Option(min=1, max=31, help="Shifts in a row; 5 is a week.")] = 1,
    policy: Annotated[
        list[str] | None, typer.Option(help=f"Repeat it; the first is the baseline. all, {_POLICIES}.")
    ] = None,
    changes: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="What if, say, weights.preference=2?")
    ] = None,
    add_analysts: Annotated[int, typer.Option(min=0, max=100, help="What if there were this many more?")] = 0,
    plot: Annotated[Path | None, typer.Option(help="Draw the results to this PNG, SVG or PDF file.")] = None,
    as_json: Json = False,
) -> None:
    """Play seeded days under each policy, and compare them day by day."""
    from scheduler.simulation.generate import Conditions
    from worker.cli.comparison import draw_comparison, play_all, show_comparison
    from worker.files.figures import check_figure_path

    problem = read_document(team, Problem) if team else None
    if problem and not (problem.task_types and any(analyst.available_seconds for analyst in problem.analysts)):
        raise BadInput(f"{team}: has no task types, or no analyst with time; give a whole shift's available_seconds")
    if load is not None and not load > 0:
        raise BadInput(f"--load: should be a number from 0.1 to 5, not {load}")
    arms = _arms(policy or [], due != Due.none, _settings(changes or []), add_analysts)
    if plot:
        check_figure_path(plot)
    load_kernel()
    choices: Any = durations.value, skills.value, due.value
    conditions = Conditions(load, tasks, analysts, choices[0], choices[1], choices[2], shifts, problem)
    results = play_all(conditions, arms, range(seed, seed + days))
    if as_json:
        policies = {arm: {name: result.model_dump() for name, result in row.items()} for arm, row in results.items()}
        print(json.dumps({"days": days, "seed": seed, "baseline": next(iter(arms)), "policies": policies}))
    else:
        show_comparison(results, days)
    if plot:
        draw_comparison(results, plot)


def _arms(names: list[str], dated: bool, settings: dict[str, Any], extra_analysts: int) -> dict[str, "Arm"]:
    from scheduler.simulation.trial import POLICIES, Arm

    for name in names:
        if name not in ("all", *POLICIES):
            raise BadInput(f"--policy: {quoted(name)} is unknown; {nearest(name, POLICIES)}")
    pull = "pull-due" if dated else "pull"
    asking = bool(settings or extra_analysts)
    if "all" in names:
        names = [pull, *(name for name in POLICIES if dated or name != "pull-due")]
    arms = {name: Arm(name) for name in names or (["evenhand"] if asking else [pull, "evenhand"])}
    return arms | ({"what-if": Arm("evenhand", settings, extra_analysts)} if asking else {})


def _settings(changes: list[str]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for change in changes:
        name, equals, text = (part.strip() for part in change.partition("="))
        if not equals:
            raise BadInput(f"--set: {quoted(change)} has no value; write it as NAME=VALUE")
        try:
            value = json.loads(text)
        except ValueError:
            value = text
        if name.startswith("weights."):
            settings.setdefault("weights", {})[name.removeprefix("weights.")] = value
        else:
            settings[name] = value
    if validated(Settings, settings, "--set settings").review != "off":
        raise BadInput("--set review: a simulated day has no manager to approve; leave it off")
    return settings
