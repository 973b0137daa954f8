"""An allocation written out as a plan."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from scheduler.kernel.layout import LIKING, SCORES, SIZE
from scheduler.repair import Allocation
from scheduler.warnings import warnings_of
from shared.plan import Deferred, Plan, PlannedTask, Queue, Score, Search
from shared.revision import Deferral

_GONE = (0.0, 0.0, 1.0, math.nan)
_LARGEST_LOG = 700.0


def plan_of(allocation: Allocation, search: Search) -> Plan:
    return plan_listing(allocation, allocation.task_lists(), allocation.deferrals(), search)


def plan_listing(
    allocation: Allocation,
    lists: Mapping[str, Sequence[str]],
    deferred: Mapping[str, Deferral],
    search: Search,
) -> Plan:
    """A plan with these very lists. A published one may still name a task or analyst that has just gone."""
    instance = allocation.instance
    ids = instance.staff.ids
    timings, log_utilities = allocation.outlook
    timing = dict(zip(instance.task_ids, timings.tolist(), strict=True))
    sums = allocation.queues.sums[: len(ids)]
    means = np.divide(sums, sums[:, [SIZE]], out=np.zeros_like(sums), where=sums[:, [SIZE]] > 0)
    figures = dict(zip(ids, np.column_stack([instance.available, means[:, [SCORES, LIKING]]]).tolist(), strict=True))
    queues = [
        _queue(
            analyst,
            figures.get(analyst, (0, 0, 0)),
            {t: timing.get(t, _GONE) for t in lists.get(analyst, ())},
        )
        for analyst in [*ids, *(lists.keys() - figures.keys())]
    ]
    logs = log_utilities[instance.present]
    return Plan(
        analysts=queues,
        deferred=[Deferred(id=task, **deferral) for task, deferral in deferred.items()],
        warnings=warnings_of(allocation),
        score=Score(
            log_utility=logs.sum(),
            objective=allocation.objective,
            completion_probability=float(np.prod([queue.completion_probability for queue in queues])),
            fairness_gap=np.ptp(np.exp(logs.clip(max=_LARGEST_LOG))) if len(logs) else 0.0,
        ),
        search=search,
    )


def _queue(analyst: str, figures: Sequence[float], timings: Mapping[str, Sequence[float]]) -> Queue:
    available, precision, preference = figures
    tasks = [
        PlannedTask(
            id=task,
            start_seconds=start,
            end_seconds=end,
            probability=probability,
            on_time_probability=None if math.isnan(on_time) else on_time,
        )
        for task, (start, end, probability, on_time) in timings.items()
    ]
    return Queue(
        id=analyst,
        available_seconds=available,
        completion_probability=tasks[-1].probability if tasks else 1.0,
        precision=precision,
        preference=preference,
        tasks=tasks,
    )
