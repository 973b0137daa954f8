"""An instance's tasks, and those expected, as the jobs of sampled futures. Job `t` is task `t`."""

import math

import numpy as np
from scipy.special import ndtri, pdtr

from scheduler.kernel import layout
from scheduler.kernel.future_layout import DEADLINE, DRAW, JOB, NO_DEADLINE, NO_JOB, Scene
from scheduler.kernel.layout import NO_GROUP, Array, Floats
from scheduler.look_ahead.expectations import ARRIVAL, Expectations, Holds
from scheduler.look_ahead.luck import COMES, HELD_SO_FAR, HOLD, IS_HELD, WORK, Luck
from scheduler.model.instance import Instance

_TIME_COULD_SEE_DONE = (layout.ADMITTED, layout.OVERLOAD, layout.TOO_LONG, layout.ON_HOLD, layout.BLOCKED)
_LEAST_WORK = 1e-6
_COMES_AT_MOST = pdtr(np.arange(8), 1)  # the chance of coming no more than so many times: Poisson, with mean 1


def jobs_of(instance: Instance, expected: Expectations) -> tuple[Array, Array, Array, Array]:
    """The jobs, their links, their deadlines, and each deadline's group. They have no ranks yet."""
    tasks = instance.tasks
    count = len(tasks)
    arrivals = np.concatenate([np.zeros(0, ARRIVAL), *expected.days])
    jobs = np.zeros(count + len(arrivals), JOB)
    open_jobs = jobs[:count]
    coming = jobs[count:]
    for name in (
        "work",
        "variance",
        "ready",
        "due",
        "type",
        "barred_from",
        "barred_to",
        "soft_from",
        "soft_to",
        "group",
    ):
        open_jobs[name] = tasks[name]
    open_jobs["priority"] = instance.priorities
    open_jobs["precision"] = instance.model.scores[:, 0]
    open_jobs["ready"][~np.isin(instance.reasons, _TIME_COULD_SEE_DONE)] = math.inf
    open_jobs["due"][~tasks["pressing"]] = math.inf
    if len(arrivals):
        for name in ARRIVAL.names or ():
            coming[name] = arrivals[name]
        coming["precision"] = np.array([kind.precision for kind in instance.staff.types])[arrivals["type"]]
    jobs["work"] = np.maximum(jobs["work"], _LEAST_WORK)

    model = instance.model
    bands = np.minimum(jobs["priority"], layout.BANDS) - 1
    jobs["weight"] = model.band_weights[bands]
    jobs["stake"] = model.band_stakes[bands] + model.stake_of_work * jobs["work"]
    _ring_rivals(instance, jobs)
    stated_due = np.concatenate([np.where(tasks["pressing"], instance.stated_due, math.inf), arrivals["due"]])
    links = _link(instance, jobs)
    jobs["then"] = NO_JOB
    for run in instance.runs:
        jobs["then"][run.tasks[:-1]] = run.tasks[1:]
        jobs["waits"][run.tasks[1:]] += 1
    return jobs, links, *_deadlines(instance, jobs, stated_due)


