"""A task's history, from its rows of the record."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, cast

import msgspec

from scheduler.team.assignment_reasons import AssignmentReason
from shared.errors import BadInput
from shared.events import parse_event, parse_json
from shared.fields import moment
from shared.outcomes import OutcomeName
from shared.plan import REASONS_IN_WORDS
from shared.report import Happening
from worker.store.history.rows import TrailRow
from worker.store.history.trail import Assignment

_GROUNDS: dict[AssignmentReason, str] = {
    "pinned": "it is pinned to them",
    "started": "they started it",
    "returned": "they had it before",
    "relief": "the last person declined it",
    "owner": "they own its fund",
    "quick": "they are quick at this type",
    "likes": "they like this type",
    "free": "they could start it at once",
}
_OTHERWISE = "it fitted the plan best there, for waiting, load and well-being"


def history_from(rows: Iterable[TrailRow], names: Mapping[str, str | None]) -> list[Happening]:
    """An event that waited is there once, with the outcome that it had in the end."""
    happenings = []
    waiting: dict[bytes, Happening] = {}
    for row in rows:
        if row.kind == "assignment":
            happenings.append(_assignment(row, names))
        elif row.kind == "release" and (earlier := waiting.pop(row.body, None)):
            earlier.outcome = cast(OutcomeName, row.outcome)
            earlier.reason = row.reason
        else:
            happenings.append(_event(row))
            if row.outcome == "waiting":
                waiting[row.body] = happenings[-1]
    return sorted(happenings, key=lambda happening: happening.time)


def _event(row: TrailRow) -> Happening:
    data: dict[str, Any] = {}
    with suppress(BadInput):  # a later release may be stricter than the one that took it
        data = parse_json(row.body).get("data") or parse_event(row.body).stated_data()
    outcome = cast(OutcomeName, row.outcome)
    return Happening(
        time=_time(row), type=row.type or "", by=row.sender or "", data=data, outcome=outcome, reason=row.reason
    )


def _assignment(row: TrailRow, names: Mapping[str, str | None]) -> Happening:
    made = msgspec.json.decode(row.body, type=Assignment)
    data: dict[str, Any] = {"from": made.giver, "to": made.taker, "cause": made.cause, "revision": made.revision}
    if made.taker:
        giver = f" from {names.get(made.giver) or made.giver}" if made.giver else ""
        why = "; ".join(_GROUNDS[ground] for ground in made.grounds) or _OTHERWISE
        reason = f"given to {names.get(made.taker) or made.taker}{giver}: {why}"
    else:
        assert made.deferred is not None
        data["deferred"] = made.deferred
        reason = f"in nobody's queue: {REASONS_IN_WORDS[made.deferred]}"
    return Happening(time=_time(row), type="assignment", by="evenhand", data=data, outcome="applied", reason=reason)


def _time(row: TrailRow) -> Any:
    """To the millisecond, so that it reads the same before and after it is archived."""
    return moment(round(row.time, 3))
