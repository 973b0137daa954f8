"""Availability windows, and which of them make up the shift that counts now."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from scheduler.kernel.layout import Flags, Floats, Ints

Span = tuple[float, float]


class Shifts(NamedTuple):
    """By analyst, in seconds."""

    available: Floats  # working time left in this shift
    breaks: Floats  # [analyst, break, from or to], from now and in order
    worked: Floats  # working time so far
    next_start: Floats  # from now until the shift after this one; infinite if none is known

    def away_for(self) -> Floats:
        """How long until they are at work."""
        seconds: Floats = np.where(self.breaks[:, :, 0] <= 0, self.breaks[:, :, 1], 0).max(axis=1, initial=0)
        return seconds

    def at_work(self) -> Flags:
        at_work: Flags = (self.available > 0) & (self.away_for() == 0)
        return at_work

    def has_begun(self) -> Flags:
        return (self.worked > 0) | self.at_work()

    def ends(self) -> Floats:
        return self.after_working(slice(None), self.available)

    def after_working(self, analysts: Ints | slice, seconds: Floats) -> Floats:
        """How long from now until they have each worked that long."""
        ends = seconds.copy()
        for start, end in self.breaks[analysts].transpose(1, 2, 0):
            inside = start < ends
            ends[inside] += end[inside] - start[inside]
        return ends

    def working_before(self, until: Floats, rest: float) -> Floats:
        """How long each can work before that many seconds from now. A next shift is taken to go on without end."""
        gaps = np.minimum(self.breaks, until[:, None, None])
        away = np.subtract(gaps[:, :, 1], gaps[:, :, 0], out=np.zeros(gaps.shape[:2]), where=gaps[:, :, 1] < np.inf)
        back = np.where(self.next_start < np.inf, self.next_start, self.ends() + rest)
        seconds: Floats = np.minimum(until - away.sum(axis=1), self.available) + np.maximum(until - back, 0)
        return seconds


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same time as sorted spans that do not touch."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif end > start:
            result.append((start, end))
    return result


def within(spans: Iterable[Span], bounds: Span) -> list[Span]:
    clipped = ((max(start, bounds[0]), min(end, bounds[1])) for start, end in spans)
    return [(start, end) for start, end in clipped if end > start]


def without(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    """What is left of spans that are in order."""
    holes = merged(holes)
    left = []
    for start, end in spans:
        first = bisect_right(holes, start, key=lambda hole: hole[1])
        last = bisect_left(holes, end, key=lambda hole: hole[0])
        for hole_start, hole_end in holes[first:last]:
            left.append((start, hole_start))
            start = hole_end
        left.append((start, end))
    return [(start, end) for start, end in left if end > start]


def windows_around(available: float, breaks: Iterable[Span]) -> list[Span]:
    """The windows, in seconds from now, in which that much working time passes."""
    windows = []
    begins = 0.0
    for start, end in merged(breaks):
        if start - begins >= available:
            break
        windows.append((begins, start))
        available -= start - begins
        begins = end
    return merged([*windows, (begins, begins + available)])


def current_shift(windows: Sequence[Span], now: float, rest: float) -> tuple[list[Span], float]:
    """The windows of the shift under way or starting within `rest` seconds, and when that next changes."""
    for shift in _shifts(windows, rest):
        if shift[-1][1] > now:
            counts_from = shift[0][0] - rest
            return (shift, shift[-1][1]) if counts_from <= now else ([], counts_from)
    return [], math.inf


def _shifts(windows: Sequence[Span], rest: float) -> Iterator[list[Span]]:
    shift: list[Span] = []
    for window in windows:
        if shift and window[0] - shift[-1][1] >= rest:
            yield shift
            shift = []
        shift.append(window)
    if shift:
        yield shift
