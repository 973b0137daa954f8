"""Every analyst's current shift, as arrays, so that the passing of time costs no loop."""

import math

import numpy as np

from scheduler.kernel.layout import Floats, Ints
from scheduler.model.shifts import Shifts, Span, current_shift, merged, within
from shared.units import DAY


class ShiftArrays:
    def __init__(self, analysts: int, rest: float) -> None:
        self._rest = rest
        self._starts = np.zeros((analysts, 1))
        self._ends = np.zeros((analysts, 1))
        self._windows: list[list[Span]] = [[] for _ in range(analysts)]
        self._next_start = np.full(analysts, np.inf)
        self.holds_from = np.zeros(analysts)
        self.holds_until = np.zeros(analysts)
        self.day_began = np.zeros(analysts)  # work finished since then counts towards the shift

    def outdated(self, now: float) -> list[int]:
        return np.flatnonzero((now >= self.holds_until) | (now < self.holds_from)).tolist()

    def set(self, row: int, windows: list[Span], now: float) -> None:
        shift, until = current_shift(windows, now, self._rest)
        if (extra := len(shift) - self._starts.shape[1]) > 0:
            self._starts = np.pad(self._starts, ((0, 0), (0, extra)))
            self._ends = np.pad(self._ends, ((0, 0), (0, extra)))
        self._windows[row] = windows
        after = shift[-1][1] if shift else now
        self._next_start[row] = next((start for start, _ in windows if start >= after), math.inf)
        self._starts[row] = 0
        self._ends[row] = 0
        for column, (start, end) in enumerate(shift):
            self._starts[row, column] = start
            self._ends[row, column] = end
        # A shift with no end in sight would otherwise remember its finished work for ever.
        midnight = now // DAY * DAY
        self.day_began[row] = max(midnight - DAY, shift[0][0] - self._rest if shift else 0.0)
        self.holds_from[row] = now
        self.holds_until[row] = min(until, midnight + DAY)

    def shifts(self, now: float) -> Shifts:
        ahead = self._ends - np.maximum(self._starts, now)
        behind = np.minimum(self._ends, now) - np.maximum(self._starts, self.day_began[:, None])
        return Shifts(
            available=np.maximum(ahead, 0).sum(axis=1),
            breaks=self._breaks(now),
            worked=np.maximum(behind, 0).sum(axis=1),
            next_start=self._next_start - now,
        )

    def someone_works_throughout(self, span: Span) -> bool:
        return bool(((self._starts <= span[0]) & (self._ends > span[1])).any())

    def when_anyone_works(self, span: Span) -> list[Span]:
        return merged(part for windows in self._windows for part in within(windows, span))

    def worked(self, rows: Ints, since: Floats, now: float) -> Floats:
        spans = np.minimum(self._ends[rows], now) - np.maximum(self._starts[rows], since[:, None])
        seconds: Floats = np.maximum(spans, 0).sum(axis=1)
        return seconds

    def _breaks(self, now: float) -> Floats:
        """The gap before each window, in seconds from now. A gap that has passed has no length."""
        breaks = np.zeros((*self._starts.shape, 2))
        breaks[:, 1:, 0] = np.maximum(self._ends[:, :-1] - now, 0)
        breaks[:, :, 1] = np.maximum(self._starts - now, breaks[:, :, 0])
        return breaks
