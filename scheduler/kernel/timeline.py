"""The costs that depend on when in the day each task is reached."""

from scheduler.kernel.jit import inlined
from scheduler.kernel.layout import Model, Queues
from scheduler.kernel.score import seconds_for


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
def delay_cost(model: Model, queues: Queues, analyst: int) -> float:
    """The urgency cost of an analyst's queue."""
    cost = worked = 0.0
    if model.urgency:
        for slot in range(queues.first[analyst], queues.first[analyst] + queues.length[analyst]):
            t = queues.slots[slot]
            task = model.tasks[t]
            if task.priority > 1:
                break
            if not task.in_hand:
                cost += model.urgency / 3600 * clock_time(model, analyst, worked, True)
            worked += seconds_for(model, analyst, t)
    return cost


@inlined
def affects_delay(model: Model, t: int) -> bool:
    return bool(model.urgency != 0 and model.tasks[t].priority == 1)
