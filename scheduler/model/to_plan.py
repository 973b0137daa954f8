"""An allocation written out as a plan."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from scheduler.kernel.layout import LIKING, SCORES, SIZE
from scheduler.model.allocation import Allocation
from scheduler.model.allocation_warnings import warnings_of
from shared.plan import Deferred, Plan, PlannedTask, Queue, Score, Search
from shared.revision import Deferral

LARGEST_LOG = 700.0  # exp overflows a little above this


def plan_of(allocation: Allocation, search: Search) -> Plan:
    return plan_listing(allocation, allocation.task_lists(), allocation.deferrals(), search)


def plan_listing(
    allocation: Allocation,
    lists: Mapping[str, Sequence[str]],
    deferred: Mapping[str, Deferral],
    search: Search,
) -> Plan:
    """A plan with these very lists. A published one may still name a task or analyst that has just gone."""
    ids = allocation.instance.staff.ids
    queues = [_queue(allocation, analyst, lists.get(analyst, ())) for analyst in [*ids, *(lists.keys() - ids)]]
    logs = allocation.log_utilities.whole[allocation.instance.present]
    return Plan(
        analysts=queues,
        deferred=[Deferred(id=task, **deferral) for task, deferral in deferred.items()],
        warnings=warnings_of(allocation),
        score=Score(
            log_utility=allocation.log_utility,
            objective=allocation.objective,
            completion_probability=float(np.prod([queue.completion_probability for queue in queues])),
            fairness_gap=np.ptp(np.exp(logs.clip(max=LARGEST_LOG))) if len(logs) else 0.0,
        ),
        search=search,
    )


def _queue(allocation: Allocation, analyst: str, ids: Sequence[str]) -> Queue:
    tasks = [_planned_task(allocation, id_) for id_ in ids]
    queue = Queue(
        id=analyst,
        available_seconds=0,
        completion_probability=tasks[-1].probability if tasks else 1.0,
        precision=0,
        preference=0,
        tasks=tasks,
    )
    row = allocation.instance.staff.index.get(analyst)
    if row is not None:
        queue.name = allocation.instance.staff.names[row]
        queue.available_seconds = float(allocation.instance.available[row])
        sums = allocation.queues.sums[row].tolist()
        if sums[SIZE] > 0:
            queue.precision = sums[SCORES] / sums[SIZE]
            queue.preference = sums[LIKING] / sums[SIZE]
    return queue


def _planned_task(allocation: Allocation, id_: str) -> PlannedTask:
    t = allocation.instance.task_index.get(id_)
    if t is None:
        return PlannedTask(id=id_, start_seconds=0, end_seconds=0, probability=1)
    start, end, probability, on_time = allocation.outlook.item(t)
    return PlannedTask(
        id=id_,
        start_seconds=start,
        end_seconds=end,
        probability=probability,
        on_time_probability=None if math.isnan(on_time) else on_time,
    )
