"""Estimates from a work log, and what a live team has learned."""

import json
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich import box
from rich.table import Table

from shared import limits
from shared.learned import Learned
from worker.cli import common_options
from worker.cli.api_client import Client
from worker.cli.common_options import DEFAULT_URL, Json, Secret, Team, Url
from worker.cli.event_sending import outcome_lines, send_events
from worker.cli.terminal import console, printable, say
from worker.cli.work_logs import read_log, usable_rows
from worker.files.logs.log_columns import ROLES
from worker.files.sync.row_changes import event

if TYPE_CHECKING:
    from scheduler.learning.from_log import Log

Unseen = StrEnum("Unseen", ["able", "unable"])
_PEOPLE_SHOWN = 40
_TYPES_SHOWN = 4


def learn(
    history: Annotated[Path, typer.Argument(help="A work log: CSV, Excel or XES, compressed or not; or archive:TEAM.")],
    column: common_options.Columns = None,
    ignore: common_options.Ignored = None,
    unseen: Annotated[Unseen, typer.Option(help="Whether people can do types they have never done.")] = Unseen.able,
    check: Annotated[bool, typer.Option("--check", help="Back-test the estimates on this log.")] = False,
    team: Annotated[str | None, typer.Option(help="Send the estimates to this team.")] = None,
    add_analysts: Annotated[
        bool, typer.Option("--add-analysts", help="Add people in the log who are not on that team.")
    ] = False,
    url: Url = DEFAULT_URL,
    token: Secret = "",
    timezone: common_options.Timezone = None,
    date_order: common_options.DateOrder = None,
    decimal: common_options.Decimal = None,
    encoding: common_options.Encoding = None,
    as_json: Json = False,
) -> None:
    """Estimate each type's time and precision, and each analyst's efficiency, from a work log."""
    client = Client(url, team, token) if team else None
    dialect = common_options.dialect(timezone, date_order, decimal, encoding)
    work = read_log(history, common_options.told(dialect, ROLES, column, ignore, None), url, token)
    usable = usable_rows(work)
    if check:
        _show_check(work.log, as_json)
    if check and not client:
        return
    estimates = _document(work.log, usable, unseen, judged="true_error" in work.columns)
    if client:
        _send_estimates(client, team or "", estimates, add_analysts)
    if not check:
        if as_json:
            print(json.dumps(estimates))
        else:
            _show_estimates(estimates)


def learned(team: Team, url: Url = DEFAULT_URL, token: Secret = "", as_json: Json = False) -> None:
    """Show what a team with `learning` on has learned, beside what was configured."""
    document = Client(url, team, token).get("/learned")
    if as_json:
        print(json.dumps(document))
        return
    found = Learned.model_validate(document)
    table = Table("Estimate", "Configured", "In force", box=box.SIMPLE_HEAD)
    for name, kind in found.task_types.items():
        for field in ("mean_seconds", "sd_seconds", "precision"):
            figures = (f"{getattr(values, field):.5g}" for values in (kind.configured, kind.in_force))
            table.add_row(printable(f"{name}: {field}"), *figures)
    for analyst, types in found.analysts.items():
        for name, own in types.items():
            table.add_row(printable(f"{analyst}: efficiency at {name}"), f"{own.configured:.2f}", f"{own.in_force:.2f}")
    console().print(table if table.rows else "Nothing has been learned yet.")


