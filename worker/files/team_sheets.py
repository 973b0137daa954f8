"""The three sheets that a team has: its types of task, its tasks, and its analysts with their hours."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from scheduler.model.shifts import Span
from shared.errors import BadInput, quoted
from shared.problem import Profile, TaskType
from worker.files.dates import Written, placed
from worker.files.dialect import BadCell
from worker.files.records import Field, Record, known_name

_END_OF_DAY = time(23, 59, 59)
_DURATION = {
    "mean_seconds": Field(
        "duration", ("mean seconds", "mean", "average", "avg", "mean time", "average time", "duration")
    ),
    "sd_seconds": Field("duration", ("sd seconds", "sd", "std", "stdev", "std dev", "standard deviation", "spread")),
}
TYPE_FIELDS = {
    "type": Field("id", ("type", "task type", "name", "id"), required=True),
    **{name: spec._replace(required=True) for name, spec in _DURATION.items()},
    "precision": Field("number", ("precision",)),
}
TASK_FIELDS = {
    "id": Field("id", ("id", "task id", "check id", "task", "key", "ref", "reference"), required=True),
    "type": Field("id", ("type", "task type", "check type", "category"), required=True),
    "priority": Field("priority", ("priority", "prio")),
    "complexity": Field("number", ("complexity",)),
    "precision": Field("number", ("precision",)),
    "progress": Field("number", ("progress",)),
    "title": Field("text", ("title", "summary", "description")),
    "due": Field("date", ("due", "due at", "due time", "due date", "deadline", "cut off")),
    "due_in_seconds": Field("duration", ("due in seconds", "due in")),
    "pinned_to": Field("id", ("pinned to", "pinned", "pin")),
    "assigned_to": Field("id", ("assigned to", "assignee")),
    "in_hand": Field("flag", ("in hand",)),
    "excluded": Field("list", ("excluded",)),
    "group": Field("id", ("group", "fund", "fund id", "fund code", "client")),
    "url": Field("text", ("url", "link")),
    "labels": Field("list", ("labels", "tags")),
    "not_before": Field("date", ("not before",)),
    "after": Field("list", ("after", "depends on", "blocked by")),
    "checks": Field("id", ("checks", "check of")),
    "not_by": Field("list", ("not by",)),
    "requires": Field("list", ("requires",)),
    "next": Field("flag", ("next", "do next")),
    "on_hold": Field("flag", ("on hold", "held")),
    "hold_reason": Field("text", ("hold reason",)),
    "hold_until": Field("date", ("hold until", "held until")),
    "scores": Field("map", ("scores", "score")),
    **_DURATION,
}
GROUP_FIELDS = {
    "id": Field("id", ("group", "fund", "fund id", "fund code", "client"), required=True),
    "name": Field("text", ("name", "fund name")),
    "owners": Field("list", ("owners", "owner")),
    "due": TASK_FIELDS["due"],
    "requires": TASK_FIELDS["requires"],
}
ANALYST_FIELDS = {
    "id": Field("id", ("id", "analyst id", "analyst", "employee id", "person"), required=True),
    "name": Field("text", ("name", "analyst name", "full name")),
    "default_efficiency": Field("number", ("default efficiency", "efficiency")),
    "available_seconds": Field("duration", ("available seconds", "available", "availability", "hours", "minutes")),
    "breaks": Field("spans", ("breaks",)),
    "date": Field("date", ("date", "day", "shift date", "start date")),
    "start": Field("date", ("start", "start time", "shift start", "from")),
    "end": Field("date", ("end", "end time", "shift end", "to", "until", "finish")),
    "efficiency": Field("map", ("efficiency",)),
    "preference": Field("map", ("preference", "rating")),
    "weights": Field("map", ("weights", "weight")),
    "qualified": Field("list", ("qualifications", "qualification")),
    "qualifications": Field("expiries", ("qualification", "qualifications")),
}


@dataclass
class Rostered:
    """One analyst, from all of their rows."""

    first_row: Record
    profile: dict[str, Any] = field(default_factory=dict)
    windows: list[Span] = field(default_factory=list)


def task_types(records: Iterable[Record]) -> dict[str, TaskType]:
    types: dict[str, TaskType] = {}
    for record in records:
        own = ("precision",) if "id" not in record.values else ()  # on a task's row, the precision is the task's
        kind = record.checked(TaskType, {n: record.values[n] for n in (*_DURATION, *own) if n in record.values})
        if types.setdefault(record.values["type"], kind) != kind:
            raise BadInput(
                record.fault("type", f"{quoted(record.values['type'])} has other figures above; keep one set")
            )
    return types


def task_values(records: Iterable[Record], types: Collection[str], strict: bool) -> list[tuple[Record, dict[str, Any]]]:
    """Each task's fields, with `due` as a moment."""
    tasks: dict[str, tuple[Record, dict[str, Any]]] = {}
    for record in records:
        values = {name: value for name, value in record.values.items() if name not in _DURATION}
        values["type"] = _type_named(record, "type", values["type"], types, strict)
        if "due" in values:
            values["due"] = _moment(record, "due", _day_of(record), _END_OF_DAY)
        for name in values.keys() & {"not_before", "hold_until"}:
            values[name] = _moment(record, name, _day_of(record), time())
        if values.keys() & {"hold_reason", "hold_until"}:
            values.setdefault("on_hold", True)
        first, same = tasks.setdefault(values["id"], (record, values))
        if same != values:
            raise BadInput(
                record.fault(
                    "id",
                    f"{quoted(values['id'])} is also in row {first.sheet.rows[first.row][0]}; give each task its own",
                )
            )
    return list(tasks.values())


