"""The step: (state, events, now) → (changes, revision, search wanted). The service and the simulator share it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from scheduler.instance import Instance
from scheduler.repair import Allocation
from scheduler.team import review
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
_SHORTEST_TICK, _LONGEST_TICK = 1.0, 180.0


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
    answered = ledger.ticket if result and ledger.ticket and result.ticket == ledger.ticket.number else None
    cause, approving = _cause(fold.applied, ledger.ticket, answered), bool(team.approved)
    choices = review.options(team, mirror.instance(ledger.now), result.wishes if result and answered else None)
    if result and answered:
        _close_search(team, choices.wanted, result, answered)

    search = _ask_for_search(team, cause_for_search(team, choices.wanted), wall, hold=not answered)
    if approving and ledger.ticket:
        ledger.ticket.announce_by = None  # an approval is kept nowhere but in the published plan
    revision = None
    if not (ledger.ticket and ledger.ticket.announce_by):
        revision = announce(mirror, choices.published, cause)
        review.propose(team, choices, cause)
    ledger.wake_at = _wake_at(mirror, choices.published, wall)
    ledger.waiting = len(team.waiting)
    team.ledgers.touch(ONLY)
    return Outcome(fold.applied, fold.rejections, revision, search)


def _forget(team: Team, fold: Fold, before: float, wall: float) -> None:
    fold.give_up_waiting(before)
    for analyst, left in list(team.departed.items()):
        if left < team.clock(wall) - _DEPARTURES_KEPT:
            team.departed.drop(analyst)


def _cause(applied: list[Event], ticket: Ticket | None, answered: Ticket | None) -> str:
    causes = {HANDLING[type(event.data)].cause for event in applied} - {"time"}
    if "approval" in causes:
        return "approval"
    if ticket and (answered or ticket.announce_by):
        return ticket.cause
    return "several events" if len(causes) > 1 else next(iter(causes), "time")


def _close_search(team: Team, allocation: Allocation, result: SearchResult, ticket: Ticket) -> None:
    ledger = team.ledger
    team.last_searches.put(ONLY, result.found)
    ledger.searches[ticket.cause] = ledger.searches.get(ticket.cause, 0) + 1
    ledger.ticket = None
    if result.applied >= ledger.search_due_at:
        ledger.search_due = None
    if result.applied == ledger.applied:
        # Only the search's own running time has passed, and that must not start the next one.
        rebase(team, allocation)
        ledger.unhelped = allocation.could_help()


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
            wake = min(wake, wall + _tick_seconds(instance))
    return wake if wake < math.inf else None


def _tick_seconds(instance: Instance) -> float:
    """A small part of the time until the nearest end of a shift, due time or step in age."""
    due = instance.tasks["due"]
    nearest = min(
        instance.available[instance.present].min(),
        3 * due[due > 0].min(initial=math.inf),
        3 * 3600 * instance.settings.ageing_hours,
    )
    return float(min(max(nearest / 60, _SHORTEST_TICK), _LONGEST_TICK))
