"""What a plan shows: when each task is expected to run, and how each analyst fares."""

import math

from scheduler.kernel.jit import hot
from scheduler.kernel.layout import Floats, Model, Queues
from scheduler.kernel.normal import log_chance
from scheduler.kernel.score import log_completion, log_utility, log_well_being, seconds_for
from scheduler.kernel.timeline import clock_time, on_time_chance


@hot
def outlook(model: Model, queues: Queues, tasks: Floats, log_utilities: Floats) -> None:
    """Fill in each task's start, end and chances of being finished and on time, and each analyst's log utility."""
    for analyst in range(len(model.analysts)):
        available = model.analysts[analyst].available
        worked = variance = 0.0
        for slot in range(queues.first[analyst], queues.first[analyst] + queues.length[analyst]):
            t = queues.slots[slot]
            tasks[t, 0] = clock_time(model, analyst, worked, True)
            worked += seconds_for(model, analyst, t)
            variance += model.tasks[t].variance
            tasks[t, 1] = max(clock_time(model, analyst, worked, False), tasks[t, 0])
            tasks[t, 2] = math.exp(log_chance(available - worked, variance))
            tasks[t, 3] = (
                on_time_chance(model, analyst, model.tasks[t].due, worked, variance)
                if model.tasks[t].due < math.inf
                else math.nan
            )
        log_utilities[analyst] = log_utility(model, queues.sums, analyst, analyst)


@hot
def factors(model: Model, queues: Queues, logs: Floats) -> None:
    """Fill in the logs of each analyst's completion utility and well-being."""
    for analyst in range(len(model.analysts)):
        logs[analyst, 0] = log_completion(model, queues.sums, analyst, analyst)
        logs[analyst, 1] = log_well_being(model, queues.sums, analyst, analyst)
