"""A task's history, from its rows of the audit trail."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, cast

import msgspec

from scheduler.team.assignment_reasons import AssignmentReason, LeavingReason
from scheduler.team.state.facts import Completion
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
_LEFT_FOR: dict[LeavingReason, str] = {
    "left": "{} has left the team",
    "absent": "{} is not at work",
    "declined": "{} declined it",
    "barred": "{} may no longer do it",
    "unskilled": "{} no longer has the skill",
    "not_started": "{} did not start it",
    "approved": "a manager approved the move",
    "undone": "what gave it to {} was undone",
}
_OTHERWISE = "it fitted the plan best there, for waiting, load and well-being"
_COMPLETIONS = ("evenhand.task.completed", "evenhand.task.progressed")
Names = Mapping[str, str | None]


def history_from(rows: Iterable[TrailRow], names: Names) -> list[Happening]:
    """An event that waited is there once, with the outcome that it had in the end."""
    happenings = []
    waiting: dict[bytes, Happening] = {}
    by_name: defaultdict[tuple[str, str], list[Happening]] = defaultdict(list)  # as an undo would name them
    for row in rows:
        if row.kind == "assignment":
            happenings.append(_assignment(row, names))
        elif row.kind == "completion":
            _add_completion(happenings, row, names)
        elif row.kind == "release" and (earlier := waiting.pop(row.body, None)):
            earlier.outcome = cast(OutcomeName, row.outcome)
            earlier.reason = row.reason
        else:
            happening = _event(row)
            happenings.append(happening)
            if row.outcome == "waiting":
                waiting[row.body] = happening
            for name in _names_of(row):
                by_name[name].append(happening)
            if row.kind == "undo":
                _pair(happening, by_name[str(happening.data.get("source")), str(happening.data.get("id"))])
    return sorted(happenings, key=lambda happening: happening.time)


def _pair(undo: Happening, undone: list[Happening]) -> None:
    """Mark what an undo took back, and have the undo say what that was."""
    undone = [each for each in undone if each.by == undo.by] or undone  # an analyst's id may be someone else's too
    for each in undone:
        each.undone = True
    if applied := [each for each in undone if each.outcome == "applied"]:
        undo.data |= {"undid": [each.type for each in applied], "of": applied[0].time.isoformat()}


def _names_of(row: TrailRow) -> list[tuple[str, str]]:
    with suppress(BadInput, KeyError, TypeError):
        envelope = parse_json(row.body)
        return [(envelope["source"], str(envelope[name])) for name in ("id", "undoid") if name in envelope]
    return []


def _add_completion(happenings: list[Happening], row: TrailRow, names: Names) -> None:
    """Say who finished a task where its event does not, and link a check with its work."""
    fact = msgspec.json.decode(row.body, type=Completion)
    who = _name(fact.analyst, names) if fact.analyst else "someone unnamed"
    events = (each for each in reversed(happenings) if each.type in _COMPLETIONS and each.outcome == "applied")
    event = next(events, None)
    if row.task == fact.task and event and fact.analyst and not (event.data.get("analyst") or event.reason):
        event.reason = f"it counts for {who}, who had it"
    if fact.checks:
        makers = ", ".join(_name(maker, names) for maker in fact.makers) or "nobody known"
        reason = f"{who} checked {fact.checks} in {fact.task}; it was made by {makers}"
        data = {"check": fact.task, "work": fact.checks, "analyst": fact.analyst, "makers": list(fact.makers)}
        happenings.append(
            Happening(time=_time(row), type="check", by="evenhand", data=data, outcome="applied", reason=reason)
        )


def _event(row: TrailRow) -> Happening:
    data: dict[str, Any] = {}
    with suppress(BadInput):  # a later release may be stricter than the one that took it
        data = parse_json(row.body).get("data") or parse_event(row.body).stated_data()
    outcome = cast(OutcomeName, row.outcome)
    return Happening(
        time=_time(row), type=row.type or "", by=row.sender or "", data=data, outcome=outcome, reason=row.reason
    )


def _assignment(row: TrailRow, names: Names) -> Happening:
    made = msgspec.json.decode(row.body, type=Assignment)
    data: dict[str, Any] = {"from": made.giver, "to": made.taker, "cause": made.cause, "revision": made.revision}
    if made.prompted_by:
        data["prompted_by"] = list(made.prompted_by)
    if made.taker:
        giver = f" from {_name(made.giver, names)}" if made.giver else ""
        reason = f"given to {_name(made.taker, names)}{giver}: {'; '.join(_why(made, names)) or _OTHERWISE}"
    else:
        assert made.deferred is not None
        data["deferred"] = made.deferred
        reason = f"in nobody's queue: {REASONS_IN_WORDS[made.deferred]}"
    return Happening(time=_time(row), type="assignment", by="evenhand", data=data, outcome="applied", reason=reason)


def _why(made: Assignment, names: Names) -> Iterator[str]:
    is_a_persons_doing = bool({"pinned", "started"} & set(made.grounds))
    if made.giver and made.left_for and not is_a_persons_doing:
        yield _LEFT_FOR[made.left_for].format(_name(made.giver, names))
    if made.places and made.places[1] < made.places[0] and not is_a_persons_doing:
        yield f"it moves up from place {made.places[0]} in a queue to place {made.places[1]}"
    yield from (_GROUNDS[ground] for ground in made.grounds)


def _name(analyst: str, names: Names) -> str:
    return names.get(analyst) or analyst


def _time(row: TrailRow) -> Any:
    """To the millisecond, so that it reads the same before and after it is archived."""
    return moment(round(row.time, 3))
