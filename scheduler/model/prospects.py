"""Each open task's chance of being finished this shift, and on time."""

from collections.abc import Mapping, Sequence
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from scheduler.kernel import layout
from scheduler.kernel.layout import NO_GROUP, NOBODY, Array, Flags, Floats, Ints
from scheduler.kernel.random_numbers import new_dice
from scheduler.kernel.rehearsal import FIRST, JOB, NO_JOB, rehearse
from scheduler.model.allocation import Allocation

# Enough playings to put a chance near 95% within three points, unless the team is too large to afford them.
_MOST_PLAYINGS = 200
_FEWEST_PLAYINGS = 8
_JOBS_PLAYED = 200_000
_LOOKS_A_TASK = 4  # how often someone idle looks for work, in the time that a task takes
_MOST_LOOKS = 200  # in a shift
_LEAST_WORK = 1e-6
_TIME_COULD_SEE_DONE = (layout.ADMITTED, layout.OVERLOAD, layout.TOO_LONG, layout.ON_HOLD, layout.BLOCKED)


class Holds(NamedTuple):
    lengths: Floats  # of the latest, shortest first
    chances: Floats  # by type: that a task is put on hold
    so_far: Mapping[int, float]  # how long each task has been held that has no `until`


class Expectations(NamedTuple):
    """What a team's last days say of the rest of this shift."""

    days: Sequence[Array]  # what came in the rest of each earlier shift, as rows of JOB
    holds: Holds
    groups: int = 0  # how many the jobs are numbered among


class Prospects(NamedTuple):
    finished: Floats  # by task
    on_time: Floats  # by task; it means nothing for one with no due time
    all_urgent_finished: float
    arriving_seconds: float = 0.0  # of work still to come
    days: int = 0  # that the arrivals were learned from


class Playings(NamedTuple):
    """When things ended in each playing of the shift, which is infinite if they did not."""

    ends: Floats  # [playing, open task]
    arrivals_ends: Floats  # [playing, group]: the last of its work that was still to come


def blank_jobs(count: int) -> Array:
    jobs = np.zeros(count, JOB)
    jobs["due"] = np.inf
    jobs["ends"] = np.inf
    for name in ("task", "analyst", "maker"):
        jobs[name] = NOBODY
    return jobs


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


def as_played(allocation: Allocation, past: Expectations, playings: Playings) -> Prospects:
    instance = allocation.instance
    finished = playings.ends < np.inf
    pace = instance.staff.typical_pace(instance.available)
    return Prospects(
        finished=finished.mean(axis=0),
        on_time=(finished & (playings.ends <= instance.stated_due)).mean(axis=0),
        all_urgent_finished=float(finished[:, instance.priorities == 1].all(axis=1).mean()),
        arriving_seconds=sum(day["work"] @ pace[day["type"]] for day in past.days) / max(len(past.days), 1),
        days=len(past.days),
    )


