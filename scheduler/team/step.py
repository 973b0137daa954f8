"""The step: (state, events, now) → (changes, revision, search wanted). The service and the simulator share it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from scheduler.repair import Allocation, repair
from scheduler.team.announce import announce
from scheduler.team.drift import cause_for_search, rebase
from scheduler.team.fold import HANDLING, Fold, Rejection
from scheduler.team.mirror import Mirror
from scheduler.team.records import SearchResult, Ticket
from scheduler.team.state import ONLY, Team
from shared.events import Event
from shared.revision import Revision

SEARCH_LATE = 1.0  # seconds past its budget after which the repaired plan is announced
SEARCH_LOST = 3.0  # and after which it is asked for again
_DEPARTURES_KEPT = 7 * 86_400.0
_TICK_RANGE = (1.0, 60.0)


@dataclass
class Outcome:
    """The changes themselves are marked in the team's tables."""

    applied: list[Event]
    rejections: list[Rejection]
    revision: Revision | None
    search: Ticket | None


def step(
    mirror: Mirror,
    entries: Iterable[Event | Rejection],
    wall: float,
    result: SearchResult | None = None,
    forget_before: float | None = None,
) -> Outcome:
    team, ledger, fold = mirror.team, mirror.team.ledger, Fold(mirror.team)
    for entry in entries:
        fold.take(entry)
    if forget_before is not None:
        _forget(team, fold, forget_before, wall)
    ledger.now = team.clock(wall)
    mirror.forget_earlier_shifts(ledger.now)
    allocation = repair(mirror.instance(ledger.now))

    causes = {HANDLING[type(event.data)].cause for event in fold.applied} - {"time"}
    cause = "several events" if len(causes) > 1 else next(iter(causes), "time")
    answered = ledger.ticket if result and ledger.ticket and result.ticket == ledger.ticket.number else None
    if result and answered:
        allocation, cause = _merge(team, allocation, result, answered), answered.cause
    elif ledger.ticket and ledger.ticket.announce_by:
        cause = ledger.ticket.cause
    search = _ask_for_search(team, cause_for_search(team, allocation), wall, hold=not answered)
    held = ledger.ticket and ledger.ticket.announce_by
    revision = None if held else announce(mirror, allocation, cause)
    ledger.wake_at = _wake_at(mirror, allocation, wall)
    ledger.waiting = len(team.waiting)
    team.ledgers.touch(ONLY)
    return Outcome(fold.applied, fold.rejections, revision, search)


def _forget(team: Team, fold: Fold, before: float, wall: float) -> None:
    fold.give_up_waiting(before)
    for analyst, left in list(team.departed.items()):
        if left < team.clock(wall) - _DEPARTURES_KEPT:
            team.departed.drop(analyst)


def _merge(team: Team, repaired: Allocation, result: SearchResult, ticket: Ticket) -> Allocation:
    """Lay a search's result over the state as it is by now, and keep the parts that beat the repaired plan."""
    ledger, instance = team.ledger, repaired.instance
    allocation = repaired.improved_by(repair(instance, instance.owners_from(result.wishes)))
    team.last_searches.put(ONLY, result.found)
    ledger.searches[ticket.cause] = ledger.searches.get(ticket.cause, 0) + 1
    ledger.ticket = None
    if result.applied >= ledger.search_due_at:
        ledger.search_due = None
    if result.applied == ledger.applied:
        # Only the search's own running time has passed, and that must not start the next one.
        rebase(team, allocation)
        ledger.unhelped = allocation.could_help()
    return allocation


def _ask_for_search(team: Team, cause: str | None, wall: float, hold: bool) -> Ticket | None:
    ledger, ends = team.ledger, wall + team.settings.search_seconds
    if ticket := ledger.ticket:
        if ticket.announce_by and wall >= ticket.announce_by:
            ticket.announce_by = None
        if wall < ticket.retry_at:
            return None
        ticket.retry_at = ends + SEARCH_LOST
    elif cause:
        ledger.search_due = None
        number = sum(ledger.searches.values()) + 1
        ledger.ticket = Ticket(number, cause, ends + SEARCH_LATE if hold else None, ends + SEARCH_LOST)
    return ledger.ticket


def _wake_at(mirror: Mirror, allocation: Allocation, wall: float) -> float | None:
    """When a step is needed even if no event comes."""
    team, instance = mirror.team, allocation.instance
    wake = math.inf
    if ticket := team.ledger.ticket:
        wake = ticket.announce_by or ticket.retry_at
    if team.settings.clock == "wall":
        wake = min(wake, mirror.next_shift_change())
        if team.tasks and len(instance.present):
            # Chances change fastest for whoever has least time left.
            shortest, longest = _TICK_RANGE
            wake = min(wake, wall + min(max(instance.available[instance.present].min() / 60, shortest), longest))
    return wake if wake < math.inf else None
