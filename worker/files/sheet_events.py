"""Events from a spreadsheet. An event's id is a digest of its row, so sending a row again adds nothing."""

import hashlib
import json
from collections.abc import Collection, Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from pydantic_core import to_json

from scheduler.model.shifts import merged, windows_around
from shared.errors import BadInput
from shared.events import TaskArrived, TaskUpdated, parse_event
from shared.fields import moment
from worker.files import team_sheets
from worker.files.dialect import Dialect
from worker.files.records import Record, fit, records_of
from worker.files.sheet import read_sheet
from worker.files.team_sheets import ANALYST_FIELDS, TASK_FIELDS, TYPE_FIELDS, Rostered
from worker.files.text import Source

_KINDS = (TASK_FIELDS, TYPE_FIELDS, ANALYST_FIELDS)


def sheet_events(source: Source, dialect: Dialect, types: Collection[str], open_tasks: Collection[str]) -> list[bytes]:
    """From a list of tasks, a list of types or a roster, whichever the headings say it is."""
    sheet = read_sheet(source, dialect, lambda headers: max(fit(headers, fields) for fields in _KINDS))
    fields = max(_KINDS, key=lambda fields: fit(sheet.headers, fields))
    records = records_of(sheet, fields)
    if fields is TYPE_FIELDS:
        return _type_events(records)
    if fields is TASK_FIELDS:
        events = _type_events([record for record in records if "mean_seconds" in record.values])
        return events + [_task_event(*row, open_tasks) for row in team_sheets.task_values(records, types, strict=False)]
    if not any(record.values.keys() - {"id", "name"} for record in records) and len(sheet.headers) > 2:
        raise BadInput(f"{sheet.name}: is not a list of tasks, types or analysts; tasks need the columns id and type")
    return [event for analyst in team_sheets.roster(records, types, strict=False) for event in _roster_events(analyst)]


def event(kind: str, data: dict[str, Any], identity: object = None) -> bytes:
    text = json.dumps([kind, data] if identity is None else identity, sort_keys=True, default=str)
    envelope = {"specversion": "1.0", "id": hashlib.sha256(text.encode()).hexdigest()[:32], "source": "evenhand-file"}
    return parse_event(to_json(envelope | {"type": f"evenhand.{kind}", "data": data})).raw


def _type_events(records: list[Record]) -> list[bytes]:
    types = team_sheets.task_types(records)
    return [
        event("team.configured", {"task_types": {n: kind.model_dump(exclude_unset=True)}}) for n, kind in types.items()
    ]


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


def _roster_events(analyst: Rostered) -> Iterator[bytes]:
    row = analyst.first_row
    id_ = analyst.profile["id"]
    identity = None
    if len(analyst.profile) > 1 or not row.columns.keys() & {"start", "available_seconds"}:
        yield event("analyst.updated", analyst.profile)
    windows = analyst.windows
    if not windows and (seconds := row.values.get("available_seconds")) is not None:
        if not 0 <= seconds <= 1e7:
            raise BadInput(
                row.fault("available_seconds", f"{seconds:g} s is out of range; give the time left from now")
            )
        now = datetime.now(row.sheet.dialect.timezone or UTC)
        identity = [now.date(), row.values]
        breaks = row.values.get("breaks", ())
        windows = [(now.timestamp() + s, now.timestamp() + e) for s, e in windows_around(seconds, breaks)]
    if row.columns.keys() & {"start", "available_seconds"}:
        spans = [{"start": moment(start), "end": moment(end)} for start, end in merged(windows)]
        yield event("analyst.availability_changed", {"id": id_, "windows": spans}, identity)
