"""What a plan shows: when each task is expected to run, and how each analyst fares."""

import math

from scheduler.kernel.jit import hot
from scheduler.kernel.layout import Array, Floats, Ints, Model, Queues
from scheduler.kernel.order import line_up
from scheduler.kernel.score import log_completion, log_utility, log_well_being, seconds_for
from scheduler.kernel.timeline import chance_within, clock_time, working_seconds


@hot
def find_working_order(model: Model, queues: Queues, slots: Ints) -> None:
    """Lay `slots` out like the queues' own, but with each queue in the order that it is to be worked."""
    for analyst in range(len(model.analysts)):
        line_up(model, queues, analyst, analyst, queues.length[analyst])
        for place in range(queues.length[analyst]):
            slots[queues.first[analyst] + place] = queues.line[place]


@hot
def find_outlook(model: Model, queues: Queues, slots: Ints, outlook: Array) -> None:
    for analyst in range(len(model.analysts)):
        available = model.analysts[analyst].available
        worked = 0.0
        variance = 0.0
        for slot in range(queues.first[analyst], queues.first[analyst] + queues.length[analyst]):
            t = slots[slot]
            task = model.tasks[t]
            found = outlook[t]
            found.start = clock_time(model, analyst, worked, True)
            worked += seconds_for(model, analyst, t)
            variance += task.variance
            found.end = max(clock_time(model, analyst, worked, False), found.start)
            found.probability = chance_within(available, worked, variance)
            found.on_time = math.nan
            if task.due < math.inf:
                found.on_time = chance_within(working_seconds(model, analyst, task.due), worked, variance)


@hot
def find_utilities(model: Model, queues: Queues, whole: Floats, completion: Floats, well_being: Floats) -> None:
    """Each analyst's log utility, and the logs of its two factors."""
    for analyst in range(len(model.analysts)):
        whole[analyst] = log_utility(model, queues.sums, analyst, analyst, 0.0)
        completion[analyst] = log_completion(model, queues.sums, analyst, analyst)
        well_being[analyst] = log_well_being(model, queues.sums, analyst, analyst, 0.0)
