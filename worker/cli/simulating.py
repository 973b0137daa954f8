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
from worker.cli import common_options
from worker.cli.common_options import Json
from worker.cli.terminal import load_kernel, say
from worker.cli.work_logs import read_log, usable_rows
from worker.files.json_files import read_document
from worker.files.logs.log_columns import ROLES

if TYPE_CHECKING:
    from scheduler.simulation.day import Days
    from scheduler.simulation.policies import Arm
    from scheduler.simulation.replay import Replay
    from worker.files.logs.work_log import WorkLog

Durations = StrEnum("Durations", ["normal", "heavy"])
Skills = StrEnum("Skills", ["all", "sparse"])
Due = StrEnum("Due", {"none": "none", "cut_offs": "cut-offs", "limits": "limits"})
_ONLY_WITHOUT_A_LOG = "--team, --tasks, --analysts, --durations, --skills, --due, --shifts and --funds"
_POLICIES = (
    "affinity, affinity-tuned, pull, pull-due, atc, atc-triage, fund-queue, fund-triage, evenhand, repair-only,"
    " warm-always, cold-always, least-loaded, manager-efficiency, manager-balance"
)


def simulate(
    team: Annotated[Path | None, typer.Option(help="A problem file: your analysts, types and mix of tasks.")] = None,
    log: Annotated[Path | None, typer.Option(help="A work log, as for learn: replay its last days.")] = None,
    days: Annotated[int, typer.Option(min=2, max=10_000, help="How many days each policy plays.")] = 10,
    seed: Annotated[int, typer.Option(min=0, help="The first day's seed; with --log, how many last days to skip.")] = 0,
    load: Annotated[
        float | None, typer.Option(min=0.1, max=5, help="Work over rostered time. Default 1.05; 0.9 for --funds.")
    ] = None,
    tasks: Annotated[int | None, typer.Option(min=1, max=limits.OPEN_TASKS, help="Tasks in a shift.")] = None,
    analysts: Annotated[int, typer.Option(min=1, max=limits.ANALYSTS, help="Without --team, its size.")] = 10,
    durations: Annotated[Durations, typer.Option(help="heavy: spread of 1 to 2.5 times the mean.")] = Durations.normal,
    skills: Annotated[Skills, typer.Option(help="Without --team, who can do what.")] = Skills.all,
    due: Annotated[Due, typer.Option(help="Three shared cut-offs, or a limit for each task.")] = Due.none,
    shifts: Annotated[int, typer.Option(min=1, max=31, help="Shifts in a row; 5 is a week.")] = 1,
    funds: Annotated[bool, typer.Option("--funds", help="Fund days: cut-offs, reviews, sign-offs and holds.")] = False,
    policy: Annotated[
        list[str] | None, typer.Option(help=f"Repeat it; the first is the baseline. all, {_POLICIES}.")
    ] = None,
    changes: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="What if, say, weights.preference=2?")
    ] = None,
    add_analysts: Annotated[int, typer.Option(min=0, max=100, help="What if there were this many more?")] = 0,
    plot: Annotated[Path | None, typer.Option(help="Draw the results to this PNG, SVG or PDF file.")] = None,
    url: common_options.Url = common_options.DEFAULT_URL,
    token: common_options.Secret = "",
    column: common_options.Columns = None,
    timezone: common_options.Timezone = None,
    date_order: common_options.DateOrder = None,
    decimal: common_options.Decimal = None,
    encoding: common_options.Encoding = None,
    as_json: Json = False,
) -> None:
    """Play seeded days, or a work log's own, under each policy, and compare them day by day."""
    from scheduler.simulation.fund_days import FUND_LOAD, FundDays
    from scheduler.simulation.generate import Conditions
    from scheduler.simulation.replay import MADE_UP
    from worker.cli.comparison import draw_comparison, play_all, show_comparison
    from worker.files.output.figures import check_figure_path

    problem = read_document(team, Problem) if team else None
    if problem and not (problem.task_types and any(analyst.available_seconds for analyst in problem.analysts)):
        raise BadInput(f"{team}: has no task types, or no analyst with time; give a whole shift's available_seconds")
    if load is not None and not load > 0:
        raise BadInput(f"--load: should be a number from 0.1 to 5, not {load}")
    arms = _arms(policy or [], _rivals(due, funds), _settings(changes or []), add_analysts)
    if plot:
        check_figure_path(plot)
    choices: Any = durations.value, skills.value, due.value
    conditions = Conditions(load, tasks, analysts, choices[0], choices[1], choices[2], shifts, problem)
    source: Days = conditions
    if log:
        if funds or conditions != Conditions(load):
            raise BadInput(f"--log: the log gives its own people and tasks; leave out {_ONLY_WITHOUT_A_LOG}")
        dialect = common_options.told(
            common_options.dialect(timezone, date_order, decimal, encoding), ROLES, column, None, None
        )
        source = replay = _replay(read_log(log, dialect, url, token), log, load)
        days = _days_to_play(replay, days, seed)
    elif funds:
        if conditions != Conditions(load, analysts=analysts):
            raise BadInput("--funds: these days have their own tasks; shape them with only --load and --analysts")
        source = FundDays(load or FUND_LOAD, analysts)
    load_kernel()
    results = play_all(source, arms, range(seed, seed + days))
    if as_json:
        policies = {arm: {name: result.model_dump() for name, result in row.items()} for arm, row in results.items()}
        made_up = {"made_up": MADE_UP} if log else {}
        print(json.dumps({"days": days, "seed": seed, "baseline": next(iter(arms)), "policies": policies} | made_up))
    else:
        show_comparison(results, days)
    if plot:
        draw_comparison(results, plot)


def _replay(work: "WorkLog", path: Path, load: float | None) -> "Replay":
    from scheduler.simulation.replay import MADE_UP, Replay

    log = usable_rows(work)
    if log.day is None:
        raise BadInput(f"{path}: has no start or end times to make days from; name one with --column start=NAME")
    say("Each day's estimates are learned from the days before it. A log does not say the rest, so it is made up:")
    for line in MADE_UP:
        say(f"  {line}")
    return Replay(log, load)


def _days_to_play(replay: "Replay", wanted: int, skipped: int) -> int:
    days = min(wanted, len(replay.dates) - skipped)
    if days < 2:
        raise BadInput(
            f"--log: it has {len(replay.dates)} days to play, and 2 are needed after skipping {skipped}. A day needs"
            f" {replay.REQUIREMENTS}; give a longer log, or lower --seed"
        )
    if days < wanted:
        say(f"The log has only {days} days to play.")
    return days


def _rivals(due: Due, funds: bool) -> list[str]:
    if funds:
        return ["fund-queue", "fund-triage"]
    return ["affinity"] if due == Due.none else ["atc", "pull-due"]


def _arms(names: list[str], rivals: list[str], settings: dict[str, Any], extra_analysts: int) -> dict[str, "Arm"]:
    from scheduler.simulation.policies import FOR_DUE_TIMES, FOR_FUNDS, POLICIES, Arm

    for name in names:
        if name not in ("all", *POLICIES):
            raise BadInput(f"--policy: {quoted(name)} is unknown; {nearest(name, POLICIES)}")
    asking = bool(settings or extra_analysts)
    if "all" in names:
        unsuited = [name for special in (FOR_DUE_TIMES, FOR_FUNDS) if rivals[0] not in special for name in special]
        names = [*rivals, *(name for name in POLICIES if name not in unsuited)]
    arms = {name: Arm(name) for name in names or (["evenhand"] if asking else [*rivals, "evenhand"])}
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
