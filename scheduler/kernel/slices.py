"""Looking an analyst up in a slice of records that is sorted by analyst."""

from scheduler.kernel.jit import inlined
from scheduler.kernel.layout import Array

NOT_THERE = -1


@inlined
def position(records: Array, low: int, high: int, analyst: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        if records[middle].analyst == analyst:
            return middle
        if records[middle].analyst < analyst:
            low = middle + 1
        else:
            high = middle
    return NOT_THERE
