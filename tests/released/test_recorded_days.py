"""Seeded days give exactly the revisions that release 1 gave. This holds a redesign that changes no decision."""

import hashlib
import json
import os
import random
from pathlib import Path

import pytest

from scheduler import solve
from scheduler.simulation.generate import Conditions, generate_day
from scheduler.simulation.ours import Evenhand
from scheduler.simulation.trial import Arm
from scheduler.simulation.world import World
from tests.support.builders import arrived, at, event, progressed, shift, staffed
from tests.support.generated import awkward_problem, misjudged
from tests.support.stepped import SteppedTeam

RECORDING = Path(__file__).with_name("recorded-days.json")
METHODS = ("ga", "anneal", "greedy", "hill-climb", "manager-efficiency", "manager-balance", "paper")
CONDITIONS = {
    "ordinary": Conditions(),
    "light": Conditions(load=0.7),
    "overloaded": Conditions(load=1.4, durations="heavy"),
    "sparse": Conditions(skills="sparse", load=1.2),
    "cut-offs": Conditions(due="cut-offs"),
    "limits": Conditions(due="limits", load=1.4),
    "large": Conditions(analysts=24),
    "week": Conditions(shifts=4, analysts=5),
}


def simulated(day, **settings):
    policy = Evenhand()
    World(Arm("evenhand", settings).applied_to(day)).play(policy)
    return [revision.model_dump(mode="json") for revision in policy.revisions]


def managed(seed, review, declines):
    """A day of people's decisions, with searches that come back late, stale or never."""
    dice = random.Random(seed)
    people = list("abcd")
    team = SteppedTeam(*staffed(*people, review=review, move_cost=0.02, learning=bool(seed % 2)))
    results = []
    for number in range(250):
        hours = number / 40 - (dice.random() < 0.1) * dice.random()
        task = f"t{dice.randrange(number // 4 + 2)}"
        who = dice.choice(people)
        proposal = str(max(team.mirror.team.proposals, key=int, default=0))
        kind = dice.choice(["check", "short"])
        choices = [
            *[arrived(f"t{number // 4}", hours, type=kind, priority=number // 4 % 3 + 1, precision=dice.random())] * 6,
            *[progressed(task, who, dice.choice([0, 0.4]), hours)] * 2,
            event("task.completed", hours, id=task, analyst=who, spent_seconds=dice.uniform(300, 5000)),
            event("task.updated", hours, id=task, due=at(hours + 3 * dice.random()), title="x"),
            event(
                dice.choice(["task.pinned", "task.declined"] if declines else ["task.pinned"]),
                hours,
                id=task,
                analyst=who,
            ),
            event(dice.choice(["task.unpinned", "task.cancelled", "task.reopened"]), hours, id=task),
            event("task.split", hours, id=task, parts=2),
            shift(who, *dice.choice([[], [(0, 8)], [(0, 3), (4, 7)], [(0, 8)]]), hours=hours),
            event("analyst.updated", hours, id=who, preference={kind: dice.randint(1, 5)}),
            event(dice.choice(["plan.approved", "plan.approved", "plan.rejected"]), hours, proposal=proposal),
            event("plan.requested", hours),
        ]
        team.wall += dice.choice([0.1, 0.1, 2])
        team.step(*dice.sample(choices, dice.choice([1, 1, 2])), result=results.pop() if results else None)
        if team.ticket and not results and dice.random() < 0.8:
            results.append(team.search())
    return team.revisions


def solved(method):
    plans = [solve(awkward_problem(seed), generations=2, method=method).model_dump() for seed in range(12)]
    return [plan | {"search": None} for plan in plans]


DAYS = {
    **{
        f"{name} {seed}": lambda c=conditions, s=seed: simulated(generate_day(c, s))
        for name, conditions in CONDITIONS.items()
        for seed in (1, 2)
    },
    "learning": lambda: simulated(misjudged(generate_day(Conditions(shifts=3), 5), 5), learning=True),
    "by time": lambda: simulated(generate_day(Conditions(), 6), averaging="by_time", search_generations=8),
    **{
        f"review {review} {seed}{' declines' * declines}": lambda a=(seed, review, declines): managed(*a)
        for review in ("off", "moves", "all")
        for seed, declines in ((1, False), (2, False), (3, True), (4, True))
    },
    **{f"solve {method}": lambda m=method: solved(m) for method in METHODS},
}


@pytest.mark.parametrize("name", DAYS)
def test_a_recorded_day_is_reproduced(name):
    revisions = DAYS[name]()
    text = "\n".join(json.dumps(revision) for revision in revisions)
    if folder := os.environ.get("WRITE_DAYS_TO"):
        Path(folder, name).write_text(text)
    assert hashlib.sha256(text.encode()).hexdigest() == json.loads(RECORDING.read_text())[name]
