"""Events from a spreadsheet. An event's id is a digest of its row, so sending a row again adds nothing."""

import hashlib
import json
from collections.abc import Collection, Iterator
from datetime import UTC, datetime, time, timedelta
from typing import Any

from pydantic_core import to_json

from scheduler.model.shifts import Span, merged, windows_around
from shared.errors import BadInput
from shared.events import GroupUpdated, TaskArrived, TaskUpdated, parse_event
from shared.fields import moment
from shared.units import DAY
from worker.files import team_sheets
from worker.files.dialect import Dialect
from worker.files.records import Record, fit, records_of
from worker.files.sheet import read_sheet
from worker.files.team_sheets import ANALYST_FIELDS, GROUP_FIELDS, TASK_FIELDS, TYPE_FIELDS, Rostered
from worker.files.text import Source

_KINDS = (TASK_FIELDS, TYPE_FIELDS, ANALYST_FIELDS, GROUP_FIELDS)
_MOST_SECONDS = 1e7  # about four months


def sheet_events(source: Source, dialect: Dialect, types: Collection[str], open_tasks: Collection[str]) -> list[bytes]:
    """From a list of tasks, of types or of funds, or a roster, whichever the headings say it is."""
    sheet = read_sheet(source, dialect, lambda headers: max(fit(headers, fields) for fields in _KINDS))
    fields = max(_KINDS, key=lambda fields: fit(sheet.headers, fields))
    records = records_of(sheet, fields)
    if fields is TYPE_FIELDS:
        return _type_events(records)
    if fields is TASK_FIELDS:
        events = _type_events([record for record in records if "mean_seconds" in record.values])
        rows = team_sheets.task_values(records, types, strict=False)
        return events + [event for row in rows for event in _task_events(*row, open_tasks)]
    if fields is GROUP_FIELDS:
        rows = team_sheets.group_values(records)
        return [event("group.updated", values) for record, values in rows if record.checked(GroupUpdated, values)]
    if not any(record.values.keys() - {"id", "name"} for record in records) and len(sheet.headers) > 2:
        raise BadInput(f"{sheet.name}: is not a list of tasks, types or analysts; tasks need the columns id and type")
    roster = team_sheets.roster(records, types, strict=False)
    dates = _dates_covered(records)
    return [event for analyst in roster for event in _roster_events(analyst, dates)]


def event(kind: str, data: dict[str, Any], identity: object = None) -> bytes:
    text = json.dumps([kind, data] if identity is None else identity, sort_keys=True, default=str)
    envelope = {"specversion": "1.0", "id": hashlib.sha256(text.encode()).hexdigest()[:32], "source": "evenhand-file"}
    return parse_event(to_json(envelope | {"type": f"evenhand.{kind}", "data": data})).raw


def _type_events(records: list[Record]) -> list[bytes]:
    types = team_sheets.task_types(records)
    return [
        event("team.configured", {"task_types": {n: kind.model_dump(exclude_unset=True)}}) for n, kind in types.items()
    ]


def _task_events(record: Record, values: dict[str, Any], open_tasks: Collection[str]) -> Iterator[bytes]:
    on_hold = values.pop("on_hold", None)
    hold = {name: values.pop(f"hold_{name}") for name in ("reason", "until") if f"hold_{name}" in values}
    is_next = values.pop("next", False)
    if is_next and "pinned_to" not in values:
        raise BadInput(record.fault("next", "needs to know whose next it is; fill in pinned_to"))
    yield _task_event(record, values, open_tasks)
    if is_next:
        yield event("task.pinned", {"id": values["id"], "analyst": values["pinned_to"], "next": True})
    if on_hold:
        yield event("task.held", {"id": values["id"]} | hold)
    elif on_hold is False and values["id"] in open_tasks:
        yield event("task.resumed", {"id": values["id"]})


def _task_event(record: Record, values: dict[str, Any], open_tasks: Collection[str]) -> bytes:
    identity = dict(values)
    if only_for_solve := values.keys() & {"assigned_to", "in_hand", "excluded"}:
        raise BadInput(
            record.fault(min(only_for_solve), "is for `evenhand solve`; remove the column, or use pinned_to")
        )
    if (seconds := values.pop("due_in_seconds", None)) is not None:
        values["due"] = datetime.now(UTC) + timedelta(seconds=min(seconds, 1e9))
    record.checked(TaskArrived, values)
    if values["id"] in open_tasks:
        return event("task.updated", {n: v for n, v in values.items() if n in TaskUpdated.model_fields}, identity)
    return event("task.arrived", values, identity)


def _dates_covered(records: list[Record]) -> Span | None:
    """From the start of a roster's first date to the end of its last. None if it gives no times of day."""
    days = [team_sheets.midnight_before(record) for record in records if record.values.keys() & {"start", "date"}]
    if not days:
        return None
    return min(days).timestamp(), (max(days) + timedelta(days=1)).timestamp()


def _roster_events(analyst: Rostered, dates: Span | None) -> Iterator[bytes]:
    row = analyst.first_row
    has_hours = bool(row.columns.keys() & {"start", "available_seconds"})
    if len(analyst.profile) > 1 or not has_hours:
        yield event("analyst.updated", analyst.profile)
    if not has_hours:
        return
    now = datetime.now(row.sheet.dialect.timezone or UTC)
    windows = merged(analyst.windows)
    identity = None
    if dates and (windows or "available_seconds" not in row.values):
        begins, ends = _leaving_the_night_before(dates, windows)
    else:
        windows = _windows_from(now, row)
        identity = [now.date(), row.values]
        begins = now.timestamp()
        ends = datetime.combine(now.date() + timedelta(days=1), time(), now.tzinfo).timestamp()
    data = {
        "id": analyst.profile["id"],
        "from": moment(begins),
        "until": moment(max([ends, *(end for _, end in windows)])),
        "windows": [{"start": moment(start), "end": moment(end)} for start, end in windows],
    }
    yield event("analyst.availability_changed", data, identity)


def _leaving_the_night_before(dates: Span, windows: list[Span]) -> Span:
    """Someone who works nights starts the first date at work, on a shift that the last roster gave them."""
    begins, ends = dates
    overnight = [(end - begins) % DAY for start, end in windows if (start - begins) // DAY < (end - begins) // DAY]
    if not overnight:
        return dates
    return min(begins + max(overnight), windows[0][0]), ends


def _windows_from(now: datetime, row: Record) -> list[Span]:
    seconds = row.values.get("available_seconds", 0)
    if not 0 <= seconds <= _MOST_SECONDS:
        raise BadInput(row.fault("available_seconds", f"{seconds:g} s is out of range; give the time left from now"))
    from_now = windows_around(seconds, row.values.get("breaks", ()))
    return [(now.timestamp() + start, now.timestamp() + end) for start, end in from_now]
