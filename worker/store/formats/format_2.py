"""Format 2 to format 3."""

from typing import Any

from shared.units import DAY, HOUR
from worker.store.formats.format_1 import Record

_COUNTED_BACK = 12 * HOUR  # by format 2, for someone whose hours it had never counted


def upgrade_state(records: dict[str, Any]) -> None:
    now = records.get("ledger:", {}).get("clock", {}).get("now", 0.0)
    for number, (field, record) in enumerate(sorted(records.items()), start=1):
        table, _, id_ = field.partition(":")
        if table == "ledger":
            search = record["search"]
            search["request"] = search.pop("ticket")
            search["could_help"] = search.pop("helpers")
        elif table == "task":
            upgrade_task(record)
        elif table == "analyst":
            # The audit trail has their hours until then, and the roster that gave them may be gone.
            counted_until = record.get("counted_until") or now - _COUNTED_BACK
            record["counted_until"] = counted_until
            record["past"] = {"since": counted_until, "until": counted_until}
        elif table == "group" and (due := record.pop("due", None)) is not None:
            began = record["stamps"].get("due", due - DAY)
            # Below 0, so that no serial is the same.
            record["day"] = {"group": id_, "number": -number, "began": began, "cut_off": due}


def upgrade_task(task: Record) -> None:
    taken_up = task.pop("taken_up", None)
    task.pop("uncredited", None)
    worker = task.get("holder") or task.get("returns_to")
    if task.get("ending"):
        _close(task)
    elif taken_up and worker:
        # When it left their hand was not kept, and the time offered on Done ran on until now.
        task["stretches"] = [{"analyst": worker, "start": taken_up}]


def _close(task: Record) -> None:
    """Format 2 kept a task's completer as the one to whom it would return."""
    task["ended_serial"] = task["serial"]
    task["closed"] = {
        "task": task["id"],
        "type": task["type"],
        "began": task.get("reopened") or task["arrived"],
        "ended": task.get("stamps", {}).get("ending", task["arrived"]),
        "ending": task["ending"],
        "group": task.get("group"),
        "due": task.get("due"),
        "is_part": bool(task.get("part_of")),
        "analyst": task.pop("returns_to", None),
    }
