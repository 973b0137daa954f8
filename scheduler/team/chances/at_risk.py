"""Which tasks the `at_risk` warning names, by the futures that were played."""

import math

import numpy as np

from scheduler.kernel.layout import Array
from scheduler.model.allocation_warnings import AT_RISK_BELOW, at_risk
from scheduler.team.chances.fund_chances import fund_chances
from scheduler.team.chances.played_plan import PlayedPlan
from shared.plan import PlanWarning


def warnings_with_chances(warnings: list[PlanWarning], forecast: PlayedPlan) -> list[PlanWarning]:
    """In place of the `at_risk` that goes by each queue alone."""
    others = [warning for warning in warnings if warning.code != "at_risk"]
    tasks = _tasks_at_risk(forecast)
    if not len(tasks):
        return others
    return [at_risk(forecast.allocation, tasks), *others]


def _tasks_at_risk(forecast: PlayedPlan) -> Array:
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
