"""When started work may be handed on, for the sake of its due time."""

import numpy as np

from scheduler.kernel.layout import Array, Flags, Floats
from scheduler.model.shifts import Shifts

_SPREADS = 2.0  # by which work that came back must be able to overrun, and still be on time


def let_pass(records: Array, is_shared: Flags, pace: Floats, shifts: Shifts) -> None:
    """If it would be late once its analyst is back; or if it came back to them, and is at risk behind more."""
    started = np.flatnonzero(records["started"] & (records["incumbent"] >= 0))
    tasks = records.take(started)
    if not (tasks["due"] < np.inf).any():
        return
    analysts = tasks["incumbent"]
    paces = pace[analysts, tasks["type"]]
    seconds = tasks["work"] * paces
    away = shifts.away_for()[analysts]
    may_pass = (away > 0) & (away + seconds > tasks["due"])

    load = np.bincount(analysts, seconds, len(pace))[analysts]
    ends = shifts.after_working(analysts, load + _SPREADS * np.sqrt(tasks["variance"]) * paces)
    must_wait = (load > seconds) | (shifts.after_working(analysts, seconds) > seconds)
    may_pass |= is_shared[started] & ~tasks["in_hand"] & must_wait & (ends > tasks["due"])
    records["may_pass"][started] = may_pass