def _send_estimates(client: Client, team: str, estimates: dict[str, Any], add_analysts: bool) -> None:
    problem = client.get_if_known("/problem") or {"task_types": {}, "analysts": []}
    types = {
        name: figures
        for name, figures in estimates["task_types"].items()
        if not problem["task_types"].get(name, {}).get("fixed")
    }
    on_team = {analyst["id"]: analyst for analyst in problem["analysts"]}
    newcomers = [learned for learned in estimates["analysts"] if learned["id"] not in on_team]
    # A team with nobody on it is being set up from this log.
    analysts = newcomers if add_analysts or not on_team else []
    if len(analysts) < len(newcomers):
        say(f"People in the log who are not on the team ({len(newcomers)}) are left out. --add-analysts adds them.")
    for learned in estimates["analysts"]:
        if (profile := on_team.get(learned["id"])) and not profile.get("fixed"):
            analysts.append(_without_lifting_cannot(learned, profile))
    events = [event("team.configured", {"task_types": types}), *(event("analyst.updated", a) for a in analysts)]
    sent = send_events(client, events, wait=True)
    say(f"Sent {len(types)} types and {len(analysts)} analysts to {team}.")
    for line in outcome_lines(sent, waited=True):
        say(line)


def _without_lifting_cannot(learned: dict[str, Any], profile: dict[str, Any]) -> dict[str, Any]:
    default = profile["default_efficiency"]
    able = {name: value for name, value in learned["efficiency"].items() if profile["efficiency"].get(name, default)}
    return learned | {"efficiency": able} | ({} if default else {"default_efficiency": 0})


def _document(whole: "Log", usable: "Log", unseen: Unseen, judged: bool) -> dict[str, Any]:
    from scheduler.learning.from_log import learn

    found = learn(usable)
    timed = usable.by_type() > 0
    has_done = whole.by_pair() > 0
    means = found.mean.clip(limits.LEAST_MEAN_SECONDS, limits.MEAN_SECONDS)
    types = {
        name: {"mean_seconds": _figure(means[k]), "sd_seconds": _figure(min(found.sd[k], limits.SECONDS))}
        | ({"precision": round(float(found.precision[k]), 3)} if judged else {})
        for k, name in enumerate(usable.types)
        if timed[k]
    }
    analysts = [
        {
            "id": name,
            "efficiency": {
                t: _figure(1 / found.slowness[a, k]) for k, t in enumerate(usable.types) if timed[k] and has_done[a, k]
            },
            "default_efficiency": _figure(1 / found.overall_slowness[a]) if unseen == Unseen.able else 0,
        }
        for a, name in enumerate(usable.analysts)
        if has_done[a].any()
    ]
    return {"task_types": types, "analysts": analysts}


def _figure(value: float) -> float:
    return float(f"{value:.4g}")


def _show_estimates(estimates: dict[str, Any]) -> None:
    types = Table("Type", "Mean, minutes", "Spread, minutes", "Precision", box=box.SIMPLE_HEAD)
    for name, kind in estimates["task_types"].items():
        minutes = (f"{kind[field] / 60:.1f}" for field in ("mean_seconds", "sd_seconds"))
        types.add_row(printable(name), *minutes, str(kind.get("precision", "-")))
    people = Table("Analyst", "Efficiency by type", "Other types", box=box.SIMPLE_HEAD)
    for analyst in estimates["analysts"][:_PEOPLE_SHOWN]:
        own = [f"{name} {value:.2f}" for name, value in analyst["efficiency"].items()]
        listed = ", ".join(own[:_TYPES_SHOWN]) + (f" and {len(own) - _TYPES_SHOWN} more" if own[_TYPES_SHOWN:] else "")
        people.add_row(printable(analyst["id"]), printable(listed), f"{analyst['default_efficiency']:.2f}")
    console().print(types, people)
    if more := len(estimates["analysts"][_PEOPLE_SHOWN:]):
        console().print(f"{more} more analysts are in --json.")


def _show_check(log: "Log", as_json: bool) -> None:
    from scheduler.learning.from_log import back_test

    days, ours, plain = back_test(log)
    if as_json:
        print(json.dumps({"person_days": days, **ours._asdict(), "plain_means": plain._asdict()}))
        return
    table = Table("Estimate", "Error in a person's day", "90% bound held", box=box.SIMPLE_HEAD)
    for name, score in (("Evenhand's", ours), ("Plain means", plain)):
        table.add_row(name, f"{score.error:.3f}", f"{score.coverage:.1%}")
    console().print(table, f"Learned from the first 80% of the log, and tested on {days:,} later person-days.")
