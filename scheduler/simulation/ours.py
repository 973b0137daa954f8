"""Evenhand as a policy: the service's own step, with each search returning at once."""

from collections.abc import Callable

from pydantic_core import to_json

from scheduler.kernel.layout import NOBODY
from scheduler.repair import repair
from scheduler.search.budget import Budget
from scheduler.search.genetic import evolve
from scheduler.simulation.following import FollowedPlan
from scheduler.simulation.world import CloudEvent
from scheduler.team.mirror import Mirror
from scheduler.team.records import LastSearch, SearchResult, Ticket
from scheduler.team.searching import budget_for, search_team
from scheduler.team.state import Team
from scheduler.team.step import step
from shared.errors import BadInput
from shared.events import parse_event
from shared.revision import Revision

Searcher = Callable[[Mirror, Ticket, Budget], SearchResult]


class Evenhand:
    def __init__(self, search: Searcher = search_team, at_every_event: bool = False) -> None:
        self.mirror, self.plan = Mirror(Team()), FollowedPlan()
        self.revisions: list[Revision] = []
        self._search, self._at_every_event = search, at_every_event

    @property
    def queues(self) -> dict[str, list[str]]:
        return self.plan.queues

    @property
    def searches(self) -> int:
        return 0 if self._search is no_search else sum(self.mirror.team.ledger.searches.values())

    def tell(self, now: float, events: list[CloudEvent]) -> None:
        if self._at_every_event and events[-1]["type"] != "evenhand.clock.ticked":
            events = [*events, events[-1] | {"source": "manager", "type": "evenhand.plan.requested", "data": {}}]
        outcome = step(self.mirror, [parse_event(to_json(event), now) for event in events], now)
        if outcome.rejections:
            raise BadInput(f"the simulated day is more than a team can hold: {outcome.rejections[0].reason}")
        while True:
            if outcome.revision:
                self.revisions.append(outcome.revision)
                self.plan.fold(outcome.revision)
            if not outcome.search:
                return
            result = self._search(self.mirror, outcome.search, budget_for(self.mirror.team.settings))
            outcome = step(self.mirror, [], now, result)

    def next_task(self, analyst: str) -> str | None:
        return self.plan.next_task(analyst)


def no_search(mirror: Mirror, ticket: Ticket, budget: Budget) -> SearchResult:
    return SearchResult(ticket.number, mirror.team.ledger.applied, {}, LastSearch())


def cold_search(mirror: Mirror, ticket: Ticket, budget: Budget) -> SearchResult:
    """From nothing, as if no plan had been announced."""
    instance = mirror.instance(mirror.team.ledger.now)
    instance.tasks["home"][instance.movable] = NOBODY
    wishes = instance.differences(evolve(repair(instance), budget, ticket.number).best.owner, instance.tasks["home"])
    return SearchResult(ticket.number, mirror.team.ledger.applied, wishes, LastSearch())