def play(allocation: Allocation, past: Expectations) -> Playings:
    instance = allocation.instance
    open_jobs = _open_jobs(allocation)
    days = [_Day(allocation, past.holds, open_jobs, day) for day in past.days or [blank_jobs(0)]]
    count = min(max(_JOBS_PLAYED // max(max(len(day.jobs) for day in days), 1), _FEWEST_PLAYINGS), _MOST_PLAYINGS)
    pause = max(instance.task_length / _LOOKS_A_TASK, instance.available.max(initial=0) / _MOST_LOOKS)
    random = np.random.default_rng(0)  # the same question gets the same answer
    dice = new_dice(random)
    playings = Playings(np.full((count, len(instance.tasks)), np.inf), np.zeros((count, past.groups + 1)))
    for number, day in enumerate(islice(cycle(days), count)):
        jobs, heads, links = day.drawn(random)
        rehearse(instance.model, jobs, heads, links, past.holds.lengths, pause, dice)
        is_open = jobs["task"] != NOBODY
        playings.ends[number, jobs["task"][is_open]] = jobs["ends"][is_open]
        grouped = jobs["group"] != NO_GROUP
        np.maximum.at(playings.arrivals_ends[number], jobs["group"][grouped], jobs["ends"][grouped])
    return playings


def _open_jobs(allocation: Allocation) -> Array:
    """Those that time could see done: the queued in the order that they start, and then the deferred."""
    instance = allocation.instance
    queued = np.flatnonzero(allocation.assignees >= 0)
    queued = queued[np.argsort(allocation.outlook["start"][queued], kind="stable")]
    could_fit = np.isin(instance.reasons[instance.by_merit], _TIME_COULD_SEE_DONE)
    deferred = instance.by_merit[could_fit & (allocation.assignees[instance.by_merit] < 0)]
    chosen = np.concatenate([queued, deferred])
    tasks = instance.tasks.take(chosen)
    jobs = blank_jobs(len(tasks))
    for name in ("ready", "variance", "due", "type", "barred_from", "barred_to"):
        jobs[name] = tasks[name]
    jobs["work"] = np.maximum(tasks["work"], _LEAST_WORK)
    jobs["priority"] = np.where(tasks["in_hand"] | (tasks["next"] > 0), FIRST, tasks["priority"])
    jobs["task"] = chosen
    jobs["gated"] = tasks["not_ready"] > 0
    jobs["locked"] = np.where(jobs["gated"], tasks["pin"] != NOBODY, tasks["locked"])
    jobs["analyst"] = np.where(jobs["gated"], tasks["pin"], allocation.assignees[chosen])
    return jobs


class _Day:
    def __init__(self, allocation: Allocation, holds: Holds, open_jobs: Array, arrivals: Array) -> None:
        jobs = np.concatenate([open_jobs, arrivals], dtype=JOB)
        order = np.argsort(jobs["priority"], kind="stable")
        self.jobs = jobs.take(order)
        self.jobs["taken"] = self.jobs["gated"]
        self._is_open = self.jobs["task"] != NOBODY
        job_of = np.full(len(allocation.assignees), NO_JOB, np.int32)
        job_of[self.jobs["task"][self._is_open]] = np.flatnonzero(self._is_open)
        self._heads = self._queue_up(order, len(allocation.instance.available))
        self._links = self._link(allocation.instance.links.pairs, job_of)

        self._hold_lengths = holds.lengths
        self._held = job_of[list(holds.so_far)]
        self._held_so_far = np.array(list(holds.so_far.values()))
        # A task is seldom held twice.
        self.jobs["hold_chance"] = holds.chances[self.jobs["type"]] * (len(holds.lengths) > 0)
        self.jobs["hold_chance"][self._is_open & (self.jobs["ready"] > 0)] = 0

    def drawn(self, random: np.random.Generator) -> tuple[Array, Ints, Array]:
        """No day repeats another, so each arrival comes a chance number of times: once on average."""
        times = np.where(self._is_open, 1, random.poisson(1, len(self.jobs)))
        jobs = self.jobs.repeat(times)
        moved_to = np.append(times.cumsum() - 1, NO_JOB).astype(np.int32)
        jobs["behind"] = moved_to[jobs["behind"]]
        links = self._links.copy()
        links["dependent"] = moved_to[links["dependent"]]
        if len(self._held):
            jobs["ready"][moved_to[self._held]] = self._rest_of_holds(random)
        return jobs, moved_to[self._heads], links

    def _rest_of_holds(self, random: np.random.Generator) -> Floats:
        """Each lasts as one of the earlier holds that lasted as long. Past the longest, nothing says that it ends."""
        lengths = np.append(self._hold_lengths, np.inf)
        shortest = lengths.searchsorted(self._held_so_far)
        drawn = random.integers(shortest, np.maximum(len(self._hold_lengths), shortest + 1))
        rest: Floats = lengths[drawn] - self._held_so_far
        return rest

    def _queue_up(self, order: Array, analysts: int) -> Ints:
        jobs = self.jobs
        queued = np.flatnonzero((jobs["analyst"] >= 0) & ~jobs["gated"])
        queued = queued[np.lexsort((order[queued], jobs["analyst"][queued]))]
        owners = jobs["analyst"][queued]
        jobs["behind"] = NO_JOB
        jobs["behind"][queued[:-1]] = np.where(owners[1:] == owners[:-1], queued[1:], NO_JOB)
        heads = np.full(analysts, NO_JOB, np.int32)
        present, firsts = np.unique(owners, return_index=True)
        heads[present] = queued[firsts]
        return heads

    def _link(self, pairs: Array, job_of: Ints) -> Array:
        """By prerequisite. One that cannot be done has no job, so its dependents wait for ever."""
        links = pairs.copy()
        links["dependent"] = job_of[pairs["dependent"]]
        links["prerequisite"] = job_of[pairs["prerequisite"]]
        links = links.take(np.argsort(links["prerequisite"], kind="stable"))
        every_job = np.arange(len(self.jobs))
        self.jobs["waits"] = np.bincount(links["dependent"], minlength=len(self.jobs))
        self.jobs["links_from"] = np.searchsorted(links["prerequisite"], every_job)
        self.jobs["links_to"] = np.searchsorted(links["prerequisite"], every_job, "right")
        return links
