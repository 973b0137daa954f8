"""A live team's plan and warnings as they are shown: with the forecast's chances in place of each queue's own."""

import math

from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.team.chances.at_risk import warnings_with_chances
from shared.plan import Plan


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
