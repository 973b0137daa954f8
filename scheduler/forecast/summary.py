"""How the day stands, in the figures that a manager asks for."""

import math

import numpy as np

from scheduler.kernel import layout
from scheduler.kernel.layout import Floats
from scheduler.model.allocation import Allocation
from scheduler.model.allocation_warnings import Shortfall, shortfall
from scheduler.model.well_being import well_being_from_sums
from scheduler.team.chances.prospects import Prospects
from shared.board import Summary
from shared.units import HOUR, MINUTE

_USUAL_SHIFT = 8 * HOUR  # when nobody is in to say otherwise
_MORE_TIME_WOULD_NOT_HELP = (
    layout.NO_SKILL,
    layout.PINNED_ANALYST_ABSENT,
    layout.UNKNOWN_TYPE,
    layout.NOT_PERMITTED,
    layout.DECLINED,
)


def well_being(allocation: Allocation) -> Floats:
    """Each analyst's, over their finished and queued work; NaN for one with no work today."""
    return well_being_from_sums(
        allocation.sums(layout.SCORES), allocation.sums(layout.LIKING), allocation.sums(layout.SIZE)
    )


def summary_of(allocation: Allocation, prospects: Prospects) -> Summary:
    instance = allocation.instance
    assigned = allocation.assignees >= 0
    available = instance.available[instance.present]
    stuck = np.isin(instance.reasons, _MORE_TIME_WOULD_NOT_HELP)
    unready = instance.tasks["not_ready"] > 0
    waiting = ~assigned & ~stuck & ~unready
    work = allocation.sums(layout.MEAN).sum() + instance.typical_seconds[waiting | allocation.becoming_ready].sum()
    short_of_time = waiting & ~instance.admitted
    lacking = shortfall(allocation, short_of_time) if short_of_time.any() else Shortfall(0.0, len(available))
    missing = max(lacking.seconds, work + prospects.arriving_seconds - available.sum(), 0.0)
    scores = well_being(allocation)[instance.present]
    scores = scores[~np.isnan(scores)]
    pressing = instance.tasks["pressing"] & (instance.stated_due < np.inf)
    next_shift = float(instance.shifts.next_start.min(initial=math.inf))
    return Summary(
        urgent_tasks=int((instance.priorities == 1).sum()),
        urgent_probability=prospects.all_finished(instance.priorities == 1),
        open_tasks=len(assigned),
        expected_finished=prospects.finished.sum(),
        expected_late=(1 - prospects.on_time[pressing]).sum(),
        deferred_tasks=int((~assigned).sum()),
        blocked_tasks=int(stuck.sum()),
        unready_tasks=int(unready.sum()),
        well_being=scores.mean() if len(scores) else 0.0,
        work_hours=work / HOUR,
        expected_arrival_hours=prospects.arriving_seconds / HOUR,
        days_of_history=prospects.days,
        available_hours=available.sum() / HOUR,
        missing_hours=missing / HOUR,
        overtime_minutes_each=missing / MINUTE / lacking.people if lacking.people else 0.0,
        next_shift_seconds=next_shift if next_shift < math.inf else None,
        people_needed=math.ceil(missing / (np.median(available) if len(available) else _USUAL_SHIFT)),
    )
