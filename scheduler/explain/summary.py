"""How the day stands, in the figures that a manager asks for."""

import math

import numpy as np

from scheduler.kernel import layout
from scheduler.kernel.layout import Floats
from scheduler.repair import Allocation
from scheduler.warnings import missing_seconds
from shared.board import Summary


def well_being(allocation: Allocation) -> Floats:
    """Each analyst's mean precision times mean preference; NaN for one with no work today."""
    sums = allocation.queues.sums[: len(allocation.instance.available)]
    product, size = sums[:, layout.SCORES] * sums[:, layout.LIKING], sums[:, layout.SIZE]
    result: Floats = np.divide(product, size * size, out=np.full(len(size), np.nan), where=size > 1e-9)
    return result


def completion(allocation: Allocation, chosen: layout.Records | bool = True) -> Floats:
    """Each analyst's chance of finishing all of the chosen tasks in their queue."""
    chances, counted = np.ones(len(allocation.instance.available)), (allocation.owner >= 0) & chosen
    np.minimum.at(chances, allocation.owner[counted], allocation.outlook[0][counted, 2])
    return chances


def summary_of(allocation: Allocation) -> Summary:
    instance, assigned = allocation.instance, allocation.owner >= 0
    urgent, available = instance.priorities == 1, instance.available[instance.present]
    blocked = np.isin(instance.reasons, (layout.NO_SKILL, layout.PINNED_ANALYST_ABSENT, layout.UNKNOWN_TYPE))
    waiting = ~assigned & ~blocked
    work = (
        allocation.queues.sums[: len(instance.available), layout.MEAN].sum() + instance.typical_seconds[waiting].sum()
    )
    short_of_time = waiting & ~instance.admitted
    missing, helpers = missing_seconds(allocation, short_of_time) if short_of_time.any() else (0.0, len(available))
    missing = max(missing, work - available.sum(), 0.0)
    scores = well_being(allocation)[instance.present]
    scores = scores[~np.isnan(scores)]
    return Summary(
        urgent_tasks=int(urgent.sum()),
        urgent_probability=float(completion(allocation, urgent).prod() * assigned[urgent].all()),
        open_tasks=len(assigned),
        expected_finished=allocation.outlook[0][assigned, 2].sum(),
        expected_late=(1 - allocation.outlook[0][instance.tasks["due"] <= instance.model.horizon, 3]).sum(),
        deferred_tasks=int((~assigned).sum()),
        blocked_tasks=int(blocked.sum()),
        well_being=scores.mean() if len(scores) else 0.0,
        work_hours=work / 3600,
        available_hours=available.sum() / 3600,
        missing_hours=missing / 3600,
        overtime_minutes_each=missing / 60 / helpers if helpers else 0.0,
        people_needed=math.ceil(missing / (np.median(available) if len(available) else 8 * 3600)),
    )
