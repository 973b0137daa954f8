"""What a manager should know about an allocation."""

from typing import NamedTuple

import numpy as np

from scheduler.kernel import eligibility, layout
from scheduler.kernel.layout import Array
from scheduler.model import warning_messages
from scheduler.model.allocation import REASONS, Allocation
from scheduler.model.backlog import AT_RISK, OVERDUE
from scheduler.model.instance import Instance
from scheduler.model.missing_checkers import without_a_checker
from scheduler.model.obstacles import takers
from shared.plan import MOST_LISTED, PlanWarning

_LIGHT_LOAD = 0.7
AT_RISK_BELOW = 0.8  # chance of being on time
_NEED_A_MANAGER = (
    layout.TOO_LONG,
    layout.NO_SKILL,
    layout.NO_ONE_AVAILABLE,
    layout.PINNED_ANALYST_ABSENT,
    layout.UNKNOWN_TYPE,
    layout.NOT_PERMITTED,
    layout.DECLINED,
)


class Shortfall(NamedTuple):
    seconds: float
    people: int  # who could do the work


def warnings_of(allocation: Allocation) -> list[PlanWarning]:
    return [
        *_load_warnings(allocation),
        *_due_warnings(allocation),
        *_deferral_warnings(allocation),
        *_checker_warnings(allocation),
    ]


def shortfall(allocation: Allocation, left_out: layout.Flags) -> Shortfall:
    """The time that these deferred tasks lack. Only the time of those who could do them counts."""
    instance = allocation.instance
    tasks = np.flatnonzero(left_out)
    _, one_of_each_pool = np.unique(instance.tasks["pool"][tasks], return_index=True)
    able = takers(instance.model, tasks[one_of_each_pool])
    over = allocation.sums(layout.MEAN) - instance.available
    seconds = instance.typical_seconds[left_out].sum() + over[able].sum()
    if instance.backlog:
        seconds += instance.backlog.overload @ instance.staff.typical_pace(instance.available)
    return Shortfall(float(seconds), int(able.sum()))


def at_risk(allocation: Allocation, tasks: Array) -> PlanWarning:
    return _about(allocation.instance, "at_risk", tasks, allocation.assignees[tasks[:MOST_LISTED]])


def _load_warnings(allocation: Allocation) -> list[PlanWarning]:
    instance = allocation.instance
    left_out = instance.reasons == layout.OVERLOAD
    if left_out.any():
        return [_overload(allocation, left_out)]
    queued = allocation.sums(layout.MEAN)
    work = queued.sum()
    time = instance.available.sum()
    if work > max(instance.settings.max_load, 1.0) * time and instance.tasks["locked"].any():
        overfull = _ids(instance, np.flatnonzero(queued > instance.available))
        return [warning_messages.overfull_queues(work - time, overfull)]
    work += instance.typical_seconds[allocation.becoming_ready].sum()
    awaiting_review = instance.typical_seconds[instance.admitted & (allocation.assignees < 0)].sum()
    if work + awaiting_review < _LIGHT_LOAD * time:
        return [warning_messages.underload(time - work)]
    return []


def _overload(allocation: Allocation, left_out: layout.Flags) -> PlanWarning:
    instance = allocation.instance
    tasks = np.flatnonzero(left_out)
    groups = instance.groups_by_task(tasks[:MOST_LISTED])
    unlisted = len(tasks) - len(groups) + _shelved(instance, layout.OVERLOAD)
    declined_by, barred = _time_that_is_barred(allocation, left_out)
    seconds = shortfall(allocation, left_out).seconds
    return warning_messages.overload(seconds, list(groups), groups.get, unlisted, declined_by, barred)


