"""Playing out the rest of a shift many times, with chance durations and with work still to arrive.

Each analyst works through their queue, but first takes any more important task that is waiting, as a search would
have them do. What someone cannot finish is left for those who stay later. Work that is on hold, waits for other
work or is still to come with a cut-off is gated: once ready, it is taken by whoever is free, earliest due first.
"""

import heapq
import math

import numpy as np

from scheduler.kernel.eligibility import NO_OBSTACLE, obstacle
from scheduler.kernel.jit import compiled, inlined
from scheduler.kernel.layout import NOBODY, Array, Floats, Ints, Model
from scheduler.kernel.random_numbers import Dice, roll, uniform
from scheduler.kernel.timeline import clock_time

JOB = np.dtype(
    [
        ("ready", "f8"),  # seconds from now
        ("work", "f8"),
        ("variance", "f8"),
        ("due", "f8"),
        ("ends", "f8"),  # infinite until it is finished
        ("hold_chance", "f8"),  # of being put on hold half-way
        ("task", "i4"),  # its index among the open tasks, or NOBODY if it is still to arrive
        ("type", "i4"),
        ("priority", "i4"),
        ("barred_from", "i4"),
        ("barred_to", "i4"),
        ("analyst", "i4"),  # whose queue it is in
        ("behind", "i4"),  # the next job in that queue
        ("group", "i4"),
        ("waits", "i4"),  # for so many jobs
        ("links_from", "i4"),  # the slice of links in which it leads
        ("links_to", "i4"),
        ("maker", "i4"),  # who did the job that it checks
        ("gated", "?"),
        ("locked", "?"),
        ("taken", "?"),  # or gated
    ],
    align=True,
)
NO_JOB = -1
FIRST = 0  # as the priority of a job that is in hand, or that a manager put next
_MOMENT = 1e-3  # seconds; it keeps rounding from waking someone just too soon
_LOOKED_AT = 200  # waiting jobs, in one choice; it bounds the cost of a great backlog


@compiled
def rehearse(model: Model, jobs: Array, heads: Ints, links: Array, holds: Floats, pause: float, dice: Dice) -> None:
    """One playing, which uses up `heads` and leaves in `jobs` when each ends.

    `jobs` are by priority, and within it the open ones lead. `heads` is each analyst's first, and `holds` are lengths
    that a hold may have. Someone with nothing to do looks again after `pause`, or when a gate opens.
    """
    following = np.arange(1, len(jobs) + 2)  # a linked list of those not taken; its head is at the end
    following[-1] = 0
    next_priority = np.searchsorted(jobs["priority"].copy(), jobs["priority"] + 1)
    free = [(clock_time(model, a, 0.0, True), a, 0.0) for a in range(len(heads))]
    coming = [(jobs[j].ready, j) for j in range(len(jobs)) if jobs[j].gated and not jobs[j].waits]
    heapq.heapify(free)
    heapq.heapify(coming)
    released = np.empty(len(jobs), np.int32)  # gated jobs that are ready, the most pressing last
    count = 0
    while free:
        now, analyst, worked = heapq.heappop(free)
        left = model.analysts[analyst].available - worked
        if left <= 0:
            continue
        while coming and coming[0][0] <= now:
            _release(jobs, released, count, heapq.heappop(coming)[1])
            count += 1
        own = _own_job(model, jobs, heads, analyst, left)
        chosen = _better_job(model, jobs, following, next_priority, analyst, own, now, left)
        gated = _take_released(model, jobs, released, count, analyst, chosen, left)
        if gated != NO_JOB:
            chosen = gated
            count -= 1
        if chosen == NO_JOB:
            worked += min(pause, coming[0][0] - now + _MOMENT) if coming else pause
        else:
            worked += _work_on(model, jobs, chosen, analyst, worked, holds, dice)
            _open_gates(jobs, links, chosen, analyst, coming)
        heapq.heappush(free, (clock_time(model, analyst, worked, True), analyst, worked))


