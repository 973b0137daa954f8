"""Each open task's chance of being finished this shift, and on time."""

from collections.abc import Sequence
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from scheduler.kernel import layout
from scheduler.kernel.dice import new_dice
from scheduler.kernel.layout import NOBODY, Flags, Floats, Ints, Records
from scheduler.kernel.rehearsal import JOB, NO_JOB, Tally, rehearse
from scheduler.model.allocation import Allocation

# Enough playings to put a chance near 95% within three points, unless the team is too large to afford them.
_MOST_PLAYINGS = 200
_FEWEST_PLAYINGS = 8
_JOBS_PLAYED = 200_000
_LOOKS_A_TASK = 4  # how often someone idle looks for work, in the time that a task takes
_MOST_LOOKS = 200  # in a shift
_LEAST_WORK = 1e-6


class Prospects(NamedTuple):
    finished: Floats  # by task
    on_time: Floats  # by task; it means nothing for one with no due time
    all_urgent_finished: float
    arriving_seconds: float = 0.0  # of work still to come
    days: int = 0  # that the arrivals were learned from


def completion(allocation: Allocation, chosen: Flags | bool = True) -> Floats:
    """Each analyst's chance of finishing all of the chosen tasks in their queue."""
    chances = np.ones(len(allocation.instance.available))
    counted = (allocation.assignees >= 0) & chosen
    np.minimum.at(chances, allocation.assignees[counted], allocation.outlook["probability"][counted])
    return chances


def if_nothing_arrives(allocation: Allocation) -> Prospects:
    urgent = allocation.instance.priorities == 1
    all_assigned = (allocation.assignees[urgent] >= 0).all()
    all_urgent = float(completion(allocation, urgent).prod()) if all_assigned else 0.0
    return Prospects(allocation.outlook["probability"], allocation.outlook["on_time"], all_urgent)


def with_arrivals(allocation: Allocation, days: Sequence[Records]) -> Prospects:
    """Each of `days` holds what came in the rest of an earlier shift, as rows of JOB."""
    if not days:
        return if_nothing_arrives(allocation)
    instance = allocation.instance
    open_jobs = _open_jobs(allocation)
    played = [_Day(allocation, np.concatenate([open_jobs, day], dtype=JOB)) for day in days]
    playings = min(max(_JOBS_PLAYED // max(max(len(day.jobs) for day in played), 1), _FEWEST_PLAYINGS), _MOST_PLAYINGS)
    pause = max(instance.task_length / _LOOKS_A_TASK, instance.available.max() / _MOST_LOOKS)
    random = np.random.default_rng(0)  # the same question gets the same answer
    dice = new_dice(random)
    tally = Tally(*np.zeros((2, len(instance.tasks))))
    urgent = np.flatnonzero(instance.priorities == 1)
    all_urgent = 0
    for day in islice(cycle(played), playings):
        before = tally.finished[urgent].sum()
        rehearse(instance.model, *day.drawn(random), pause, dice, tally)
        all_urgent += tally.finished[urgent].sum() - before == len(urgent)
    pace = instance.staff.typical_pace(instance.available)
    arriving = float(np.mean([day["work"] @ pace[day["type"]] for day in days]))
    return Prospects(tally.finished / playings, tally.on_time / playings, all_urgent / playings, arriving, len(days))


def _open_jobs(allocation: Allocation) -> Records:
    """Those that time could see done: the queued in the order that they start, and then the deferred."""
    instance = allocation.instance
    queued = np.flatnonzero(allocation.assignees >= 0)
    queued = queued[np.argsort(allocation.outlook["start"][queued], kind="stable")]
    could_fit = np.isin(instance.reasons[instance.by_merit], (layout.ADMITTED, layout.OVERLOAD, layout.TOO_LONG))
    deferred = instance.by_merit[could_fit & (allocation.assignees[instance.by_merit] < 0)]
    tasks = np.concatenate([queued, deferred])
    jobs = np.zeros(len(tasks), JOB)
    for name in ("work", "variance", "due", "type", "priority", "barred_from", "barred_to", "locked"):
        jobs[name] = instance.tasks[name][tasks]
    jobs["work"] = np.maximum(jobs["work"], _LEAST_WORK)
    jobs["task"] = tasks
    jobs["analyst"] = allocation.assignees[tasks]
    return jobs


class _Day:
    def __init__(self, allocation: Allocation, jobs: Records) -> None:
        order = np.argsort(jobs["priority"], kind="stable")
        self.jobs = jobs.take(order)
        self._is_open = self.jobs["task"] != NOBODY
        queued = np.flatnonzero(self.jobs["analyst"] >= 0)
        queued = queued[np.lexsort((order[queued], self.jobs["analyst"][queued]))]
        analysts = self.jobs["analyst"][queued]
        self.jobs["follower"] = NO_JOB
        self.jobs["follower"][queued[:-1]] = np.where(analysts[1:] == analysts[:-1], queued[1:], NO_JOB)
        self._heads = np.full(len(allocation.instance.available), NO_JOB, np.int32)
        present, firsts = np.unique(analysts, return_index=True)
        self._heads[present] = queued[firsts]

    def drawn(self, random: np.random.Generator) -> tuple[Records, Ints]:
        """No day repeats another, so each arrival comes a chance number of times: once on average."""
        times = np.where(self._is_open, 1, random.poisson(1, len(self.jobs)))
        jobs = self.jobs.repeat(times)
        moved_to = np.append(times.cumsum() - 1, NO_JOB).astype(np.int32)
        jobs["follower"] = moved_to[jobs["follower"]]
        return jobs, moved_to[self._heads]
