"""The step: (state, events, now) → (changes, revision, search wanted). The service and the simulator share it."""

from collections.abc import Iterable
from dataclasses import dataclass

from scheduler.team.arrays.mirror import Mirror
from scheduler.team.clock import advance_clock, forget_departures, set_alarm
from scheduler.team.fold import Folded, Rejection, fold
from scheduler.team.planning import plan
from scheduler.team.publish import publish
from scheduler.team.review import make_approved_moves, propose
from scheduler.team.searches import Searches
from scheduler.team.state.ledger import Ticket
from scheduler.team.state.records import SearchResult
from scheduler.team.state.team import ONLY
from shared.events import Event
from shared.revision import Cause, Revision


@dataclass
class Step:
    """What a step gave. Its changes to the state are marked in the team's tables."""

    folded: Folded
    revision: Revision | None
    search: Ticket | None


def step(
    mirror: Mirror,
    entries: Iterable[Event | Rejection],
    wall: float,
    result: SearchResult | None = None,
    forget_before: float | None = None,
) -> Step:
    team = mirror.team
    searches = Searches(team)
    if result and not searches.awaits(result):
        result = None

    # Fold.
    folded = fold(team, entries, forget_before)
    advance_clock(mirror, wall)
    if forget_before is not None:
        forget_departures(team)
    cause = _cause(folded, searches, result)
    approving = bool(team.approved)

    # Plan.
    instance = mirror.instance(team.now)
    make_approved_moves(team, instance)
    plans = plan(team, instance, result.assignments if result else None)

    # Decide to search.
    ticket = searches.decide(plans.wanted, result, wall)
    if approving:
        searches.stop_holding_back()  # an approval is kept nowhere but in the published plan

    # Review, and publish.
    revision = None
    if not searches.is_holding_back:
        propose(team, plans, cause)
        revision = publish(mirror, plans.publishable, cause)

    set_alarm(mirror, instance, wall)
    team.ledgers.touch(ONLY)
    return Step(folded, revision, ticket)


def _cause(folded: Folded, searches: Searches, result: SearchResult | None) -> Cause:
    causes = folded.causes - {"time"}
    if "approval" in causes:
        return "approval"
    if searches.ticket and (result or searches.is_holding_back):
        return searches.ticket.cause
    if len(causes) > 1:
        return "several events"
    return causes.pop() if causes else "time"
