"""The costs that depend on when in the day each task is reached."""

import math

from scheduler.kernel.jit import inlined
from scheduler.kernel.layout import Model, Queues
from scheduler.kernel.normal import log_chance
from scheduler.kernel.score import seconds_for
from shared.units import HOUR


@inlined
def clock_time(model: Model, analyst: int, worked: float, starting: bool) -> float:
    """Seconds from now at which the analyst has worked this long. Nothing starts as a break begins."""
    for i in range(model.breaks.shape[1]):
        begins = model.breaks[analyst, i, 0]
        if begins > worked or (begins == worked and not starting):
            break
        worked += model.breaks[analyst, i, 1] - begins
    return worked


@inlined
def on_time_chance(model: Model, analyst: int, due: float, worked: float, variance: float) -> float:
    """The chance that this much work is done by the due time, within this shift."""
    working = due
    for i in range(model.breaks.shape[1]):
        if model.breaks[analyst, i, 0] < due:
            working -= min(model.breaks[analyst, i, 1], due) - model.breaks[analyst, i, 0]
    if working <= 0:
        return 0.0
    return math.exp(log_chance(min(working, model.analysts[analyst].available) - worked, variance))


@inlined
def delay_cost(model: Model, queues: Queues, analyst: int) -> float:
    """The cost of urgent tasks' waiting, and of the chance of missing due times."""
    cost = worked = variance = 0.0
    if model.urgency or model.lateness:
        for slot in range(queues.first[analyst], queues.first[analyst] + queues.length[analyst]):
            t = queues.slots[slot]
            task = model.tasks[t]
            if task.priority > 1 and not model.lateness:
                break
            if task.urgent and not task.in_hand:
                # A wait behind unpredictable work counts as longer: it is the long ones that hurt.
                cost += model.urgency / HOUR * clock_time(model, analyst, worked + 0.5 * math.sqrt(variance), True)
            worked += seconds_for(model, analyst, t)
            variance += task.variance
            if 0 < task.due <= model.horizon:
                cost += model.lateness * (1 - on_time_chance(model, analyst, task.due, worked, variance))
    return cost


@inlined
def affects_delay(model: Model, t: int) -> bool:
    return bool(model.lateness != 0 or (model.urgency != 0 and model.tasks[t].priority == 1))