@compiled
def _open_gates(jobs: Array, links: Array, j: int, analyst: int, coming: list[tuple[float, int]]) -> None:
    """After work on a job: its dependents need not wait for it, or else it comes round again."""
    job = jobs[j]
    if job.ends == math.inf:
        if job.gated:
            heapq.heappush(coming, (job.ready, np.int64(j)))  # type: ignore[misc]
        return
    for i in range(job.links_from, job.links_to):
        dependent = jobs[links[i].dependent]
        dependent.waits -= 1
        dependent.ready = max(dependent.ready, job.ends)
        if links[i].checks:
            dependent.maker = analyst
        if not dependent.waits:
            heapq.heappush(coming, (dependent.ready, np.int64(links[i].dependent)))  # type: ignore[misc]


@inlined
def _is_more_pressing(jobs: Array, j: int, other: int) -> bool:
    if jobs[other].priority == FIRST:
        return False
    if jobs[j].due != jobs[other].due and max(jobs[j].due, jobs[other].due) < math.inf:
        return bool(jobs[j].due < jobs[other].due)
    return bool((jobs[j].priority, jobs[j].due) < (jobs[other].priority, jobs[other].due))


@inlined
def _release(jobs: Array, released: Ints, count: int, j: int) -> None:
    place = count
    while place > max(count - _LOOKED_AT, 0) and not _is_more_pressing(jobs, j, released[place - 1]):
        released[place] = released[place - 1]
        place -= 1
    released[place] = j


@inlined
def _take_released(
    model: Model, jobs: Array, released: Ints, count: int, analyst: int, chosen: int, left: float
) -> int:
    """The most pressing that they may take, if it should come before the job that they had chosen."""
    for place in range(count - 1, max(count - _LOOKED_AT, 0) - 1, -1):
        j: int = released[place]
        job = jobs[j]
        if chosen != NO_JOB and not _is_more_pressing(jobs, j, chosen):
            break
        is_for_them = job.analyst == analyst if job.locked else job.maker != analyst
        fits = job.work * model.pace[analyst, job.type] <= left
        if is_for_them and (fits or chosen == NO_JOB) and obstacle(model, analyst, job) == NO_OBSTACLE:
            for later in range(place, count - 1):
                released[later] = released[later + 1]
            return j
    return NO_JOB


@inlined
def _own_job(model: Model, jobs: Array, heads: Ints, analyst: int, left: float) -> int:
    """The first in their queue that is still theirs and that they have time for."""
    j: int = heads[analyst]
    while j != NO_JOB:
        job = jobs[j]
        if not job.taken and job.analyst == analyst:
            if job.locked or job.work * model.pace[analyst, job.type] <= left:
                break
            job.analyst = NOBODY
        j = job.behind
    heads[analyst] = j
    return j


@inlined
def _better_job(
    model: Model,
    jobs: Array,
    following: Array,
    next_priority: Array,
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
def _next_waiting(jobs: Array, following: Array, j: int) -> int:
    while following[j] < len(jobs) and jobs[following[j]].taken:
        following[j] = following[following[j]]
    return int(following[j])


@inlined
def _work_on(model: Model, jobs: Array, j: int, analyst: int, worked: float, holds: Floats, dice: Dice) -> float:
    """Returns the seconds spent."""
    job = jobs[j]
    seconds: float = _lognormal(dice, job.work, job.variance) * model.pace[analyst, job.type]
    is_held = job.hold_chance > 0 and uniform(dice) < job.hold_chance
    spent: float = min(seconds / 2 if is_held else seconds, model.analysts[analyst].available - worked)
    stops = clock_time(model, analyst, worked + spent, False)
    if spent == seconds:
        job.taken = True
        job.ends = stops
        return spent
    job.work *= 1 - spent / seconds
    job.variance *= 1 - spent / seconds
    job.ready = stops + (holds[roll(dice, len(holds))] if is_held else 0.0)
    job.hold_chance = 0.0
    job.gated |= is_held
    job.locked = job.task != NOBODY and model.tasks[job.task].pin != NOBODY
    job.analyst = analyst if job.locked and job.gated else NOBODY
    # One that arrived is not handed on, which keeps those in order of time.
    job.taken = job.gated or job.task == NOBODY
    return spent


@inlined
def _lognormal(dice: Dice, mean: float, variance: float) -> float:
    log_variance = math.log1p(variance / (mean * mean))
    normal = math.sqrt(-2 * math.log(uniform(dice))) * math.cos(2 * math.pi * uniform(dice))  # Box and Muller
    return mean * math.exp(math.sqrt(log_variance) * normal - log_variance / 2)
