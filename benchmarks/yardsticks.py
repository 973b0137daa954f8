"""Two people and a stream of cases, for which the best policy is known.

The scenarios and their figures are from Middelhuis and others, arXiv:2504.11250.
"""

import math
from multiprocessing import get_context

import numpy as np

from benchmarks.common import heading, row
from scheduler.search.warm_up import warm_up
from scheduler.simulation.day import Day, Job, SimulatedAnalyst
from scheduler.simulation.evenhand_policy import Evenhand
from scheduler.simulation.generate import MONDAY
from scheduler.simulation.policies import Arm
from scheduler.simulation.world import World
from shared.problem import Profile, TaskType
from shared.settings import Settings

_UNIT = 60.0  # seconds
_CASES = 2_500
_RULE_SEEDS = range(10)
_OUR_SEEDS = range(1)
# Mean times of a and of b for each person; whether b follows a; the published optimum, oldest first and shortest first.
_SCENARIOS = {
    "Low load": ((1.6, 1.4), (1.4, 1.6), True, (5.65, 5.94, 5.88)),
    "High load": ((2.0, 1.8), (1.8, 2.0), True, (17.98, 26.83, 19.62)),
    "One slow person": ((1.4, 1.8), (1.6, 3.0), True, (11.71, 18.57, 29.40)),
    "A longer second step": ((1.6, 1.6), (1.8, 1.8), True, (10.05, 10.00, 14.75)),
    "Two kinds of case": ((math.inf, 2.4), (3.0, 2.0), False, (5.80, 5.88, 7.18)),
}


def _day(name, seed):
    """A second step is sent as an arrival of priority 1: finishing a case comes before beginning one."""
    a, b, in_turn, _ = _SCENARIOS[name]
    random = np.random.default_rng(seed)
    jobs = []
    for case, arrives in enumerate(MONDAY + random.exponential(2 * _UNIT, _CASES).cumsum()):
        first, second = random.exponential(_UNIT, 2) + 0.01
        then = Job(f"{case}b", "b", 1, 0.5, arrives, second) if in_turn else None
        jobs.append(
            Job(f"{case}a", "a" if in_turn or random.random() < 0.5 else "b", 2, 0.5, arrives, first, then=then)
        )
    end = jobs[-1].arrives + 300 * _UNIT
    people = [
        SimulatedAnalyst(Profile(id=f"r{i}", efficiency={"a": 1 / a[i], "b": 1 / b[i]}), [(MONDAY, end)])
        for i in (0, 1)
    ]
    types = dict.fromkeys("ab", TaskType(mean_seconds=_UNIT, sd_seconds=_UNIT))
    return Arm("evenhand").applied_to(Day(types, Settings(), people, jobs, MONDAY, end, math.inf))


class _Rule:
    """Starts the best pair of a free person and a waiting task. Ties fall by chance."""

    def __init__(self, world, shortest_first):
        self._world = world
        self._shortest_first = shortest_first
        self._random = np.random.default_rng(0)
        self._luck = {}

    def tell(self, now, events):
        self._luck = {analyst: self._random.random() for analyst in self._world.desks}

    def next_task(self, analyst):
        world = self._world
        pairs = [
            (
                world.expected_seconds(who, task) * self._shortest_first,
                int(task.job.id[:-1]),
                self._luck[who],
                who,
                task.job.id,
            )
            for who, desk in world.desks.items()
            if desk.task is None
            for task in world.fitting(who)
        ]
        *_, who, task = min(pairs, default=(None, None))
        return task if who == analyst else None


def _mean_time(name, policy, seed):
    world = World(_day(name, seed))
    world.play(Evenhand() if policy == "evenhand" else _Rule(world, policy == "shortest"))
    ends = (world.tasks.get((job.then or job).id) for job in world.day.jobs)
    times = [
        ((end and end.finished) or world.day.end) - job.arrives for job, end in zip(world.day.jobs, ends, strict=True)
    ]
    return np.mean(times) / _UNIT


def yardsticks():
    """One run is noisy, so Evenhand's is scaled by how the better rule fared on the same cases."""
    warm_up()
    heading("Scenario", "Oldest first: here, published", "Shortest first", "Evenhand", "Over the optimum")
    with get_context("fork").Pool() as pool:
        ours = {
            name: pool.starmap_async(_mean_time, [(name, "evenhand", s) for s in _OUR_SEEDS]) for name in _SCENARIOS
        }
        for name, (*_, (optimum, *published)) in _SCENARIOS.items():
            rules = [
                pool.starmap(_mean_time, [(name, rule, s) for s in _RULE_SEEDS]) for rule in ("oldest", "shortest")
            ]
            better = int(np.argmin(published))
            scaled = np.mean(ours[name].get()) / np.mean(rules[better][: len(_OUR_SEEDS)]) * published[better]
            cells = (f"{np.mean(here):.2f}, {there:.2f}" for here, there in zip(rules, published, strict=True))
            row(name, *cells, f"{scaled:.2f}", f"{scaled / optimum - 1:+.0%}")


SECTIONS = {"yardsticks": yardsticks}
