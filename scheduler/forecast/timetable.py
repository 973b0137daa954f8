"""One likely course of the shift, to draw: the queues, with the work that is not ready yet fitted in among them.

Any one future has too much luck in it to show, and each task's usual time and taker, put side by side, would overlap.
So the futures say only who is likely to take a task and about when, and it is then given its mean length.
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterable
from itertools import islice

import numpy as np

from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.kernel.layout import NOBODY, Floats
from scheduler.model.instance import Instance

_MOST_EXPECTED = 1_000  # tasks, the soonest first
_TAKERS_TRIED = 5

Times = dict[int, tuple[float, float]]
"""Each task's start and end."""


class _Lane:
    """One analyst's day, laid out from now on. What is laid out never moves."""

    def __init__(
        self, instance: Instance, analyst: int, queue: Iterable[int], usual_starts: Floats, times: Times
    ) -> None:
        self._tasks = instance.tasks
        self._pace = instance.model.pace[analyst]
        self._breaks = instance.model.breaks[analyst].tolist()
        self._leaves = instance.shifts.ends()[analyst]
        self._usual_starts = usual_starts
        self._times = times
        self._queue = deque(queue)
        self._free_at = 0.0

    def offer_for(self, t: int, wanted: float) -> tuple[bool, float]:
        """If it is wanted at that time: whether their day would then run over, and when it could start."""
        count, free_at = self._queued_before(t, wanted)
        behind = sum(map(self._seconds, islice(self._queue, count, None)))
        start, end = self._span(max(free_at, wanted), self._seconds(t) + behind)
        return end > self._leaves, start

    def fit_in(self, t: int, wanted: float) -> None:
        count, _ = self._queued_before(t, wanted)
        for _ in range(count):
            self._lay_out(self._queue.popleft())
        self._lay_out(t, wanted)

    def lay_out_queue(self, as_far_as: int | None = None) -> None:
        while self._queue and as_far_as not in self._times:
            self._lay_out(self._queue.popleft())

    def _queued_before(self, expected: int, wanted: float) -> tuple[int, float]:
        """How many queued tasks usually start before it, or would be half done when it is wanted; and when they end."""
        count = 0
        free_at = self._free_at
        for t in self._queue:
            start, end = self._span(free_at, self._seconds(t))
            goes_first = self._tasks["in_hand"][t] or self._usual_starts[t] < self._usual_starts[expected]
            if not goes_first and (start + end) / 2 > wanted:
                break
            count += 1
            free_at = end
        return count, free_at

    def _lay_out(self, t: int, not_before: float = 0.0) -> None:
        self._times[t] = self._span(max(self._free_at, not_before), self._seconds(t))
        self._free_at = self._times[t][1]

    def _seconds(self, t: int) -> float:
        return float(self._tasks["work"][t] * self._pace[self._tasks["type"][t]])

    def _span(self, start: float, seconds: float) -> tuple[float, float]:
        end = start + seconds
        for begins, ends in self._breaks:
            if begins <= start < ends:
                start = ends
                end = start + seconds
            elif start < begins < end:
                end += ends - begins
        return start, end


class Timetable:
    def __init__(self, forecast: ShiftForecast) -> None:
        self.expected: dict[int, list[int]] = {}  # by analyst, in order
        self._allocation = forecast.allocation
        self._instance = instance = forecast.allocation.instance
        self._times: Times = {}
        unready = np.flatnonzero(instance.tasks["not_ready"])
        if not len(unready):
            return
        self._queues = dict(self._allocation.in_working_order())
        self._lanes: dict[int, _Lane] = {}
        self._takers = self._allocation.assignees.copy()
        self._links: defaultdict[int, list[tuple[int, bool]]] = defaultdict(list)
        for dependent, prerequisite, is_checked in instance.links.pairs.tolist():
            self._links[dependent].append((prerequisite, is_checked))
        self._rivals = {t: rivals for rivals in instance.rivals.sets for t in rivals}

        playings = forecast.playings
        # A task starts after what it waits for in every future, so its median start is the later too.
        self._usual_starts = np.sort(playings.starts, axis=0)[len(playings.starts) // 2]
        for t in unready[np.argsort(self._usual_starts[unready], kind="stable")][:_MOST_EXPECTED].tolist():
            if self._usual_starts[t] < math.inf:
                counts = np.bincount(playings.takers[:, t] + 1)[1:]
                likeliest = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
                self._fit_in(t, likeliest.tolist())
        for lane in self._lanes.values():
            lane.lay_out_queue()

    def times(self, t: int) -> tuple[float, float]:
        """Its start and end. Both are 0 for a task that is neither queued nor expected."""
        start, end = self._times.get(t) or self._allocation.outlook.item(t)[:2]
        return round(start, 3), round(end, 3)

    def _fit_in(self, t: int, likeliest: list[int]) -> None:
        """It goes to the likeliest of those who could start it soonest, and finish it before they leave."""
        barred = self._barred_from(t)
        analysts = [analyst for analyst in likeliest if analyst not in barred][:_TAKERS_TRIED]
        if not analysts:
            return
        wanted = max([self._usual_starts.item(t), *(self._end_of(prerequisite) for prerequisite, _ in self._links[t])])
        analyst = min(analysts, key=lambda each: self._lane(each).offer_for(t, wanted))
        self._lane(analyst).fit_in(t, wanted)
        self._takers[t] = analyst
        self.expected.setdefault(analyst, []).append(t)

    def _barred_from(self, check: int) -> set[int]:
        """Whoever is drawn doing its work, or another check of that."""
        work = [prerequisite for prerequisite, is_checked in self._links[check] if is_checked]
        rivals = self._rivals.get(check, {})
        other_checks = [t for t, whole in rivals.items() if whole != rivals[check]]
        return set(self._takers[work + other_checks].tolist())

    def _end_of(self, t: int) -> float:
        analyst = int(self._takers[t])
        if analyst == NOBODY:
            return 0.0
        self._lane(analyst).lay_out_queue(as_far_as=t)
        return self._times[t][1]

    def _lane(self, analyst: int) -> _Lane:
        if analyst not in self._lanes:
            queue = self._queues[analyst].tolist() if analyst in self._queues else []
            # A queue keeps its order, so a task is drawn as early as any behind it that a colleague would take.
            self._usual_starts[queue[::-1]] = np.minimum.accumulate(self._usual_starts[queue[::-1]])
            self._lanes[analyst] = _Lane(self._instance, analyst, queue, self._usual_starts, self._times)
        return self._lanes[analyst]
