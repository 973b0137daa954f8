"""What a manager should know about an allocation."""

import re
from typing import NamedTuple

import numpy as np

from scheduler.kernel import eligibility, layout
from scheduler.model.allocation import REASONS, Allocation
from scheduler.model.backlog import AT_RISK, OVERDUE
from scheduler.model.instance import Instance
from scheduler.model.obstacles import takers
from shared.errors import some_of
from shared.plan import PlanWarning
from shared.units import HOUR

_LIGHT_LOAD = 0.7
AT_RISK_BELOW = 0.8  # chance of being on time
_ADVICE = {
    layout.TOO_LONG: "Too long for anyone's remaining time: {}. Split the work or extend a shift.",
    layout.NO_SKILL: "Nobody who may take it has the skill: {}. Change an efficiency or a pin.",
    layout.NO_ONE_AVAILABLE: "Nobody who can do it has time left: {}. Add or extend a shift.",
    layout.PINNED_ANALYST_ABSENT: "Pinned to someone with no time left: {}. Unpin it or pin it to someone else.",
    layout.UNKNOWN_TYPE: "Of a type that is not configured: {}. Add the type to task_types.",
    layout.NOT_PERMITTED: "Nobody with the skill may do it: {}. Qualify someone, or change a rule or a pin.",
    layout.DECLINED: "Declined by everyone who could do it: {}. Pin it to one of them, or cancel it.",
}


class Shortfall(NamedTuple):
    seconds: float
    people: int  # who could do the work


class LateTasks(NamedTuple):
    """Earliest due first."""

    overdue: list[str]
    at_risk: list[str]


def warnings_of(allocation: Allocation) -> list[PlanWarning]:
    return _load_warnings(allocation) + _due_warnings(allocation) + _deferral_warnings(allocation)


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


def late_tasks(allocation: Allocation) -> LateTasks:
    instance = allocation.instance
    due = instance.tasks["due"]
    pressing = np.flatnonzero(instance.tasks["pressing"])
    if not len(pressing):
        return LateTasks([], [])
    pressing = pressing[np.argsort(due[pressing], kind="stable")]
    overdue = instance.stated_due[pressing] <= 0
    is_doubtful = allocation.outlook["on_time"] < AT_RISK_BELOW
    if (unready := instance.tasks["not_ready"] > 0).any():
        is_doubtful[unready] = (allocation.earliest_ends + np.sqrt(instance.tasks["variance"]) > due)[unready]
    at_risk = ~overdue & is_doubtful[pressing]
    return LateTasks(instance.task_ids[pressing[overdue]].tolist(), instance.task_ids[pressing[at_risk]].tolist())


def without_hours(warning: PlanWarning) -> tuple[str, str]:
    """What a warning says apart from the hours that it opens with."""
    return warning.code, re.sub(r"^[\d.]+ hours", "", warning.message)


def _load_warnings(allocation: Allocation) -> list[PlanWarning]:
    instance = allocation.instance
    left_out = instance.reasons == layout.OVERLOAD
    if left_out.any():
        missing = _hours(shortfall(allocation, left_out).seconds)
        message = f"{missing} hours are missing. Deferred: {_named(instance, layout.OVERLOAD)}."
        message += _time_that_is_barred(allocation, left_out)
        return [PlanWarning(code="overload", message=message)]
    work = allocation.sums(layout.MEAN).sum()
    time = instance.available.sum()
    if work > max(instance.settings.max_load, 1.0) * time and instance.tasks["locked"].any():
        return [PlanWarning(code="overload", message=f"{_hours(work - time)} hours are missing.")]
    work += instance.typical_seconds[allocation.becoming_ready].sum()
    awaiting_review = instance.typical_seconds[instance.admitted & (allocation.assignees < 0)].sum()
    if work + awaiting_review < _LIGHT_LOAD * time:
        return [PlanWarning(code="underload", message=f"{_hours(time - work)} hours are spare.")]
    return []


def _time_that_is_barred(allocation: Allocation, left_out: layout.Flags) -> str:
    """Where someone has time for deferred work, what keeps it from them is the true cause."""
    instance = allocation.instance
    restricted = np.flatnonzero(left_out & (instance.tasks["barred_to"] > instance.tasks["barred_from"]))
    if not len(restricted):
        return ""
    spare = instance.available - allocation.sums(layout.MEAN)
    causes: dict[str, set[str]] = {"declined some": set(), "not permitted to do some": set()}
    for t in restricted[np.unique(instance.tasks["barred_from"][restricted], return_index=True)[1]]:
        seconds = instance.tasks["work"][t] * instance.model.pace[:, instance.tasks["type"][t]]
        for analyst, obstacle in instance.bars_of(t).tolist():
            if 0 < seconds[analyst] <= spare[analyst]:
                cause = "declined some" if obstacle == eligibility.DECLINED else "not permitted to do some"
                causes[cause].add(instance.staff.ids[analyst])
    return "".join(f" With time to spare, but {cause}: {some_of(sorted(ids))}." for cause, ids in causes.items() if ids)


def _due_warnings(allocation: Allocation) -> list[PlanWarning]:
    late = late_tasks(allocation)
    backlog = allocation.instance.backlog
    overdue = some_of(late.overdue, round(backlog.totals[OVERDUE]) if backlog else 0)
    at_risk = some_of(late.at_risk, round(backlog.totals[AT_RISK]) if backlog else 0)
    warnings = []
    if late.overdue:
        warnings.append(PlanWarning(code="overdue", message=f"Past their due time: {overdue}."))
    if late.at_risk:
        remedy = "Pin, split or escalate them, or add time."
        message = f"At risk of missing their due time: {at_risk}. {remedy}"
        warnings.append(PlanWarning(code="at_risk", message=message))
    return warnings


def _deferral_warnings(allocation: Allocation) -> list[PlanWarning]:
    instance = allocation.instance
    if instance.admitted.all():
        return []
    warnings = []
    for reason, advice in _ADVICE.items():
        if (instance.reasons == reason).any():
            warnings.append(PlanWarning(code=REASONS[reason], message=advice.format(_named(instance, reason))))
    if unknown := sorted(
        {prerequisite for prerequisites in instance.links.unknown.values() for prerequisite in prerequisites}
    ):
        message = f"Tasks wait for these, which have not arrived: {some_of(unknown)}. Send them, or correct the ids."
        warnings.append(PlanWarning(code="blocked", message=message))
    return warnings


def _named(instance: Instance, reason: int) -> str:
    unlisted = round(instance.backlog.counts[reason]) if instance.backlog else 0
    return some_of(instance.task_ids[instance.reasons == reason], unlisted)


def _hours(seconds: float) -> str:
    return f"{max(seconds / HOUR, 0.1):.1f}"
