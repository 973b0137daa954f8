"""Two people and a stream of cases, for which the best policy is known.

The scenarios and their figures are from Middelhuis and others, arXiv:2504.11250.
"""

import math
from multiprocessing import get_context

import numpy as np

from benchmarks.best_policy import IDLE, starts, taken, values_of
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
_SEEDS = range(1, 3)
# Mean times of a and of b for each person; whether b follows a; the published optimum.
_SCENARIOS = {
    "Low load": ((1.6, 1.4), (1.4, 1.6), True, 5.65),
    "High load": ((2.0, 1.8), (1.8, 2.0), True, 17.98),
    "One slow person": ((1.4, 1.8), (1.6, 3.0), True, 11.71),
    "A longer second step": ((1.6, 1.6), (1.8, 1.8), True, 10.05),
    "Two kinds of case": ((math.inf, 2.4), (3.0, 2.0), False, 5.80),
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


class _Best:
    """The best policy, which takes the oldest step of whichever kind it chooses."""

    def __init__(self, world, values):
        self._world = world
        self._values = values

    def tell(self, now, events):
        pass

    def next_task(self, analyst):
        world = self._world
        doing = [IDLE if desk.task is None else "ab".index(desk.task.job.type) for desk in world.desks.values()]
        queues = [[task.job for task in world.waiting.values() if task.job.type == kind] for kind in "ab"]
        options = []
        for then in starts(doing):
            left = np.array([len(queue) for queue in queues]) - taken(doing, then)
            if left.min() >= 0:
                options.append((self._values[(*then, *left.clip(max=self._values.shape[-1] - 1))], then))
        step = min(options)[1][list(world.desks).index(analyst)]
        return None if step == IDLE else min(queues[step], key=lambda job: int(job.id[:-1])).id


def _mean_time(name, seed, values=None):
    world = World(_day(name, seed))
    world.play(Evenhand() if values is None else _Best(world, values))
    ends = (world.tasks.get((job.then or job).id) for job in world.day.jobs)
    times = [
        ((end and end.finished) or world.day.end) - job.arrives for job, end in zip(world.day.jobs, ends, strict=True)
    ]
    return np.mean(times) / _UNIT


def _scenario(name):
    *means, in_turn, published = _SCENARIOS[name]
    values, optimum = values_of(means, in_turn)
    best = np.mean([_mean_time(name, seed, values) for seed in _SEEDS])
    ours = np.mean([_mean_time(name, seed) for seed in _SEEDS])
    return name, f"{published:.2f}, {optimum:.2f}", f"{best:.2f}", f"{ours:.2f}", f"{ours / best - 1:+.0%}"


def yardsticks():
    """A run is noisy, so the best policy is worked out and given the same cases."""
    warm_up()
    heading("Scenario", "Optimum: published, worked out", "The best policy on these cases", "Evenhand", "Over it")
    with get_context("fork").Pool() as pool:
        for cells in pool.imap(_scenario, _SCENARIOS):
            row(*cells)


SECTIONS = {"yardsticks": yardsticks}
