"""A problem from spreadsheets."""

import time
from pathlib import Path
from typing import Any

from scheduler.model.shifts import current_shift, merged
from scheduler.model.warnings import some_of
from shared.errors import BadInput, nearest, quoted, validated
from shared.fields import Document, Id, moment
from shared.problem import Analyst, Group, Problem, Profile, Task, TaskType
from shared.settings import Settings
from shared.task import leaders_of
from shared.units import HOUR
from worker.files import team_sheets
from worker.files.dialect import Dialect
from worker.files.documents import document_in
from worker.files.records import Record, read_records
from worker.files.team_sheets import ANALYST_FIELDS, GROUP_FIELDS, TASK_FIELDS, TYPE_FIELDS, Rostered
from worker.files.text import read_source


class _Estimates(Document):
    """What `evenhand learn --json` prints."""

    task_types: dict[Id, TaskType]
    analysts: list[Profile] = []  # noqa: RUF012


def read_problem(
    tasks: Path, analysts: Path, types: Path | None, dialect: Dialect, groups: Path | None = None
) -> Problem:
    """Now is the first start on the roster, if it gives hours by the clock."""
    task_rows = read_records(read_source(tasks), dialect, TASK_FIELDS)
    known = _estimates(types, task_rows, dialect)
    roster = team_sheets.roster(read_records(read_source(analysts), dialect, ANALYST_FIELDS), known.task_types, True)
    now = min((start for analyst in roster for start, _ in analyst.windows), default=time.time())
    learned = {profile.id: profile.model_dump() for profile in known.analysts}
    team = [_analyst(analyst, learned.get(analyst.profile["id"], {}), now) for analyst in roster]
    ids = {analyst.id for analyst in team}
    work = [_task(*row, ids, now) for row in team_sheets.task_values(task_rows, known.task_types, strict=True)]
    if unlisted := sorted({leader for task in work for leader in leaders_of(task)} - {task.id for task in work}):
        dialect.notify(f"These are waited for but not listed, so they are taken to be over: {some_of(unlisted)}")
    group_rows = team_sheets.group_values(read_records(read_source(groups), dialect, GROUP_FIELDS)) if groups else []
    document = {
        "task_types": known.task_types,
        "analysts": team,
        "tasks": work,
        "groups": [row.checked(Group, _from_now(values, now)) for row, values in group_rows],
    }
    expires = any(expiry for analyst in team for expiry in analyst.qualifications.values())
    return validated(Problem, document | ({"as_of": moment(now)} if expires else {}))


def _estimates(path: Path | None, task_rows: list[Record], dialect: Dialect) -> _Estimates:
    if path is None:
        rows = [row for row in task_rows if "mean_seconds" in row.values]
        if task_rows and not rows:
            raise BadInput(
                "nothing says how long tasks take; give --types, or add mean_seconds and sd_seconds to the tasks"
            )
    elif (source := read_source(path)).is_json:
        return document_in(source, _Estimates)
    else:
        rows = read_records(source, dialect, TYPE_FIELDS)
    return _Estimates(task_types=team_sheets.task_types(rows))


def _analyst(analyst: Rostered, learned: dict[str, Any], now: float) -> Analyst:
    row = analyst.first_row
    hours = {name: row.values[name] for name in ("available_seconds", "breaks") if name in row.values}
    if analyst.windows or ("start" in row.columns and not hours):
        shift, _ = current_shift(merged(analyst.windows), now, Settings().rest_hours * HOUR)
        gaps = zip([now, *(end for _, end in shift)], (start for start, _ in shift), strict=False)
        hours = {
            "available_seconds": sum(end - start for start, end in shift),
            "breaks": [(start - now, end - now) for start, end in gaps if end > start],
        }
    efficiency = learned.get("efficiency", {}) | analyst.profile.get("efficiency", {})
    return row.checked(Analyst, learned | analyst.profile | {"efficiency": efficiency} | hours)


def _task(row: Record, values: dict[str, Any], analysts: set[str], now: float) -> Task:
    values.pop("hold_reason", None)
    until = values.pop("hold_until", None)
    if values.pop("on_hold", False):
        values |= {"not_before": max(until, values.get("not_before", until))} if until else {"not_ready": "on_hold"}
    if (pin := values.get("pinned_to")) and pin not in analysts:
        row.sheet.dialect.notify(
            str(row.fault("pinned_to", f"{quoted(pin)} is not on the roster; {nearest(pin, analysts)}"))
        )
    return row.checked(Task, _from_now(values, now))


def _from_now(values: dict[str, Any], now: float) -> dict[str, Any]:
    for name, in_a_problem in (("due", "due_in_seconds"), ("not_before", "not_before_seconds")):
        if name in values:
            values[in_a_problem] = values.pop(name).timestamp() - now
    return values
