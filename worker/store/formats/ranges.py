"""Formats 1 and 2 held numbers and dates that are now out of range. Each becomes the nearest that is in it."""

from datetime import timedelta
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import to_json

from shared.errors import BadInput
from shared.events import PAYLOADS, data_in, parse_event, parse_json
from shared.fields import FIRST_MOMENT, LAST_MOMENT, complexity_in_range, time_in_range
from shared.problem import Profile, TaskType
from shared.settings import Settings
from shared.task import OFFSET_NAMES
from worker.store.formats.format_1 import Record

_A_SECOND = timedelta(seconds=1)


def bring_state_into_range(records: dict[str, Any]) -> None:
    """Hours are left as they are, since only those near the present are ever spelled out."""
    for field, record in records.items():
        match field.partition(":")[0]:
            case "configuration":
                _fit(record.get("settings", {}), Settings)
                for task_type in record.get("task_types", {}).values():
                    _fit(task_type, TaskType)
            case "learned-type":
                _fit(record, TaskType)
            case "analyst" | "departed":
                _fit(record["profile"], Profile)
            case "task" | "done":
                bring_task_into_range(record)
            case "group":
                _fit_times(record, "due")
            case "waiting":
                record["event"] = _event_in_range(record["event"])


def bring_task_into_range(task: Record) -> None:
    for name in ("complexity", "reported_complexity", "share"):
        if task.get(name) is not None:
            task[name] = complexity_in_range(task[name])
    _fit_times(task, *OFFSET_NAMES)
    _fit_times(task.get("hold") or {}, "until")


def _fit_times(record: Record, *names: str) -> None:
    for name in names:
        if record.get(name) is not None:
            record[name] = time_in_range(record[name])


def _fit(record: Record, model: type[BaseModel]) -> None:
    """The model's own errors say which bound each value has passed."""
    try:
        model.model_validate(record)
    except ValidationError as error:
        for detail in error.errors():
            bounds = detail.get("ctx", {})
            for name in bounds.keys() & {"ge", "le"}:
                _set(record, detail["loc"], bounds[name])


def _set(record: Any, path: tuple[int | str, ...], value: object) -> None:
    for step in path[:-1]:
        record = record[step]
    record[path[-1]] = value


def _event_in_range(event: str) -> str:
    try:
        parse_event(event.encode())
    except BadInput:
        document = parse_json(event.encode())
        data = data_in(document)
        _fit(data, PAYLOADS[document["type"]])
        _keep_apart(data)
        document.pop("data_base64", None)
        return to_json(document | {"data": data}).decode()
    return event


def _keep_apart(data: Record) -> None:
    """A span that was wholly out of range must still end after it starts."""
    if data.get("from") == LAST_MOMENT.isoformat():
        data["from"] = (LAST_MOMENT - _A_SECOND).isoformat()
    if data.get("until") == FIRST_MOMENT.isoformat():
        data["until"] = (FIRST_MOMENT + _A_SECOND).isoformat()
