"""A work log's own days, to be played again under any policy."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scheduler.kernel.layout import Floats
from scheduler.learning.from_log import Codes, Estimates, Log, learn
from scheduler.simulation.day import Day, Job, SimulatedAnalyst
from shared.problem import Profile, TaskType
from shared.settings import Settings
from shared.units import HOUR

_LONGEST_LEAD = 2 * HOUR  # from a task's arrival to its logged start
_SHORTEST_SHIFT = HOUR
_FEWEST_PEOPLE = 2
_FEWEST_TASKS = 5
_LEARNED_FROM = 0.3  # of the log's rows, before any day is played

MADE_UP = (
    "arrivals: up to two hours before the logged start",
    "hours: from a person's first start to their last finish, and at least one",
    "skills: people can do the types that they had done by that day",
    "priorities, chances of a true error, and preferences: at random",
)


@dataclass(frozen=True)
class Replay:
    """Day 0 is the last. The log has times, and no row that was left open."""

    REQUIREMENTS = f"{_FEWEST_PEOPLE} people, {_FEWEST_TASKS} tasks, and {_LEARNED_FROM:.0%} of the rows before it"

    log: Log
    load: float | None = None  # stretch each day's tasks to fill this share of its hours
    most_people: int | None = None  # play only that many of a day's people, with their tasks

    @cached_property
    def dates(self) -> Codes:
        """Those that can be played, latest first."""
        log = self.log
        assert log.day is not None
        dates, tasks = np.unique(log.day, return_counts=True)
        _, people = np.unique(
            np.unique(log.day * len(log.analysts) + log.analyst) // len(log.analysts), return_counts=True
        )
        is_late_enough = tasks.cumsum() - tasks >= _LEARNED_FROM * len(log.day)
        playable: Codes = dates[is_late_enough & (tasks >= _FEWEST_TASKS) & (people >= _FEWEST_PEOPLE)][::-1]
        return playable

    def day(self, seed: int) -> Day:
        log = self.log
        assert log.day is not None
        date = self.dates[seed]
        rows = log.rows(log.day == date)
        estimates = learn(log.rows(log.day < date))
        random = np.random.default_rng(seed)
        if self.most_people:
            rows = rows.rows(np.isin(rows.analyst, random.permutation(np.unique(rows.analyst))[: self.most_people]))
        people = self._people(rows, log.rows(log.day <= date), estimates, random)
        hours = sum(end - start for person in people for start, end in person.windows)
        stretch = self.load * hours / rows.seconds.sum() if self.load else 1.0
        types = {
            log.types[k]: TaskType(mean_seconds=estimates.mean[k] * stretch, sd_seconds=estimates.sd[k] * stretch)
            for k in np.unique(rows.type)
        }
        work = rows.seconds * stretch / estimates.slowness[rows.analyst, rows.type]
        end = max(person.windows[-1][1] for person in people)
        return Day(types, Settings(), people, _jobs(rows, work, random), math.floor(rows.time[0]), end, math.inf)

    def _people(
        self, rows: Log, so_far: Log, estimates: Estimates, random: np.random.Generator
    ) -> list[SimulatedAnalyst]:
        has_done = so_far.by_pair() > 0
        kinds = np.unique(rows.type)
        people = []
        for a in np.unique(rows.analyst):
            own = rows.rows(rows.analyst == a)
            start = math.floor(own.time[0])
            end = math.ceil(max((own.time + own.seconds).max(), start + _SHORTEST_SHIFT))
            profile = Profile(
                id=rows.analysts[a],
                efficiency={rows.types[k]: float(has_done[a, k] / estimates.slowness[a, k]) for k in kinds},
                preference={rows.types[k]: int(random.integers(1, 6)) for k in kinds},
            )
            people.append(SimulatedAnalyst(profile, [(start, end)]))
        # A queue serves those who are free in this order, which must not be the order that they joined the log in.
        return [people[i] for i in random.permutation(len(people))]


def _jobs(rows: Log, work: Floats, random: np.random.Generator) -> list[Job]:
    arrivals = np.maximum(rows.time - random.uniform(0, _LONGEST_LEAD, len(work)), rows.time[0]).astype(int)
    return [
        Job(
            id=f"t{i}",
            type=rows.types[rows.type[i]],
            priority=int(random.integers(1, 4)),
            precision=random.uniform(0.05, 0.95),
            arrives=float(arrivals[i]),
            true_work=float(work[i]),
        )
        for i in range(len(work))
    ]
