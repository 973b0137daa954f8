"""A binary heap in an array of its caller's, with the earliest time on top. Its size is `sizes[which]`."""

import numpy as np

from scheduler.kernel.jit import inlined
from scheduler.kernel.layout import Array, Ints

ENTRY = np.dtype([("time", "f8"), ("item", "i8")])


@inlined
def push(heap: Array, sizes: Ints, which: int, time: float, item: int) -> None:
    place = sizes[which]
    sizes[which] += 1
    while place and heap[(place - 1) >> 1].time > time:
        parent = (place - 1) >> 1
        _set(heap, place, heap[parent].time, heap[parent].item)
        place = parent
    _set(heap, place, time, item)


@inlined
def pop(heap: Array, sizes: Ints, which: int) -> int:
    top: int = heap[0].item
    sizes[which] -= 1
    size = sizes[which]
    time = heap[size].time
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and heap[child + 1].time < heap[child].time
        if heap[child].time >= time:
            break
        _set(heap, place, heap[child].time, heap[child].item)
        place = child
    _set(heap, place, time, heap[size].item)
    return top


@inlined
def _set(heap: Array, place: int, time: float, item: int) -> None:
    heap[place].time = time
    heap[place].item = item
