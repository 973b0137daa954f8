"""What each role may send, and what an analyst may see."""

from functools import lru_cache

from fastapi import HTTPException
from pydantic_core import to_json

from shared import events
from shared.board import Card, Desk
from shared.errors import quoted
from shared.events import EVENT_TYPES, Event, parse_event, parse_json
from shared.fields import Document
from shared.plan import Plan
from shared.revision import AllocationRevised
from shared.senders import token_sender
from worker.store.tokens import Role, Token


def sender_of(caller: Token) -> str | None:
    """Whose events they may undo. None for a manager, who may undo anyone's."""
    if caller.role == Role.MANAGER:
        return None
    return caller.analyst or token_sender(caller.id)


def permitted(caller: Token, event: Event) -> Event:
    data = event.data
    if caller.role == Role.MANAGER:
        return event
    if caller.role not in EVENT_TYPES[event.type].roles:
        raise HTTPException(403, f"the {caller.role} role may not send {event.type}; ask a manager")
    if caller.role != Role.ANALYST or _names_no_analyst(data):
        return event
    if isinstance(data, events.TaskCompleted) and data.analyst is None:
        theirs = data.model_dump(exclude_unset=True) | {"analyst": caller.analyst}
        return parse_event(to_json(parse_json(event.raw) | {"data": theirs}))
    about = getattr(data, "analyst" if isinstance(data, events.TaskEvent | events.EventUndone) else "id")
    if isinstance(data, events.TaskReopened) and (about is None or data.rejoin):
        raise HTTPException(403, "an analyst may only take back their own completion; give analyst, or ask a manager")
    if about != caller.analyst:
        raise HTTPException(403, f"this token is {quoted(caller.analyst)}'s and cannot speak for {quoted(about)}")
    if isinstance(data, events.AnalystUpdated) and (others := data.model_fields_set - {"id", "preference"}):
        raise HTTPException(
            403, f"an analyst may set their preference, but not {', '.join(sorted(others))}; ask a manager"
        )
    return event


def _names_no_analyst(data: Document) -> bool:
    if isinstance(data, events.TaskEvent):
        return "analyst" not in type(data).model_fields
    return isinstance(data, events.EventUndone) and data.analyst is None


def own_plan(plan: Plan, analyst: str) -> Plan:
    """The team's score is left out of it, since in a small team it would give a colleague's away."""
    queues = [queue for queue in plan.analysts if queue.id == analyst]
    offers = [task for task in plan.deferred if task.offered_to == analyst]
    chance = queues[0].completion_probability if queues else 1.0
    score = plan.score.model_copy(
        update={"log_utility": 0.0, "objective": 0.0, "fairness_gap": 0.0, "completion_probability": chance}
    )
    return plan.model_copy(update={"analysts": queues, "deferred": offers, "warnings": [], "score": score})


def hide_colleagues(desk: Desk) -> None:
    """A card is the board's, and may say who else has had the task, is offered it or is barred from it."""
    me = desk.analyst.id
    for card in cards_on(desk):
        card.not_by = tuple(analyst for analyst in card.not_by if analyst == me)
        for field in ("pinned_to", "offered_to", "last_with"):
            if getattr(card, field) != me:
                setattr(card, field, None)


def cards_on(desk: Desk) -> list[Card]:
    return list(filter(None, [*desk.analyst.tasks, *desk.offers, *desk.waiting, desk.left_over]))


@lru_cache(maxsize=16)
def _parsed(event: str) -> AllocationRevised:
    """Once for all the analysts who are following."""
    return AllocationRevised.model_validate_json(event)


class OwnRevisions:
    """Revisions cut down to one analyst's queue and offers. Colleagues appear as null."""

    def __init__(self, analyst: str, offers: set[str]) -> None:
        self._analyst = analyst
        self._offers = offers

    def __call__(self, event: str) -> str:
        revised = _parsed(event).model_copy()
        revised.data = data = revised.data.model_copy()
        me = self._analyst
        data.queues = {analyst: tasks for analyst, tasks in data.queues.items() if analyst == me}
        data.changes = [
            {"task": c["task"], "from": me if c["from"] == me else None, "to": me if c["to"] == me else None}
            for c in data.changes
            if me in (c["from"], c["to"])
        ]
        offered = {task: why for task, why in data.deferred.items() if why and why["offered_to"] == me}
        withdrawn = self._offers & data.deferred.keys() - offered.keys()
        self._offers = self._offers - withdrawn | offered.keys()
        data.deferred = {**dict.fromkeys(sorted(withdrawn)), **offered}
        data.warnings = []
        return revised.model_dump_json()
