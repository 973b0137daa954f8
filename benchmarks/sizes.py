"""What a large backlog costs a step."""

import json
import random
import time

import numpy as np

from benchmarks.common import heading, row
from benchmarks.load import TYPES
from scheduler.search.budget import Budget
from scheduler.search.warm_up import warm_up
from scheduler.team.live_search import search_team
from scheduler.team.step import step
from shared.events import parse_event
from tests.support.builders import arrived, at, configured, event, shift
from tests.support.stepped import SteppedTeam

_ANALYSTS = 50
_STEPS = 600


def arrival(dice, number, hours=0, varied=True):
    extras = {"complexity": dice.uniform(0.5, 2), "due": at(dice.uniform(4, 200))} if varied else {}
    return arrived(f"t{number}", hours, type=dice.choice("ABCD"), priority=dice.randint(2, 3), **extras)


def _search(team):
    team.step(result=search_team(team.mirror, team.request, Budget(0.01)))


def _step_seconds(deferred, varied):
    """Arrivals, completions and cancellations, one a second."""
    dice = random.Random(0)
    team = SteppedTeam(configured(TYPES, search_seconds=0), *(shift(f"a{i}", (0, 8)) for i in range(_ANALYSTS)))
    state = team.mirror.team
    while len(state.deferred) < deferred:
        more = max(deferred - len(state.deferred), 20)
        team.step(*(arrival(dice, state.ledger.serial + i, varied=varied) for i in range(more)))
        if team.request:
            _search(team)
    seconds = []
    for number in range(_STEPS):
        hours = number / 3600
        document = [
            arrival(dice, f"-{number}", hours, varied),
            event("task.completed", hours, id=dice.choice(list(state.queues.values()))[0]),
            arrival(dice, f"-{number}", hours, varied),
            event("task.cancelled", hours, id=dice.choice(list(state.tasks))),
        ][number % 4]
        events = [parse_event(json.dumps(document).encode())]
        began = time.perf_counter()
        step(team.mirror, events, team.wall)
        seconds.append(time.perf_counter() - began)
        if team.request:
            _search(team)
    return np.array([np.median(seconds), np.mean(seconds)])


def backlog():
    warm_up()
    heading("Tasks", "300 deferred: median, mean", "30,000", "Ratios")
    for label, varied in (("Of the usual size", False), ("Each with its own size and due time", True)):
        small, large = (_step_seconds(deferred, varied) for deferred in (300, 30_000))
        row(
            label, *(", ".join(f"{1000 * s:.1f} ms" for s in each) for each in (small, large)), (large / small).round(1)
        )


SECTIONS = {"backlog": backlog}