def scene_of(jobs: Array, links: Array, deadlines: Array, expected: Expectations, futures: int, luck: Luck) -> Scene:
    count = len(jobs) - sum(map(len, expected.days))
    sources = _sources(count, expected, futures, luck)
    log_variance = np.log1p(jobs["variance"] / jobs["work"] ** 2)[sources]
    normal = ndtri(luck.draw(WORK, futures // 2, sources.shape[1])).repeat(2, axis=0)
    normal[1::2] *= -1  # each future has its opposite
    draws = np.zeros(sources.shape, DRAW)
    draws["job"] = sources
    draws["work"] = jobs["work"][sources] * np.exp(np.sqrt(log_variance) * normal - log_variance / 2)
    draws["ready"] = jobs["ready"][sources]
    if expected.holds and len(expected.holds.lengths):
        _draw_holds(draws, jobs, count, expected.holds, luck)
    if expected.holds and expected.holds.so_far:
        held = list(expected.holds.so_far)
        draws["ready"][:, held] = _rest_of_holds(expected.holds, luck.draw(HELD_SO_FAR, futures, count)[:, held])
    return Scene(jobs, links, deadlines, draws)


def _sources(count: int, expected: Expectations, futures: int, luck: Luck) -> Array:
    """Each future borrows an earlier day. No day repeats another, so each arrival comes once only on average."""
    borrowed = []
    starts = count + np.cumsum([0, *map(len, expected.days)])
    longest = max(map(len, expected.days), default=0)
    times = _COMES_AT_MOST.searchsorted(luck.draw(COMES, futures, count + longest)[:, count:])
    for future in range(futures if expected.days else 0):
        day = future // 2 % len(expected.days)
        theirs = np.arange(starts[day], starts[day + 1])
        borrowed.append(theirs.repeat(times[future, : len(theirs)]))
    sources = np.full((futures, count + max(map(len, borrowed), default=0)), NO_JOB, np.int32)
    sources[:, :count] = np.arange(count)
    for future, theirs in enumerate(borrowed):
        sources[future, count : count + len(theirs)] = theirs
    return sources


def _draw_holds(draws: Array, jobs: Array, count: int, holds: Holds, luck: Luck) -> None:
    chances = holds.chances[jobs["type"]]
    chances[:count][jobs["ready"][:count] > 0] = 0  # a task is seldom held twice
    is_held = luck.draw(IS_HELD, *draws.shape) < chances[draws["job"]]
    draws["hold"][is_held] = holds.lengths[(luck.draw(HOLD, *draws.shape)[is_held] * len(holds.lengths)).astype(int)]


def _rest_of_holds(holds: Holds, uniform: Floats) -> Floats:
    """Each lasts as one of the earlier holds that lasted as long, or as one more that is unlike any seen.

    That one is as likely as not to be half over (Gott, 1993), so a fund is not given up at a team's first hold.
    """
    so_far = np.array(list(holds.so_far.values()))
    shortest = holds.lengths.searchsorted(so_far)
    among, share = np.divmod(uniform * (len(holds.lengths) - shortest + 1), 1)
    drawn = shortest + among.astype(int)
    unlike_any = np.maximum(so_far, holds.guess) * share / (1 - share)
    rest: Floats = np.append(holds.lengths, 0.0)[drawn] - so_far
    return np.where(drawn < len(holds.lengths), rest, unlike_any)


def _link(instance: Instance, jobs: Array) -> Array:
    links = instance.links.pairs
    if not len(links):
        return links
    links = links.take(np.argsort(links["prerequisite"], kind="stable"))
    every_job = np.arange(len(jobs))
    jobs["waits"] = np.bincount(links["dependent"], minlength=len(jobs))
    jobs["links_from"] = np.searchsorted(links["prerequisite"], every_job)
    jobs["links_to"] = np.searchsorted(links["prerequisite"], every_job, "right")
    return links


def _ring_rivals(instance: Instance, jobs: Array) -> None:
    jobs["rival"] = NO_JOB
    for checks in instance.checks.values():
        ring = list({whole: t for t, whole in checks.items()}.values())
        if len(ring) > 1:
            jobs["rival"][ring] = np.roll(ring, 1)


def _deadlines(instance: Instance, jobs: Array, stated_due: Floats) -> tuple[Array, Array]:
    """A fund's tasks with one due time share a deadline. Any other dated task has its own."""
    dated = np.flatnonzero(stated_due < math.inf)
    owners = np.where(jobs["group"][dated] == NO_GROUP, -1 - dated, jobs["group"][dated])
    kinds, numbers = np.unique(owners + 1j * stated_due[dated].round(3), return_inverse=True)
    jobs["deadline"] = NO_DEADLINE
    jobs["deadline"][dated] = numbers
    deadlines = np.zeros(len(kinds), DEADLINE)
    deadlines["due"] = kinds.imag
    deadlines["weight"] = instance.model.lateness
    return deadlines, np.maximum(kinds.real, NO_GROUP).astype(int)
