"""The step: (state, events, now) → (changes, revision, search wanted). The service and the simulator share it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from scheduler.team.arrays.mirror import Mirror
from scheduler.team.clock import advance_clock, forget, set_alarm
from scheduler.team.clock_correction import follow_correction
from scheduler.team.fold import EventResult, Unusable, causes_of, fold, settle_approvals
from scheduler.team.looking_ahead import keep_decisions, look_ahead
from scheduler.team.planning import plan
from scheduler.team.prompting import Prompting
from scheduler.team.publish import publish
from scheduler.team.review import make_approved_moves, propose, put_back
from scheduler.team.search_requests import SearchRequests
from scheduler.team.state.facts import Fact
from scheduler.team.state.ledger import SearchRequest
from scheduler.team.state.records import SearchResult
from scheduler.team.state.team import ONLY
from scheduler.team.unstarted_work import watch
from shared.events import Event
from shared.revision import Cause, Revision


class Expiry(NamedTuple):
    """The moment before which nothing need be kept, by each clock."""

    wall: float
    now: float


@dataclass
class Step:
    """What a step gave. Its changes to the state are marked in the team's tables."""

    results: list[EventResult]
    revision: Revision | None
    search: SearchRequest | None
    facts: list[Fact]
    queues_before: dict[str, list[str]]


def step(
    mirror: Mirror,
    entries: Iterable[Event | Unusable],
    wall: float,
    found: SearchResult | None = None,
    expiry: Expiry | None = None,
    skip_revisions: int = 0,
    is_behind: bool = False,
) -> Step:
    """`skip_revisions` passes over numbers that readers may have seen from a server that was then lost.

    While the team `is_behind`, with more events already waiting, no search starts: they would outdate its answer.
    """
    team = mirror.team
    searches = SearchRequests(team)
    if found and not searches.awaits(found):
        found = None
    team.ledger.published.revision += skip_revisions

    # Fold.
    follow_correction(team, wall)
    searches.follow_correction(wall)
    results = fold(team, entries, expiry.wall if expiry else None)
    causes = causes_of(results) - {"time"}
    advance_clock(mirror, wall, hours_changed=bool(causes & {"availability", "undo"}))
    if expiry:
        forget(team, expiry.now)
    cause = "recovery" if skip_revisions else _cause(causes, searches, found)
    prompting = Prompting(team.ledger.search, causes, cause)

    # Plan.
    instance = mirror.working_instance(team.now)
    approved = make_approved_moves(team, instance)
    settle_approvals(team, results, approved)
    put_back(team, instance)
    ahead = look_ahead(team, instance)
    plans = plan(team, instance, ahead, found.assignments if found else None, _is_called_for(searches.request))

    # Decide to search.
    watch(mirror, plans.publishable)
    if results and (latest := results[-1].event):
        searches.hear_of(latest.received)
    searches.decide(plans.wanted, found, wall, ahead.has_decided)
    prompting.note_decision()
    request = None if is_behind else searches.to_start(wall)
    if approved or team.put_back or skip_revisions:
        searches.stop_holding_back()  # none of these is kept anywhere but in the revision

    # Review, and publish.
    revision = None
    queues_before = dict(team.queues)
    if not searches.is_holding_back:
        keep_decisions(team, ahead)
        propose(team, plans, cause)
        revision = publish(mirror, plans.publishable, cause, prompting.of_revision)

    set_alarm(mirror, instance, wall)
    team.ledgers.touch(ONLY)
    facts = team.facts
    team.facts = []
    team.put_back.clear()
    return Step(results, revision, request, facts, queues_before)


def _is_called_for(request: SearchRequest | None) -> bool:
    """An undo puts back a plan that stood, so a search that follows one must prove its moves, as after drift."""
    return request is not None and request.cause not in ("drift", "idle analyst") and request.prompted_by != ["undo"]


def _cause(causes: set[str], searches: SearchRequests, found: SearchResult | None) -> Cause:
    for decision in ("approval", "undo"):
        if decision in causes:
            return decision
    if searches.request and (found or searches.is_holding_back):
        return searches.request.cause
    if len(causes) > 1:
        return "several events"
    return next(iter(causes), "time")
