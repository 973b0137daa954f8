"""Partition crossover.

Where two allocations differ, the tasks that move link analysts into groups. No task crosses between groups,
so each group can be taken from whichever allocation does better there.
"""

import numpy as np

from scheduler.kernel.jit import compiled, inlined
from scheduler.kernel.layout import Ints, Model, Queues
from scheduler.kernel.queues import load

MIN_GAIN = 1e-6  # less than this may be rounding, and is no reason to move anything


@inlined
def _root(group: Ints, analyst: int) -> int:
    """The find of union-find, halving the path as it goes."""
    while group[analyst] != analyst:
        group[analyst] = group[group[analyst]]
        analyst = group[analyst]
    return analyst


@compiled
def partition_crossover(model: Model, queues: Queues, base: Ints, other: Ints) -> Ints:
    """`base`, with every group taken from `other` that gains by it. Never worse than either."""
    analysts = len(model.analysts)
    group = np.empty(analysts, np.int32)
    gain = np.empty(analysts)
    load(model, queues, other)
    for analyst in range(analysts):
        group[analyst] = analyst
        gain[analyst] = queues.value[analyst]
    load(model, queues, base)
    for t in range(len(base)):
        if base[t] != other[t]:
            group[_root(group, base[t])] = _root(group, other[t])
    group_gain = np.zeros(analysts)
    for analyst in range(analysts):
        group_gain[_root(group, analyst)] += gain[analyst] - queues.value[analyst]
    child = np.empty(len(base), np.int32)
    for t in range(len(base)):
        better = base[t] != other[t] and group_gain[_root(group, base[t])] > MIN_GAIN
        child[t] = other[t] if better else base[t]
    return child
