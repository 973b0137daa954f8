"""Whether work still fits, counted where it is allowed to go.

Work is poured like a fluid into the analysts who can do it, fastest first. When they are full, work poured
earlier is shifted along a chain of colleagues to make room: an augmenting path, as in maximum flow.
"""

from typing import NamedTuple

import numpy as np

from scheduler.kernel.eligibility import NO_OBSTACLE, obstacle
from scheduler.kernel.jit import compiled, hot
from scheduler.kernel.layout import Floats, Ints, Model

_DROP = 1e-6  # seconds of work that count as none
_UNSEEN = -2
_ROOT = -1


class Capacity(NamedTuple):
    pace: Floats  # [analyst, pool]; 0 for those who cannot take from it
    fastest: Ints  # [pool, rank]: those who can, fastest first, and then the rest
    spare: Floats  # seconds of each analyst's time
    poured: Floats  # [analyst, pool], in work at efficiency 1
    cursor: Ints  # for each pool, the rank before which everyone is full
    room: Floats  # for each pool, a bound on the work that can still fit


@compiled
def empty_capacity(model: Model, fastest_by_type: Ints, spare: Floats) -> Capacity:
    pools = len(model.pools)
    pace = np.zeros((len(spare), pools))
    fastest = np.empty((pools, len(spare)), np.int32)
    for pool in range(pools):
        _rank_takers(model, pool, fastest_by_type, pace, fastest)
    return Capacity(pace, fastest, spare, np.zeros(pace.shape), np.zeros(pools, np.int32), np.full(pools, np.inf))


@hot
def _rank_takers(model: Model, pool: int, fastest_by_type: Ints, pace: Floats, fastest: Ints) -> None:
    record = model.pools[pool]
    first = 0
    last = len(model.analysts) - 1
    for rank in range(len(model.analysts)):
        analyst = fastest_by_type[record.type, rank]
        if obstacle(model, analyst, record) == NO_OBSTACLE:
            pace[analyst, pool] = model.pace[analyst, record.type]
            fastest[pool, first] = analyst
            first += 1
        else:
            fastest[pool, last] = analyst
            last -= 1


@compiled
def admit(capacity: Capacity, pool: int, work: float, regardless: bool) -> bool:
    """Pour in a task if all of it fits. With `regardless`, pour in as much as does."""
    if not regardless and work > capacity.room[pool] + _DROP:
        return False
    left = _pour(capacity, pool, work)
    if left <= _DROP:
        return True
    reached = np.empty(capacity.pace.shape[1], np.int32)
    while left > _DROP and _make_room(capacity, pool, left, reached):
        left = _pour(capacity, pool, left)
    if left <= _DROP or regardless:
        return True
    _take_back(capacity, pool, work - left, reached)
    return False


@hot
def _pour(capacity: Capacity, pool: int, work: float) -> float:
    """Returns what did not fit."""
    while capacity.cursor[pool] < len(capacity.spare):
        analyst = capacity.fastest[pool, capacity.cursor[pool]]
        pace = capacity.pace[analyst, pool]
        if pace == 0:
            break
        amount = min(work, capacity.spare[analyst] / pace)
        capacity.spare[analyst] -= amount * pace
        capacity.poured[analyst, pool] += amount
        work -= amount
        if work <= _DROP:
            break
        capacity.cursor[pool] += 1
    return work


@compiled
def _make_room(capacity: Capacity, wanted: int, work: float, held_by: Ints) -> bool:
    """Search breadth first for spare time, and shift work towards it.

    Leaves in `held_by` the analyst through whom each pool was reached.
    """
    analysts, pools = capacity.pace.shape
    through = np.full(analysts, _UNSEEN, np.int32)
    frontier = np.empty(pools, np.int32)
    held_by.fill(_UNSEEN)
    frontier[0] = wanted
    held_by[wanted] = _ROOT
    seen = 1
    visited = 0
    for i in range(pools):
        if i == seen or visited == analysts:
            break
        for rank in range(analysts):
            analyst = capacity.fastest[frontier[i], rank]
            if capacity.pace[analyst, frontier[i]] == 0:
                break
            if through[analyst] != _UNSEEN:
                continue
            through[analyst] = frontier[i]
            visited += 1
            if i and capacity.spare[analyst] > _DROP:
                return _shift(capacity, analyst, work, through, held_by)
            for pool in range(pools):
                if held_by[pool] == _UNSEEN and capacity.poured[analyst, pool] > _DROP:
                    frontier[seen] = pool
                    held_by[pool] = analyst
                    seen += 1
    return False


@hot
def _shift(capacity: Capacity, last: int, work: float, through: Ints, held_by: Ints) -> bool:
    """Pass work down the chain that ends at `last`, freeing time at its head."""
    seconds = capacity.spare[last]
    rate = 1.0
    analyst = last
    while held_by[through[analyst]] != _ROOT:
        pool = through[analyst]
        giver = held_by[through[analyst]]
        seconds = min(seconds, capacity.poured[giver, pool] * capacity.pace[analyst, pool] / rate)
        rate *= capacity.pace[giver, pool] / capacity.pace[analyst, pool]
        analyst = giver
    wanted = through[analyst]
    seconds = min(seconds, work * capacity.pace[analyst, wanted] / rate)
    analyst = last
    while held_by[through[analyst]] != _ROOT:
        pool = through[analyst]
        giver = held_by[through[analyst]]
        amount = seconds / capacity.pace[analyst, pool]
        capacity.poured[analyst, pool] += amount
        capacity.poured[giver, pool] -= amount
        capacity.spare[analyst] -= seconds
        seconds = amount * capacity.pace[giver, pool]
        capacity.spare[giver] += seconds
        analyst = giver
    capacity.cursor[wanted] = 0
    return bool(seconds > 0)


@hot
def _take_back(capacity: Capacity, pool: int, work: float, reached: Ints) -> None:
    """Undo the part of a task that did fit. That is all the room left to the pools it competes with."""
    capacity.room[pool] = work
    freed = 0.0
    for rank in range(len(capacity.spare) - 1, -1, -1):
        analyst = capacity.fastest[pool, rank]
        amount = min(work, capacity.poured[analyst, pool])
        capacity.poured[analyst, pool] -= amount
        capacity.spare[analyst] += amount * capacity.pace[analyst, pool]
        freed += amount * capacity.pace[analyst, pool]
        work -= amount
    for other in range(len(reached)):
        if reached[other] != _UNSEEN:
            best = capacity.pace[capacity.fastest[other, 0], other]
            capacity.room[other] = min(capacity.room[other], freed / best)
            capacity.cursor[other] = 0
