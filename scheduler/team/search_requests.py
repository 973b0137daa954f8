"""Deciding to search, and a search's life: wanted, asked for, late, lost, merged."""

from scheduler.model.allocation import Allocation
from scheduler.team.state.ledger import SearchRequest
from scheduler.team.state.records import SearchResult
from scheduler.team.state.team import ONLY, Team
from shared import limits
from shared.revision import SearchCause

SEARCH_LATE = 1.0  # seconds past its budget after which the repaired plan is published
SEARCH_LOST = 3.0  # and after which it is asked for again
BURST = 0.04  # seconds after a search is asked for in which more events are taken to belong with its cause


class SearchRequests:
    """A team has at most one search under way."""

    def __init__(self, team: Team) -> None:
        self._team = team
        self._state = team.ledger.search

    @property
    def request(self) -> SearchRequest | None:
        return self._state.request

    @property
    def is_holding_back(self) -> bool:
        """People should hear of an event once, with the search's answer, not of a repair and then its undoing."""
        return bool(self.request and self.request.publish_by)

    @property
    def needs_step_at(self) -> float | None:
        if self.request is None:
            return None
        return self.request.publish_by or self.request.retry_at

    def awaits(self, result: SearchResult) -> bool:
        return self.request is not None and self.request.number == result.request

    def want(self, cause: SearchCause) -> None:
        """The first cause stands, unless a manager asks."""
        if cause == "request" or self._state.wanted is None:
            self._state.wanted = cause
        self._state.wanted_at = self._team.ledger.counts.applied

    def decide(self, allocation: Allocation, merged: SearchResult | None, wall: float, was_played_out: bool) -> None:
        """Close the search that was merged into this allocation, and make a request if another is called for."""
        if merged:
            self._close(merged, allocation)
        shares = allocation.shares()
        if was_played_out and shares.keys() == self._team.last_search.shares.keys():
            # The look-ahead has just chosen this plan, so what it changed is not drift.
            self._measure_drift_from(shares)
            self._state.could_help = allocation.could_help()
        self._observe(allocation, shares)
        cause = self._cause(shares)
        if self.request:
            if self.request.publish_by and wall >= self.request.publish_by:
                self.stop_holding_back()
        elif cause:
            self._state.wanted = None
            if cause == "request" or allocation.instance.has_choices:
                # A result is never held back for the next search, or a busy team would hear nothing.
                self._ask(cause, wall, hold_back=merged is None)
            else:
                self._measure_drift_from(shares)

    def to_start(self, wall: float) -> SearchRequest | None:
        """The request if it is new, or its search seems lost: nothing else would notice a worker dying with it."""
        if self.request is None or wall < self.request.retry_at:
            return None
        self.request.retry_at = wall + self._team.settings.search_seconds + SEARCH_LOST
        return self.request

    def follow_correction(self, wall: float) -> None:
        """Made by a clock that was ahead, a request would hold revisions back until the time caught up."""
        if self.request and self.request.retry_at > wall + limits.SEARCH_SECONDS + SEARCH_LOST:
            self.request.retry_at = wall
            self.stop_holding_back()

    def hear_of(self, received: float) -> None:
        """A team whose events keep coming would otherwise have them all wait for a search that few of them need."""
        if self.request and self.request.burst_ends and received > self.request.burst_ends:
            self.stop_holding_back()

    def stop_holding_back(self) -> None:
        if self.request:
            self.request.publish_by = None

    def abandon(self) -> None:
        self._state.request = None

    def _close(self, result: SearchResult, allocation: Allocation) -> None:
        state = self._state
        assert state.request is not None
        state.finished[state.request.cause] = state.finished.get(state.request.cause, 0) + 1
        state.request = None
        self._team.last_searches.put(ONLY, result.found)
        if result.applied >= state.wanted_at:
            state.wanted = None
        if result.applied == self._team.ledger.counts.applied:
            # Only the search's own running time has passed, and that must not start the next one.
            self._measure_drift_from(allocation.shares())
            state.could_help = allocation.could_help()

    def _observe(self, allocation: Allocation, shares: dict[str, float]) -> None:
        before = self._team.last_search.shares
        changes = (abs(share - before.get(analyst, share)) for analyst, share in shares.items())
        self._state.drift = max(changes, default=0.0)
        could_help = allocation.could_help()
        if not set(could_help) <= set(self._state.could_help):
            self.want("idle analyst")
        self._state.could_help = could_help

    def _cause(self, shares: dict[str, float]) -> SearchCause | None:
        """The most telling reason to search."""
        before = self._team.last_search.shares
        if self._state.wanted in ("request", "urgent task", "not started"):
            return self._state.wanted
        if before.keys() - shares.keys():
            return "analyst left"
        if shares.keys() - before.keys():
            return "analyst joined"
        if self._state.drift > self._team.settings.drift_threshold:
            return "drift"
        return self._state.wanted

    def _measure_drift_from(self, shares: dict[str, float]) -> None:
        self._team.last_search.shares = shares
        self._team.last_searches.touch(ONLY)
        self._state.drift = 0.0

    def _ask(self, cause: SearchCause, wall: float, hold_back: bool) -> None:
        ends = wall + self._team.settings.search_seconds
        self._state.request = SearchRequest(
            number=sum(self._state.finished.values()) + 1,
            cause=cause,
            publish_by=ends + SEARCH_LATE if hold_back else None,
            retry_at=wall,
            # When the staff changes, the repaired plan is seldom the last word, so it is always worth the wait.
            burst_ends=None if cause in ("analyst joined", "analyst left") else wall + BURST,
        )