def group_values(records: Iterable[Record]) -> list[tuple[Record, dict[str, Any]]]:
    groups: dict[str, tuple[Record, dict[str, Any]]] = {}
    for record in records:
        due = {"due": _moment(record, "due", _day_of(record), _END_OF_DAY)} if "due" in record.values else {}
        if groups.setdefault(record.values["id"], (record, record.values | due))[0].values != record.values:
            raise BadInput(record.fault("id", f"{quoted(record.values['id'])} has a row above; give each fund one"))
    return list(groups.values())


def roster(records: Iterable[Record], types: Collection[str], strict: bool) -> list[Rostered]:
    analysts: dict[str, Rostered] = {}
    for record in records:
        analyst = analysts.setdefault(record.values["id"], Rostered(record))
        stated = {name: value for name, value in record.values.items() if name in Profile.model_fields}
        if qualifications := _qualifications(record):
            stated["qualifications"] = qualifications
        record.checked(Profile, stated)
        for name, value in stated.items():
            if name in ("efficiency", "preference"):
                value = {_type_named(record, f"{name}.{k}", k, types, strict): entry for k, entry in value.items()}
            _merge(record, analyst.profile, name, value)
        if record.values.keys() & {"start", "end"}:
            analyst.windows.append(_window(record))
        elif "available_seconds" in record.values and record.values != analyst.first_row.values:
            raise BadInput(record.fault("id", f"{quoted(record.values['id'])} has a row above; give each analyst one"))
    return list(analysts.values())


def _qualifications(record: Record) -> dict[str, Any]:
    """One that lasts until a date lasts through it."""
    held: dict[str, Any] = dict.fromkeys(record.values.get("qualified", ()))
    for name, expiry in record.values.get("qualifications", {}).items():
        if isinstance(expiry, bool):
            held[name] = None if expiry else False
        else:
            held[name] = _placed(record, f"qualifications.{name}", expiry, _day_of(record), _END_OF_DAY)
    return held


def _merge(record: Record, profile: dict[str, Any], name: str, value: Any) -> None:
    if isinstance(value, dict):
        for key, entry in value.items():
            _merge(record, profile.setdefault(name, {}), key, entry)
    elif profile.setdefault(name, value) != value:
        raise BadInput(record.fault(name, f"{quoted(value)} differs from {quoted(profile[name])} above; keep one"))


def _type_named(record: Record, column: str, name: str, types: Collection[str], strict: bool) -> str:
    try:
        return known_name(name, types)
    except BadCell as error:
        if strict:
            raise BadInput(record.fault(column, str(error))) from None
        if column != "type" and not record.row:  # a task of an unknown type gets a warning in the plan
            record.sheet.dialect.notify(
                f"The team has no type {quoted(name)} yet, so {column} has no effect until it does."
            )
    return name


def _window(record: Record) -> Span:
    if missing := {"start", "end"} - record.values.keys():
        raise BadInput(record.fault(missing.pop(), "is empty; give both the start and the end, or neither"))
    begins = record.values["start"]
    ends = record.values["end"]
    day = _first_day(record)
    start = _moment(record, "start", day)
    end = _moment(record, "end", day)
    if end < start and isinstance(ends, time):
        end = _moment(record, "end", day + timedelta(days=1))  # the shift crosses midnight
    if end < start:
        raise BadInput(record.fault("end", f"{ends} is before the start, {begins}; correct its date"))
    return start.timestamp(), end.timestamp()


def midnight_before(record: Record) -> datetime:
    """The start of a roster row's date, in the zone that its times are in."""
    own_zone = getattr(record.values.get("start"), "tzinfo", None)
    return datetime.combine(_first_day(record), time(), own_zone or record.sheet.dialect.timezone or UTC)


def _first_day(record: Record) -> date:
    begins = record.values.get("start")
    if isinstance(begins, date):
        return begins.date() if isinstance(begins, datetime) else begins
    return _day_of(record)


def _day_of(record: Record) -> date:
    day = record.values.get("date") or datetime.now(record.sheet.dialect.timezone or UTC)
    with suppress(AttributeError):
        day = day.date()
    if not isinstance(day, date):
        raise BadInput(record.fault("date", f"{day} is not a date; write one such as 2026-03-02"))
    return day


def _moment(record: Record, name: str, day: date, time_of_a_date: time | None = None) -> datetime:
    return _placed(record, name, record.values[name], day, time_of_a_date)


def _placed(record: Record, name: str, cell: Written, day: date, time_of_a_date: time | None) -> datetime:
    written = cell
    if isinstance(written, time):
        written = datetime.combine(day, written)
    elif not isinstance(written, datetime):
        if time_of_a_date is None and record.sheet.separator:  # a workbook gives midnight as a bare date
            raise BadInput(record.fault(name, f"{written} has no time of day; add one"))
        written = datetime.combine(written, time_of_a_date or time())
    try:
        return placed(written, record.sheet.dialect.timezone)
    except (BadCell, OverflowError) as error:
        raise BadInput(record.fault(name, f"{cell} {error}")) from None