def _time_that_is_barred(allocation: Allocation, left_out: layout.Flags) -> tuple[list[str], list[str]]:
    """Who has time for deferred work but declined it, and who may not do it. That is then the true cause."""
    instance = allocation.instance
    restricted = np.flatnonzero(left_out & (instance.tasks["barred_to"] > instance.tasks["barred_from"]))
    if not len(restricted):
        return [], []
    spare = instance.available - allocation.sums(layout.MEAN)
    declined_by = set()
    barred = set()
    for t in restricted[np.unique(instance.tasks["barred_from"][restricted], return_index=True)[1]]:
        seconds = instance.tasks["work"][t] * instance.model.pace[:, instance.tasks["type"][t]]
        for analyst, obstacle in instance.bars_of(t).tolist():
            if not 0 < seconds[analyst] <= spare[analyst]:
                continue
            if obstacle == eligibility.DECLINED:
                declined_by.add(instance.staff.ids[analyst])
            else:
                barred.add(instance.staff.ids[analyst])
    return sorted(declined_by), sorted(barred)


def _due_warnings(allocation: Allocation) -> list[PlanWarning]:
    """Each lists the earliest due first."""
    instance = allocation.instance
    due = instance.tasks["due"]
    pressing = np.flatnonzero(instance.tasks["pressing"])
    if not len(pressing):
        return []
    pressing = pressing[np.argsort(due[pressing], kind="stable")]
    is_overdue = instance.stated_due[pressing] <= 0
    is_doubtful = allocation.outlook["on_time"] < AT_RISK_BELOW
    if (unready := instance.tasks["not_ready"] > 0).any():
        is_doubtful[unready] = (allocation.earliest_ends + np.sqrt(instance.tasks["variance"]) > due)[unready]
    is_at_risk = ~is_overdue & is_doubtful[pressing]
    warnings = []
    for code, tasks, column in (("overdue", pressing[is_overdue], OVERDUE), ("at_risk", pressing[is_at_risk], AT_RISK)):
        if not len(tasks):
            continue
        shelved = 0
        if instance.backlog:
            shelved = round(instance.backlog.totals[column])
        warnings.append(_about(instance, code, tasks, allocation.assignees[tasks[:MOST_LISTED]], shelved))
    return warnings


def _deferral_warnings(allocation: Allocation) -> list[PlanWarning]:
    instance = allocation.instance
    if instance.admitted.all():
        return []
    warnings = []
    for reason in _NEED_A_MANAGER:
        tasks = np.flatnonzero(instance.reasons == reason)
        if len(tasks):
            analysts = _behind_deferral(instance, reason, tasks[:MOST_LISTED])
            warnings.append(_about(instance, REASONS[reason], tasks, analysts, _shelved(instance, reason)))
    if unknown := instance.links.unknown:
        waiting = sorted(unknown)[:MOST_LISTED]
        groups = instance.groups_by_task(np.array([instance.task_index[id_] for id_ in waiting]))
        not_arrived = sorted(set().union(*unknown.values()))
        warnings.append(warning_messages.blocked(waiting, not_arrived, groups.get))
    return warnings


def _checker_warnings(allocation: Allocation) -> list[PlanWarning]:
    instance = allocation.instance
    checks = without_a_checker(allocation)
    if not len(checks):
        return []
    return [_about(instance, "no_checker", checks, instance.tasks["pin"][checks])]


def _behind_deferral(instance: Instance, reason: int, tasks: Array) -> Array:
    """Those who declined these tasks, or else those to whom they are pinned."""
    if reason == layout.DECLINED:
        bars = np.concatenate([instance.bars_of(t) for t in tasks])
        decliners: Array = bars["analyst"][bars["obstacle"] == eligibility.DECLINED]
        return decliners
    return instance.tasks["pin"][tasks]


def _about(instance: Instance, code: str, tasks: Array, analysts: Array, shelved: int = 0) -> PlanWarning:
    groups = instance.groups_by_task(tasks[:MOST_LISTED])
    unlisted = len(tasks) - len(groups) + shelved
    return warning_messages.about_tasks(code, list(groups), groups.get, _ids(instance, analysts), unlisted)


def _shelved(instance: Instance, reason: int) -> int:
    if instance.backlog is None:
        return 0
    return round(instance.backlog.counts.item(reason))


def _ids(instance: Instance, analysts: Array) -> list[str]:
    return [instance.staff.ids[analyst] for analyst in analysts.tolist() if analyst >= 0]
