"""A live team's plan and warnings as they are shown: with the forecast's chances in place of each queue's own."""

import math

import numpy as np

from scheduler.forecast.fund_chances import fund_chances
from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.kernel.layout import Array
from scheduler.model.allocation_warnings import AT_RISK_BELOW, at_risk
from shared.plan import Plan, PlanWarning


def with_chances(plan: Plan, forecast: ShiftForecast) -> Plan:
    """It changes the plan, which must be of the forecast's allocation."""
    prospects = forecast.prospects
    instance = forecast.allocation.instance
    index = instance.task_index
    for queue in plan.analysts:
        still_open = {index[task.id]: task for task in queue.tasks if task.id in index}
        queue.completion_probability = prospects.all_finished(list(still_open))
        for t, task in still_open.items():
            task.probability = prospects.finished.item(t)
            if instance.stated_due[t] < math.inf:
                task.on_time_probability = prospects.on_time.item(t)
            elif task.on_time_probability is not None:  # it is due only for the sake of what waits for it
                task.on_time_probability = float((forecast.playings.ends[:, t] <= instance.tasks["due"][t]).mean())
    plan.score.completion_probability = prospects.all_finished(forecast.allocation.assignees >= 0)
    plan.warnings = warnings_with_chances(plan.warnings, forecast)
    return plan


def warnings_with_chances(warnings: list[PlanWarning], forecast: ShiftForecast) -> list[PlanWarning]:
    """A step cannot wait for a forecast, so its `at_risk` goes by the queues alone. This replaces it."""
    others = [warning for warning in warnings if warning.code != "at_risk"]
    tasks = _tasks_at_risk(forecast)
    if not len(tasks):
        return others
    return [at_risk(forecast.allocation, tasks), *others]


def _tasks_at_risk(forecast: ShiftForecast) -> Array:
    """The earliest due first. Those due at a fund's cut-off are named if, and only if, the fund is at risk."""
    instance = forecast.allocation.instance
    due = instance.stated_due
    is_due_this_shift = instance.tasks["pressing"] & (due > 0) & (due < math.inf)
    if not is_due_this_shift.any():
        return np.zeros(0, int)
    on_time = forecast.prospects.on_time
    is_at_risk = on_time < AT_RISK_BELOW
    for fund in fund_chances(forecast).values():
        due_at_cut_off = fund.tasks[np.isclose(due[fund.tasks], fund.due)]
        if fund.chance is None or not len(due_at_cut_off):
            continue
        if fund.chance >= AT_RISK_BELOW:
            is_at_risk[due_at_cut_off] = False
        else:  # each may be likely enough, though all of them together are not
            is_at_risk[due_at_cut_off[on_time[due_at_cut_off].argmin()]] = True
    tasks = np.flatnonzero(is_at_risk & is_due_this_shift)
    return tasks[np.argsort(due[tasks], kind="stable")]
