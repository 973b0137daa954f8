"""Playing out the rest of a shift many times, with chance durations and with work still to arrive.

Each analyst works through their queue, but first takes any more important task that is waiting, as a search would
have them do. What someone cannot finish is left for those who stay later.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from scheduler.kernel.dice import Dice, uniform
from scheduler.kernel.eligibility import NO_OBSTACLE, obstacle
from scheduler.kernel.jit import compiled, inlined
from scheduler.kernel.layout import NOBODY, Floats, Ints, Model, Records
from scheduler.kernel.timeline import clock_time

JOB = np.dtype(
    [
        ("ready", "f8"),  # seconds from now
        ("work", "f8"),
        ("variance", "f8"),
        ("due", "f8"),
        ("task", "i4"),  # its index among the open tasks, or NOBODY if it is still to arrive
        ("type", "i4"),
        ("priority", "i4"),
        ("barred_from", "i4"),
        ("barred_to", "i4"),
        ("analyst", "i4"),  # whose queue it is in
        ("follower", "i4"),  # the next job in that queue
        ("locked", "?"),
        ("taken", "?"),
    ],
    align=True,
)
NO_JOB = -1
_LOOKED_AT = 200  # waiting jobs, in one choice; it bounds the cost of a great backlog


class Tally(NamedTuple):
    """How many times each thing happened."""

    finished: Floats  # by open task
    on_time: Floats


@compiled
def rehearse(model: Model, jobs: Records, heads: Ints, pause: float, dice: Dice, tally: Tally) -> None:
    """One playing, which uses up `jobs` and `heads`.

    `jobs` are by priority, and within it the open ones lead. `heads` is each analyst's first. Someone with nothing
    to do looks again after `pause`.
    """
    following = np.arange(1, len(jobs) + 2)  # a linked list of those not taken; its head is at the end
    following[-1] = 0
    next_priority = np.searchsorted(jobs["priority"].copy(), jobs["priority"] + 1)
    free = [(clock_time(model, a, 0.0, True), a, 0.0) for a in range(len(heads))]
    heapq.heapify(free)
    while free:
        now, analyst, worked = heapq.heappop(free)
        left = model.analysts[analyst].available - worked
        if left <= 0:
            continue
        own = _own_job(model, jobs, heads, analyst, left)
        chosen = _better_job(model, jobs, following, next_priority, analyst, own, now, left)
        worked += pause if chosen == NO_JOB else _work_on(model, jobs, chosen, analyst, worked, dice, tally)
        heapq.heappush(free, (clock_time(model, analyst, worked, True), analyst, worked))


@inlined
def _own_job(model: Model, jobs: Records, heads: Ints, analyst: int, left: float) -> int:
    """The first in their queue that is still theirs and that they have time for."""
    j: int = heads[analyst]
    while j != NO_JOB:
        job = jobs[j]
        if not job.taken and job.analyst == analyst:
            if job.locked or job.work * model.pace[analyst, job.type] <= left:
                break
            job.analyst = NOBODY
        j = job.follower
    heads[analyst] = j
    return j


@inlined
def _better_job(
    model: Model,
    jobs: Records,
    following: Records,
    next_priority: Records,
    analyst: int,
    own: int,
    now: float,
    left: float,
) -> int:
    """A waiting job of better priority than their own, or else their own, or else one that may not fit."""
    chosen = own
    slack = math.inf
    if own != NO_JOB:
        slack = jobs[own].due - now - jobs[own].work * model.pace[analyst, jobs[own].type]
    j = _next_waiting(jobs, following, len(jobs))
    for _ in range(_LOOKED_AT):
        if j == len(jobs) or (own != NO_JOB and jobs[j].priority >= jobs[own].priority):
            break
        job = jobs[j]
        if job.ready > now and job.task == NOBODY:  # nor have the rest of this priority come
            j = _next_waiting(jobs, following, next_priority[j] - 1)
            continue
        if job.ready <= now and not job.locked and obstacle(model, analyst, job) == NO_OBSTACLE:
            seconds = job.work * model.pace[analyst, job.type]
            if seconds <= left and not 0 <= slack < seconds:
                return j
            if chosen == NO_JOB:
                chosen = j
        j = _next_waiting(jobs, following, j)
    return chosen


@inlined
def _next_waiting(jobs: Records, following: Records, j: int) -> int:
    while following[j] < len(jobs) and jobs[following[j]].taken:
        following[j] = following[following[j]]
    return int(following[j])


@inlined
def _work_on(model: Model, jobs: Records, j: int, analyst: int, worked: float, dice: Dice, tally: Tally) -> float:
    """Returns the seconds spent."""
    job = jobs[j]
    seconds: float = _lognormal(dice, job.work, job.variance) * model.pace[analyst, job.type]
    left: float = model.analysts[analyst].available - worked
    if seconds > left:
        job.work *= 1 - left / seconds
        job.variance *= 1 - left / seconds
        job.ready = clock_time(model, analyst, worked + left, False)
        job.analyst = NOBODY
        job.locked = job.task != NOBODY and model.tasks[job.task].pin != NOBODY
        job.taken = job.task == NOBODY  # one that arrived is not handed on, which keeps those in order of time
        return left
    job.taken = True
    if job.task != NOBODY:
        tally.finished[job.task] += 1
        tally.on_time[job.task] += clock_time(model, analyst, worked + seconds, False) <= job.due
    return seconds


@inlined
def _lognormal(dice: Dice, mean: float, variance: float) -> float:
    log_variance = math.log1p(variance / (mean * mean))
    normal = math.sqrt(-2 * math.log(uniform(dice))) * math.cos(2 * math.pi * uniform(dice))  # Box and Muller
    return mean * math.exp(math.sqrt(log_variance) * normal - log_variance / 2)
