"""The best policy for two people and two kinds of step with exponential times, by relative value iteration."""

from itertools import product

import numpy as np

IDLE = 2  # what a person is doing, beside steps 0 and 1
_LONGEST = 70  # queue
_ARRIVALS = 0.5
_TOLERANCE = 1e-4


def starts(doing):
    """What the two could be doing once anyone who is free has started something, or not."""
    return product(*([0, 1, IDLE] if step == IDLE else [step] for step in doing))


def taken(doing, then):
    """From each queue."""
    return [sum(was != step == kind for was, step in zip(doing, then, strict=True)) for kind in (0, 1)]


def _shifted(values, first, second):
    """The values with queues that much longer. A full one stays full, and an empty one cannot be taken from."""
    padded = np.pad(values, ((0, 1), (0, 1)), mode="edge")
    padded = np.pad(padded, ((2, 0), (2, 0)), constant_values=np.inf)
    return padded[2 + first : 2 + first + _LONGEST, 2 + second : 2 + second + _LONGEST]


def values_of(means, in_turn):
    """The cost to come of each state, by what both are doing and then the two queues; and the mean time of a case."""
    states = list(product(range(3), repeat=2))
    rates = 1 / np.array([*means, (np.inf, np.inf)])  # [step, person]
    clock = _ARRIVALS + rates.max(axis=0).sum()
    waiting = np.add.outer(np.arange(_LONGEST), np.arange(_LONGEST))
    values = np.zeros((3, 3, _LONGEST, _LONGEST))
    while True:
        best = np.full(values.shape, np.inf)
        for doing in states:
            for then in starts(doing):
                first, second = taken(doing, then)
                best[doing] = np.minimum(best[doing], _shifted(values[then], -first, -second))
        following = np.empty(values.shape)
        for doing in states:
            arrival = _shifted(best[doing], 1, 0)
            if not in_turn:
                arrival = (arrival + _shifted(best[doing], 0, 1)) / 2
            cost = waiting + sum(step != IDLE for step in doing) + _ARRIVALS * arrival
            cost += (clock - _ARRIVALS - rates[doing, (0, 1)].sum()) * values[doing]
            for person, step in enumerate(doing):
                freed = (IDLE, doing[1]) if person == 0 else (doing[0], IDLE)
                cost += rates[step, person] * _shifted(best[freed], 0, int(in_turn and step == 0))
            following[doing] = cost / clock
        gain = following[IDLE, IDLE, 0, 0]
        following -= gain
        change = np.abs(following - values)[1, 1, :20, :20].max()
        values = following
        if change < _TOLERANCE:
            return values, gain * clock / _ARRIVALS
