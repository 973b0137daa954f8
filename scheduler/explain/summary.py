"""How the day stands, in the figures that a manager asks for."""

import math

import numpy as np

from scheduler.kernel import layout
from scheduler.kernel.layout import Flags, Floats
from scheduler.model.allocation import Allocation
from scheduler.model.warnings import Shortfall, shortfall
from shared.board import Summary
from shared.units import HOUR, MINUTE

_USUAL_SHIFT = 8 * HOUR  # when nobody is in to say otherwise
_MORE_TIME_WOULD_NOT_HELP = (layout.NO_SKILL, layout.PINNED_ANALYST_ABSENT, layout.UNKNOWN_TYPE)


def well_being(allocation: Allocation) -> Floats:
    """Each analyst's mean precision times mean preference; NaN for one with no work today."""
    product = allocation.sums(layout.SCORES) * allocation.sums(layout.LIKING)
    size = allocation.sums(layout.SIZE)
    result: Floats = np.divide(product, size * size, out=np.full(len(size), np.nan), where=size > 1e-9)
    return result


def completion(allocation: Allocation, chosen: Flags | bool = True) -> Floats:
    """Each analyst's chance of finishing all of the chosen tasks in their queue."""
    chances = np.ones(len(allocation.instance.available))
    counted = (allocation.assignees >= 0) & chosen
    np.minimum.at(chances, allocation.assignees[counted], allocation.outlook["probability"][counted])
    return chances


def summary_of(allocation: Allocation) -> Summary:
    instance = allocation.instance
    assigned = allocation.assignees >= 0
    urgent = instance.priorities == 1
    available = instance.available[instance.present]
    stuck = np.isin(instance.reasons, _MORE_TIME_WOULD_NOT_HELP)
    waiting = ~assigned & ~stuck
    work = allocation.sums(layout.MEAN).sum() + instance.typical_seconds[waiting].sum()
    short_of_time = waiting & ~instance.admitted
    lacking = shortfall(allocation, short_of_time) if short_of_time.any() else Shortfall(0.0, len(available))
    missing = max(lacking.seconds, work - available.sum(), 0.0)
    scores = well_being(allocation)[instance.present]
    scores = scores[~np.isnan(scores)]
    pressing = instance.tasks["due"] <= instance.model.horizon
    return Summary(
        urgent_tasks=int(urgent.sum()),
        urgent_probability=float(completion(allocation, urgent).prod()) if assigned[urgent].all() else 0.0,
        open_tasks=len(assigned),
        expected_finished=allocation.outlook["probability"][assigned].sum(),
        expected_late=(1 - allocation.outlook["on_time"][pressing]).sum(),
        deferred_tasks=int((~assigned).sum()),
        blocked_tasks=int(stuck.sum()),
        well_being=scores.mean() if len(scores) else 0.0,
        work_hours=work / HOUR,
        available_hours=available.sum() / HOUR,
        missing_hours=missing / HOUR,
        overtime_minutes_each=missing / MINUTE / lacking.people if lacking.people else 0.0,
        people_needed=math.ceil(missing / (np.median(available) if len(available) else _USUAL_SHIFT)),
    )
