"""A problem from spreadsheets."""

import time
from datetime import datetime
from pathlib import Path
from typing import Any

from scheduler.model.shifts import Span, current_shift, merged, without
from shared.errors import BadInput, nearest, quoted, some_of, validated
from shared.fields import Document, Id, midnight, moment
from shared.problem import Analyst, Group, Problem, Profile, Task, TaskType
from shared.settings import Settings
from shared.task import OFFSET_NAMES, prerequisites_of
from shared.units import HOUR, MINUTE
from worker.files.columns.name_matching import Names
from worker.files.json_files import document_in
from worker.files.rotas.people import Rostered
from worker.files.rotas.rota_cells import WEEKDAYS
from worker.files.rotas.row_hours import breaks_from_now
from worker.files.tables.dialect import Dialect
from worker.files.tables.text import read_source
from worker.files.tasks.statuses import CLOSED
from worker.files.tasks.task_rows import TaskRow, check_types
from worker.files.team_contents import File, read_contents


class _Estimates(Document):
    """What `evenhand learn --json` prints."""

    task_types: dict[Id, TaskType]
    analysts: list[Profile] = []  # noqa: RUF012


def read_problem(
    tasks: Path, analysts: Path, types: Path | None, dialect: Dialect, groups: Path | None = None
) -> Problem:
    """Now is the first start on the roster, if it gives hours by the clock."""
    paths = {"tasks": tasks, "analysts": analysts, "types": types, "groups": groups}
    sources = {kind: read_source(path) for kind, path in paths.items() if path}
    known = _Estimates(task_types={})
    if "types" in sources and sources["types"].is_json:
        known = document_in(sources.pop("types"), _Estimates)
    names = Names(known.task_types, {profile.id: profile.name for profile in known.analysts})
    contents = read_contents(
        [File(source, dialect, kind) for kind, source in sources.items()], names, strict=bool(types)
    )
    rows = [row for row in contents.tasks.values() if row.state not in CLOSED]
    if rows and not names.types:
        raise BadInput(
            "nothing says how long tasks take; give --types, or add mean_seconds and sd_seconds to the tasks"
        )
    check_types(rows, names)

    windows = {id_: _windows(person) for id_, person in contents.people.items()}
    now = min((start for each in windows.values() for start, _ in each), default=time.time())
    learned = {profile.id: profile.model_dump() for profile in known.analysts}
    team = [_analyst(person, windows[id_], learned.get(id_, {}), now) for id_, person in contents.people.items()]
    work = [_task(row, set(contents.people), now) for row in rows]
    if unlisted := sorted(
        {prerequisite for task in work for prerequisite in prerequisites_of(task)} - contents.tasks.keys()
    ):
        dialect.notify(f"These are waited for but not listed, so they are taken to be over: {some_of(unlisted)}")
    for task in work:
        made = contents.tasks.get(task.checks or "")
        if made and made.state in CLOSED and "assigned_to" in made.values:
            task.not_by += (made.values["assigned_to"],)
    document = {
        "task_types": contents.types | known.task_types,
        "analysts": team,
        "tasks": work,
        "groups": [record.checked(Group, _from_now(values, now)) for record, values in contents.groups.values()],
    }
    expires = any(expiry for analyst in team for expiry in analyst.qualifications.values())
    return validated(Problem, document | ({"as_of": moment(now)} if expires else {}))


def _windows(person: Rostered) -> list[Span]:
    """A usual week gives today's hours."""
    windows = [window for day in person.days.values() for window in day]
    if person.week is not None and not person.days:
        today = datetime.now(person.zone).date()
        begins = midnight(today, person.zone)
        stretches = person.week.get(WEEKDAYS[today.weekday()], ())
        windows = [(begins + start * MINUTE, begins + end * MINUTE) for start, end in stretches]
    return without(merged(windows), person.leave)


def _analyst(person: Rostered, windows: list[Span], learned: dict[str, Any], now: float) -> Analyst:
    hours: dict[str, Any] = {}
    if person.from_now and "available_seconds" in person.from_now.values:
        is_away = any(start <= now < end for start, end in person.leave)
        seconds = 0 if is_away else person.from_now.values["available_seconds"]
        hours = {"available_seconds": seconds, "breaks": breaks_from_now(person.from_now)}
    elif (person.has_hours or person.first_row.columns.keys() & {"start", "shift"}) and not person.from_now:
        shift, _ = current_shift(windows, now, Settings().rest_hours * HOUR)
        gaps = zip([now, *(end for _, end in shift)], (start for start, _ in shift), strict=False)
        hours = {
            "available_seconds": sum(end - start for start, end in shift),
            "breaks": [(start - now, end - now) for start, end in gaps if end > start],
        }
    efficiency = learned.get("efficiency", {}) | person.profile.get("efficiency", {})
    return person.first_row.checked(Analyst, learned | person.profile | {"efficiency": efficiency} | hours)


def _task(row: TaskRow, analysts: set[str], now: float) -> Task:
    values = dict(row.values)
    values.pop("hold_reason", None)
    until = values.pop("hold_until", None)
    if row.state == "waiting":
        values |= {"not_before": max(until, values.get("not_before", until))} if until else {"not_ready": "on_hold"}
    if (pin := values.get("pinned_to")) and pin not in analysts:
        fault = row.record.fault("pinned_to", f"{quoted(pin)} is not on the roster; {nearest(pin, analysts)}")
        row.record.sheet.dialect.notify(str(fault))
    return row.record.checked(Task, _from_now(values, now))


def _from_now(values: dict[str, Any], now: float) -> dict[str, Any]:
    for name, in_a_problem in OFFSET_NAMES.items():
        if name in values:
            values[in_a_problem] = values.pop(name).timestamp() - now
    return values
