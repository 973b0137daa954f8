"""Reading what earlier releases stored. Each earlier format has a module that turns it into the next.

A team is upgraded in memory as it is loaded, and its next commit stores it in the new format. Until then an earlier
release can still open it. Finished tasks are too many to rewrite, so each is upgraded when it is read.
"""

from pydantic_core import from_json, to_json

from worker.store.formats import format_1, format_2
from worker.store.formats.format_1 import Finished
from worker.store.formats.ranges import bring_state_into_range, bring_task_into_range

FORMAT = 3


def upgraded_state(stored: dict[str, bytes], format_: int, finished: Finished = lambda id_: None) -> dict[str, bytes]:
    """The records of a team's state, by field. It may be the ledger alone."""
    if format_ == FORMAT:
        return stored
    records = {field: from_json(record) for field, record in stored.items()}
    if format_ == 1:
        format_1.upgrade_state(records, finished)
    bring_state_into_range(records)
    format_2.upgrade_state(records)
    return {field: to_json(record) for field, record in records.items()}


def upgraded_task(stored: bytes, finished: Finished) -> bytes:
    task = from_json(stored)
    if "closed" in task:
        return stored
    if "outcome" in task:
        format_1.upgrade_task(task, finished)
    bring_task_into_range(task)
    format_2.upgrade_task(task)
    return to_json(task)


def upgraded_search_result(stored: bytes) -> bytes:
    """A worker of an earlier release may have left one."""
    return stored.replace(b'{"ticket":', b'{"request":', 1) if stored.startswith(b'{"ticket":') else stored
