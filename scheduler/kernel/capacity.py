"""Whether work still fits, counted where skills allow it to go.

Work is poured like a fluid into the analysts who can do it, fastest first. When they are full, work poured
earlier is shifted along a chain of colleagues to make room.
"""

from typing import NamedTuple

import numpy as np

from scheduler.kernel.jit import compiled, hot
from scheduler.kernel.layout import Floats, Ints

_DROP = 1e-6
_UNSEEN, _ROOT = -2, -1


class Capacity(NamedTuple):
    pace: Floats
    fastest: Ints  # [kind, rank]: analysts, fastest first and the unskilled last
    spare: Floats  # seconds of each analyst's time
    poured: Floats  # [analyst, kind], in work at efficiency 1
    cursor: Ints  # for each kind, the rank before which everyone is full
    room: Floats  # for each kind, a bound on the work that can still fit


@compiled
def empty_capacity(pace: Floats, fastest: Ints, spare: Floats) -> Capacity:
    kinds = pace.shape[1]
    return Capacity(pace, fastest, spare, np.zeros(pace.shape), np.zeros(kinds, np.int32), np.full(kinds, np.inf))


@compiled
def admit(capacity: Capacity, kind: int, work: float, regardless: bool) -> bool:
    """Pour in a task if all of it fits. With `regardless`, pour in as much as does."""
    if not regardless and work > capacity.room[kind] + _DROP:
        return False
    left = _pour(capacity, kind, work)
    if left <= _DROP:
        return True
    reached = np.empty(capacity.pace.shape[1], np.int32)
    while left > _DROP and _make_room(capacity, kind, left, reached):
        left = _pour(capacity, kind, left)
    if left <= _DROP or regardless:
        return True
    _take_back(capacity, kind, work - left, reached)
    return False


@hot
def _pour(capacity: Capacity, kind: int, work: float) -> float:
    """Returns what did not fit."""
    while capacity.cursor[kind] < len(capacity.spare):
        analyst = capacity.fastest[kind, capacity.cursor[kind]]
        pace = capacity.pace[analyst, kind]
        if pace == 0:
            break
        amount = min(work, capacity.spare[analyst] / pace)
        capacity.spare[analyst] -= amount * pace
        capacity.poured[analyst, kind] += amount
        work -= amount
        if work <= _DROP:
            break
        capacity.cursor[kind] += 1
    return work


@compiled
def _make_room(capacity: Capacity, wanted: int, work: float, held_by: Ints) -> bool:
    """Search breadth first for spare time, and shift work towards it.

    Leaves in `held_by` the analyst through whom each kind was reached.
    """
    analysts, kinds = capacity.pace.shape
    through = np.full(analysts, _UNSEEN, np.int32)
    frontier = np.empty(kinds, np.int32)
    held_by.fill(_UNSEEN)
    frontier[0], held_by[wanted], seen, visited = wanted, _ROOT, 1, 0
    for i in range(kinds):
        if i == seen or visited == analysts:
            break
        for rank in range(analysts):
            analyst = capacity.fastest[frontier[i], rank]
            if capacity.pace[analyst, frontier[i]] == 0:
                break
            if through[analyst] != _UNSEEN:
                continue
            through[analyst], visited = frontier[i], visited + 1
            if i and capacity.spare[analyst] > _DROP:
                return _shift(capacity, analyst, work, through, held_by)
            for kind in range(kinds):
                if held_by[kind] == _UNSEEN and capacity.poured[analyst, kind] > _DROP:
                    frontier[seen], held_by[kind], seen = kind, analyst, seen + 1
    return False


@hot
def _shift(capacity: Capacity, last: int, work: float, through: Ints, held_by: Ints) -> bool:
    """Pass work down the chain that ends at `last`, freeing time at its head."""
    seconds, rate, analyst = capacity.spare[last], 1.0, last
    while held_by[through[analyst]] != _ROOT:
        kind, giver = through[analyst], held_by[through[analyst]]
        seconds = min(seconds, capacity.poured[giver, kind] * capacity.pace[analyst, kind] / rate)
        rate *= capacity.pace[giver, kind] / capacity.pace[analyst, kind]
        analyst = giver
    wanted = through[analyst]
    seconds, analyst = min(seconds, work * capacity.pace[analyst, wanted] / rate), last
    while held_by[through[analyst]] != _ROOT:
        kind, giver = through[analyst], held_by[through[analyst]]
        amount = seconds / capacity.pace[analyst, kind]
        capacity.poured[analyst, kind] += amount
        capacity.poured[giver, kind] -= amount
        capacity.spare[analyst] -= seconds
        seconds = amount * capacity.pace[giver, kind]
        capacity.spare[giver] += seconds
        analyst = giver
    capacity.cursor[wanted] = 0
    return bool(seconds > 0)


@hot
def _take_back(capacity: Capacity, kind: int, work: float, reached: Ints) -> None:
    """Undo the part of a task that did fit. That is all the room left to the kinds it competes with."""
    capacity.room[kind], freed = work, 0.0
    for rank in range(len(capacity.spare) - 1, -1, -1):
        analyst = capacity.fastest[kind, rank]
        amount = min(work, capacity.poured[analyst, kind])
        capacity.poured[analyst, kind] -= amount
        capacity.spare[analyst] += amount * capacity.pace[analyst, kind]
        freed += amount * capacity.pace[analyst, kind]
        work -= amount
    for other in range(len(reached)):
        if reached[other] != _UNSEEN:
            best = capacity.pace[capacity.fastest[other, 0], other]
            capacity.room[other] = min(capacity.room[other], freed / best)
            capacity.cursor[other] = 0
