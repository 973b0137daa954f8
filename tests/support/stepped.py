"""A team driven through the pure step, with the test deciding when a search runs and returns."""

import json

from scheduler.search.budget import Budget
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.documents import problem_of, published_plan
from scheduler.team.live_search import search_team
from scheduler.team.state.team import Team
from scheduler.team.step import step
from shared.events import parse_event
from tests.support.builders import MORNING
from tests.support.reference import assert_folds_to, assert_valid


class SteppedTeam:
    def __init__(self, *events):
        self.mirror = Mirror(Team())
        self.wall = MORNING.timestamp()
        self.revisions = []
        self.rejections = []
        self.outcomes = {}  # the latest, by event id
        self.send(*events)

    @property
    def ledger(self):
        return self.mirror.team.ledger

    @property
    def request(self):
        return self.ledger.search.request

    def step(self, *events, result=None, **options):
        parsed = [parse_event(json.dumps(event).encode(), self.wall) for event in events]
        taken = step(self.mirror, parsed, self.wall, result, **options)
        self.revisions += [taken.revision.model_dump(mode="json")] if taken.revision else []
        self.rejections += [r.outcome.reason for r in taken.results if r.outcome.name == "rejected"]
        self.outcomes |= {r.event.id: r.outcome for r in taken.results}
        return taken

    def search(self):
        return search_team(self.mirror, self.request, Budget(0, generations=1))

    def send(self, *events):
        """Step, and run searches until none is wanted."""
        self.step(*events)
        for _ in range(3):
            if self.request:
                self.step(result=self.search())
        assert self.request is None
        plan = self.plan()
        assert_valid(self.problem(), plan)
        assert_folds_to(self.revisions, plan)
        return plan

    def outcome(self, event):
        """Send one event, and say what became of it."""
        self.send(event)
        return self.outcomes[event["id"]]

    def plan(self):
        return published_plan(self.mirror, self.mirror.team.now).model_dump(mode="json")

    def problem(self):
        return problem_of(self.mirror, self.mirror.team.now).model_dump(mode="json")
