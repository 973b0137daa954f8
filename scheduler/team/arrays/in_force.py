"""What the passing of time does to open tasks: they age, stay with whoever began them, and are worked on."""

import numpy as np

from scheduler.kernel.eligibility import NO_OBSTACLE
from scheduler.kernel.layout import NOBODY, Array, Floats
from scheduler.model.obstacles import obstacles
from scheduler.model.overrun import work_left
from scheduler.model.shifts import Shifts
from scheduler.model.staff import Staff
from scheduler.model.task_arrays import TaskArrays
from scheduler.team.arrays.handover import let_pass
from scheduler.team.arrays.shift_arrays import ShiftArrays
from scheduler.team.state.working_time import WorkingTime
from shared.units import HOUR, MINUTE

# What time acts on, beside what the kernel reads.
LIVE = np.dtype(
    [
        ("serial", "i8"),
        ("arrived", "f8"),
        ("holder", "i4"),
        ("returns_to", "i4"),
        ("in_hand_since", "f8"),
        ("shared", "?"),
    ],
    align=True,
)

_BEST_BY_AGE = 2  # age never makes a task priority 1
# Work in hand is silent once it has gone unreported for both this many times its estimate and this many spreads more.
_SILENT_ESTIMATES = 2.5
_SILENT_SPREADS = 3.0


def bring_to(
    now: float,
    tasks: TaskArrays,
    live: Array,
    staff: Staff,
    shift_arrays: ShiftArrays,
    shifts: Shifts,
    working_time: WorkingTime,
) -> None:
    """Change the tasks' records from what was said of them to the values in force."""
    records = tasks.records
    records["due"] -= now
    _age(staff, records, working_time.since(live["arrived"], now))
    records["inertia"][records["priority"] > 1] *= staff.tuning.ordinary_inertia
    published = records["incumbent"].copy()
    records["keeper"] = np.where(live["holder"] >= 0, live["holder"], live["returns_to"])
    returned = _keep(staff, tasks, live["returns_to"], shifts.available * shifts.at_work())
    held = _keep(staff, tasks, live["holder"], shifts.available)
    _advance(staff, records, live, held[~np.isnan(live["in_hand_since"][held])], shift_arrays, now)
    let_pass(records, live["shared"], staff.pace, shifts)
    passed = returned[records["may_pass"][returned] & (published[returned] >= 0)]
    records["incumbent"][passed] = published[passed]  # or it would go back and forth


def _age(staff: Staff, records: Array, working_seconds: Floats) -> None:
    gained = working_seconds // (staff.settings.ageing_hours * HOUR)
    records["priority"] = np.maximum(records["priority"] - gained, np.minimum(records["priority"], _BEST_BY_AGE))


def _keep(staff: Staff, tasks: TaskArrays, claimants: Array, available: Floats) -> Array:
    """Leave each task with its claimant, as started, if they can carry on with it. Returns those tasks."""
    claimed = np.flatnonzero(claimants >= 0)
    if not len(claimed):
        return claimed
    analysts = claimants[claimed]
    records = tasks.records.take(claimed)
    able = obstacles(records, analysts, staff.pace, tasks.bars.barred, available) == NO_OBSTACLE
    able &= (records["not_ready"] == 0) & ((records["pin"] == NOBODY) | (records["pin"] == analysts))
    kept: Array = claimed[able]
    tasks.records["incumbent"][kept] = claimants[kept]
    tasks.records["started"][kept] = True
    return kept


def _advance(staff: Staff, records: Array, live: Array, in_hand: Array, shift_arrays: ShiftArrays, now: float) -> None:
    """Assume that work in hand has gone on since it was last reported, and is not over."""
    holders = live["holder"][in_hand]
    pace = staff.pace[holders, records["type"][in_hand]]
    work = records["work"][in_hand]
    worked = shift_arrays.worked(holders, live["in_hand_since"][in_hand], now) / pace
    left = work_left(work, records["variance"][in_hand], worked)
    spreads = _SILENT_SPREADS * np.sqrt(records["variance"][in_hand])
    patience = staff.settings.patience_minutes * MINUTE / pace
    is_silent = worked > np.maximum(_SILENT_ESTIMATES * work, work + np.maximum(spreads, patience))
    left[is_silent] = np.maximum(left, work)[is_silent]  # nothing suggests that it has gone on at all
    records["silent"][in_hand] = is_silent
    records["variance"][in_hand] *= np.minimum(left / work, 1)
    records["size"][in_hand] *= np.maximum(left / work, 1)  # it has proved to be a larger task
    records["work"][in_hand] = left
    records["in_hand"][in_hand] = True
