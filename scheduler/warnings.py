"""What a manager should know about an allocation."""

from collections.abc import Sequence

import numpy as np

from scheduler.kernel import layout
from scheduler.repair import REASONS, Allocation
from shared.plan import PlanWarning

_LIGHT_LOAD = 0.7
_AT_RISK_BELOW = 0.8
_NAMED = 10
_ADVICE = {
    layout.TOO_LONG: "Too long for anyone's remaining time: {}. Split the work or extend a shift.",
    layout.NO_SKILL: "Nobody who may take it has the skill: {}. Change an efficiency or a pin.",
    layout.NO_ONE_AVAILABLE: "Nobody who can do it has time left: {}. Add or extend a shift.",
    layout.PINNED_ANALYST_ABSENT: "Pinned to someone with no time left: {}. Unpin it or pin it to someone else.",
    layout.UNKNOWN_TYPE: "Of a type that is not configured: {}. Add the type to task_types.",
}


def warnings_of(allocation: Allocation) -> list[PlanWarning]:
    instance = allocation.instance
    warnings = _load_warnings(allocation) + _due_warnings(allocation)
    if not instance.admitted.all():
        for reason, advice in _ADVICE.items():
            if len(ids := instance.task_ids[instance.reasons == reason]):
                warnings.append(PlanWarning(code=REASONS[reason], message=advice.format(some_of(ids))))
    return warnings


def some_of(ids: Sequence[str] | layout.Records) -> str:
    more = f" and {len(ids) - _NAMED:,} more" if len(ids) > _NAMED else ""
    return ", ".join(ids[:_NAMED]) + more


def _load_warnings(allocation: Allocation) -> list[PlanWarning]:
    instance = allocation.instance
    queued = allocation.queues.sums[: len(instance.available), layout.MEAN]
    work, time = queued.sum(), instance.available.sum()
    left_out = instance.reasons == layout.OVERLOAD
    if left_out.any():
        missing, _ = missing_seconds(allocation, left_out)
        message = f"{hours(missing)} hours are missing. Deferred: {some_of(instance.task_ids[left_out])}."
        return [PlanWarning(code="overload", message=message)]
    if work > max(instance.settings.max_load, 1.0) * time and instance.tasks["keeper"].max() >= 0:
        return [PlanWarning(code="overload", message=f"{hours(work - time)} hours are missing.")]
    if work + instance.typical_seconds[instance.admitted & (allocation.owner < 0)].sum() < _LIGHT_LOAD * time:
        return [PlanWarning(code="underload", message=f"{hours(time - work)} hours are spare.")]
    return []


def missing_seconds(allocation: Allocation, left_out: layout.Records) -> tuple[float, int]:
    """The time that these deferred tasks lack, and how many people could do them. Only their time counts."""
    instance = allocation.instance
    able = instance.staff.pace[:, np.unique(instance.tasks["kind"][left_out])].any(axis=1) & (instance.available > 0)
    over = allocation.queues.sums[: len(able), layout.MEAN] - instance.available
    return float(instance.typical_seconds[left_out].sum() + over[able].sum()), int(able.sum())


def _due_warnings(allocation: Allocation) -> list[PlanWarning]:
    overdue, at_risk = late_tasks(allocation)
    messages = {
        "overdue": overdue and f"Past their due time: {some_of(overdue)}.",
        "at_risk": at_risk
        and f"At risk of missing their due time: {some_of(at_risk)}. Pin, split or escalate them, or add time.",
    }
    return [PlanWarning(code=code, message=message) for code, message in messages.items() if message]


def late_tasks(allocation: Allocation) -> tuple[list[str], list[str]]:
    """The tasks that are overdue, and those at risk, earliest due first."""
    instance = allocation.instance
    due = instance.tasks["due"]
    pressing = np.flatnonzero(due <= instance.model.horizon)
    if not len(pressing):
        return [], []
    pressing = pressing[np.argsort(due[pressing], kind="stable")]
    overdue, unsure = due[pressing] <= 0, allocation.outlook[0][pressing, 3] < _AT_RISK_BELOW
    return instance.task_ids[pressing[overdue]].tolist(), instance.task_ids[pressing[unsure & ~overdue]].tolist()


def hours(seconds: float) -> str:
    return f"{max(seconds / 3600, 0.1):.1f}"
