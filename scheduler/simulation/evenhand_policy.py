"""Evenhand as a policy: the service's own step, with each search returning at once."""

from collections.abc import Callable

from pydantic_core import to_json

from scheduler.kernel.layout import NOBODY
from scheduler.model.repair import repair
from scheduler.model.tuning import TUNED, Tuning
from scheduler.search.budget import Budget
from scheduler.search.genetic import evolve
from scheduler.simulation.followed_plan import FollowedPlan
from scheduler.simulation.world import CloudEvent
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.live_search import budget_for, search_team
from scheduler.team.state.ledger import SearchRequest
from scheduler.team.state.records import LastSearch, SearchResult
from scheduler.team.state.team import Team
from scheduler.team.step import step
from shared.errors import BadInput
from shared.events import parse_event
from shared.revision import Revision

Searcher = Callable[[Mirror, SearchRequest, Budget], SearchResult]


class Evenhand:
    def __init__(self, search: Searcher = search_team, at_every_event: bool = False, tuning: Tuning = TUNED) -> None:
        self.mirror = Mirror(Team(), tuning)
        self.mirror.has_readers = False  # simulated people follow their queues alone
        self.plan = FollowedPlan()
        self.revisions: list[Revision] = []
        self._search = search
        self._at_every_event = at_every_event

    @property
    def queues(self) -> dict[str, list[str]]:
        return self.plan.queues

    @property
    def searches(self) -> int:
        return 0 if self._search is no_search else sum(self.mirror.team.ledger.search.finished.values())

    def tell(self, now: float, events: list[CloudEvent]) -> None:
        if self._at_every_event and events[-1]["type"] != "evenhand.clock.ticked":
            events = [*events, events[-1] | {"source": "manager", "type": "evenhand.plan.requested", "data": {}}]
        taken = step(self.mirror, [parse_event(to_json(event), now) for event in events], now)
        if refusals := [result.outcome.reason for result in taken.results if result.outcome.name == "rejected"]:
            raise BadInput(f"the simulated day is more than a team can hold: {refusals[0]}")
        while True:
            if taken.revision:
                self.revisions.append(taken.revision)
                self.plan.follow(taken.revision)
            if not taken.search:
                return
            result = self._search(self.mirror, taken.search, budget_for(self.mirror.team.settings))
            taken = step(self.mirror, [], now, result)

    def next_task(self, analyst: str) -> str | None:
        return self.plan.next_task(analyst)


def no_search(mirror: Mirror, request: SearchRequest, budget: Budget) -> SearchResult:
    return SearchResult(request.number, mirror.team.ledger.counts.applied, {}, LastSearch())


def cold_search(mirror: Mirror, request: SearchRequest, budget: Budget) -> SearchResult:
    """From nothing, as if no plan had been published."""
    instance = mirror.instance(mirror.team.now)
    instance.incumbents[instance.movable] = NOBODY
    assignments = instance.differences(
        evolve(repair(instance), budget, request.number).best.assignees, instance.incumbents
    )
    return SearchResult(request.number, mirror.team.ledger.counts.applied, assignments, LastSearch())
