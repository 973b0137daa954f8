"""Deferred tasks that an instance leaves out, since they could not change its plan. It knows them only as totals."""

from typing import NamedTuple

from scheduler.kernel.layout import Floats

# The columns of a task's part in the totals. Its weighted scores follow.
TIMED, SECONDS, OVERDUE, AT_RISK, WEIGHT, WEIGHTED_SCORES = range(6)


class Backlog(NamedTuple):
    counts: Floats  # by the reason for deferring
    overload: Floats  # work at efficiency 1 that there is no room for, by type
    totals: Floats
