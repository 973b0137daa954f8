"""A team driven through the pure step, with the test deciding when a search runs and returns."""

import json

from scheduler.search.budget import Budget
from scheduler.team.mirror import Mirror
from scheduler.team.searching import search_team
from scheduler.team.state import Team
from scheduler.team.step import step
from scheduler.team.views import problem_of, published_plan
from shared.events import parse_event
from tests.support.builders import MORNING
from tests.support.reference import assert_folds_to, assert_valid


class SteppedTeam:
    def __init__(self, *events):
        self.mirror, self.wall = Mirror(Team()), MORNING.timestamp()
        self.revisions, self.rejections = [], []
        self.send(*events)

    @property
    def ledger(self):
        return self.mirror.team.ledger

    @property
    def ticket(self):
        return self.ledger.ticket

    def step(self, *events, result=None, **options):
        parsed = [parse_event(json.dumps(event).encode(), self.wall) for event in events]
        outcome = step(self.mirror, parsed, self.wall, result, **options)
        self.revisions += [outcome.revision.model_dump(mode="json")] if outcome.revision else []
        self.rejections += [rejection.reason for rejection in outcome.rejections]
        return outcome

    def search(self):
        return search_team(self.mirror, self.ledger.ticket, Budget(0, generations=1))

    def send(self, *events):
        """Step, and run searches until none is wanted."""
        self.step(*events)
        for _ in range(3):
            if self.ledger.ticket:
                self.step(result=self.search())
        assert self.ledger.ticket is None
        plan = self.plan()
        assert_valid(self.problem(), plan)
        assert_folds_to(self.revisions, plan)
        return plan

    def plan(self):
        return published_plan(self.mirror, self.ledger.now).model_dump(mode="json")

    def problem(self):
        return problem_of(self.mirror, self.ledger.now).model_dump(mode="json")
