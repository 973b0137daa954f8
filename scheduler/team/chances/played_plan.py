"""How the shift will end, counting the work that is still to arrive or to become ready."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scheduler.kernel.future_layout import NO_JOB
from scheduler.kernel.layout import NOBODY, Floats, Ints
from scheduler.look_ahead.futures import Futures
from scheduler.model.allocation import Allocation
from scheduler.team.chances.prospects import Prospects
from scheduler.team.expectations import expectations_of, group_numbers
from scheduler.team.state.team import Team

# Enough futures to put a chance near 95% within three points, unless the team is too large to afford them.
_MOST_FUTURES = 200
_FEWEST_FUTURES = 8
_JOBS_PLAYED = 200_000


class Playings(NamedTuple):
    """When things ended in each future, which is infinite if they did not."""

    starts: Floats  # [future, open task]
    ends: Floats
    takers: Ints  # who began it
    arrivals_ends: Floats  # [future, group]: the last of its work that was still to come
    giving_way: set[str]  # the funds that are left until after others


class PlayedPlan:
    """A plan played forward, once for all the questions that are asked of it."""

    def __init__(self, team: Team, allocation: Allocation, now: float, seed: int = 0) -> None:
        self._seed = seed
        self.team = team
        self.now = now
        self.allocation = allocation
        instance = self.allocation.instance
        self._expected = expectations_of(self.team, instance, now)
        if self.team.settings.review == "all":
            # Nobody may start it until a manager agrees, and they may have refused.
            instance.tasks["ready"][instance.admitted & (self.allocation.assignees == NOBODY)] = math.inf

    @cached_property
    def playings(self) -> Playings:
        instance = self.allocation.instance
        tasks = len(instance.tasks)
        jobs = tasks + max(map(len, self._expected.days), default=0)
        count = min(max(_JOBS_PLAYED // max(jobs, 1), _FEWEST_FUTURES), _MOST_FUTURES) // 2 * 2
        futures = Futures(instance, self._expected, count, self._seed)  # the same question gets the same answer
        choices = futures.choices_of(self.allocation, self.team.fund_offsets)
        played = futures.play(choices)
        ends = played.ends

        arrivals_ends = np.zeros((count, len(group_numbers(self.team, instance)) + 1))
        sources = futures.scene.draws["job"][:, tasks:]
        future, place = np.nonzero(sources != NO_JOB)
        groups = futures.scene.jobs["group"][sources[future, place]]
        np.maximum.at(arrivals_ends, (future, groups), ends[future, tasks + place])
        return Playings(
            played.starts[:, :tasks],
            ends[:, :tasks],
            played.takers[:, :tasks],
            arrivals_ends,
            futures.giving_way(choices),
        )

    @cached_property
    def prospects(self) -> Prospects:
        instance = self.allocation.instance
        days = self._expected.days
        ends = self.playings.ends
        finished = ends < math.inf
        pace = instance.staff.typical_pace(instance.available)
        return Prospects(
            is_finished=finished,
            finished=finished.mean(axis=0),
            on_time=(finished & (ends <= instance.stated_due)).mean(axis=0),
            arriving_seconds=sum(day["work"] @ pace[day["type"]] for day in days) / max(len(days), 1),
            days=len(days),
        )
