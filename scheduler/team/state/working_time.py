"""When anyone on the team was at work. A task ages only then."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from scheduler.kernel.layout import Floats
from scheduler.model.shifts import Span, merged, within

_MOST_SPANS = 200  # months of days, by when every task has aged all that it can


@dataclass(slots=True)
class WorkingTime:
    spans: list[Span] = field(default_factory=list)
    at_work_since: float | None = None  # the start of a span that is not over

    @classmethod
    def of(cls, spans: list[Span], now: float, is_at_work: bool) -> Self:
        spans = merged(spans)[-_MOST_SPANS:]
        if not is_at_work:
            return cls(spans)
        if spans and spans[-1][1] == now:
            return cls(spans[:-1], spans[-1][0])
        return cls(spans, now)

    def is_at_work_since(self, time: float) -> bool:
        return self.at_work_since is not None and self.at_work_since <= time

    def until(self, now: float) -> list[Span]:
        under_way = [] if self.at_work_since is None else [(self.at_work_since, now)]
        return within([*self.spans, *under_way], (0, now))

    def since(self, times: Floats, now: float) -> Floats:
        """The working seconds from each time until now."""
        spans = np.array(self.until(now))
        if not len(spans):
            return np.zeros(len(times))
        totals = np.concatenate([[0], (spans[:, 1] - spans[:, 0]).cumsum()])
        seconds: Floats = totals[-1] - np.interp(times, spans.ravel(), totals.repeat(2)[1:-1])
        return seconds
