"""Putting tasks where they cost least."""

import numpy as np
from numpy.typing import NDArray

from scheduler.kernel.jit import hot
from scheduler.kernel.layout import NOBODY, Ints, Model, Queues
from scheduler.kernel.queues import copy_row, dequeue, enqueue, free_slots, lay_out
from scheduler.kernel.score import can_take, tally, unordered_value
from scheduler.kernel.timeline import affects_delay, delay_cost


@hot
def place(model: Model, queues: Queues, tasks: Ints, candidates: int) -> None:
    """Give each task in turn to the best of that many analysts who can take it."""
    analysts, trial = len(model.analysts), len(model.analysts)
    analyst = analysts - 1
    for t in tasks:
        chosen, best, value, delay, tried = NOBODY, -np.inf, 0.0, 0.0, 0
        for _ in range(analysts):
            analyst = analyst + 1 if analyst + 1 < analysts else 0
            if not can_take(model, analyst, t):
                continue
            copy_row(queues.sums, analyst, trial)
            tally(model, queues.sums, trial, analyst, t, 1.0)
            new_delay = queues.delay[analyst]
            new_value = unordered_value(model, queues.sums, trial, analyst)
            # Adding work never lowers the delay cost, so most analysts are ruled out without walking a queue.
            if new_value - new_delay - queues.value[analyst] > best and affects_delay(model, t):
                enqueue(queues, analyst, t)
                new_delay = delay_cost(model, queues, analyst)
                dequeue(queues, analyst, t)
            gain = new_value - new_delay - queues.value[analyst]
            if chosen == NOBODY or gain > best + 1e-12 or (gain >= best - 1e-12 and _lighter(queues, analyst, chosen)):
                chosen, best, value, delay = analyst, gain, new_value - new_delay, new_delay
            tried += 1
            if tried == candidates:
                break
        enqueue(queues, chosen, t)
        tally(model, queues.sums, chosen, chosen, t, 1.0)
        queues.value[chosen], queues.delay[chosen] = value, delay
        if free_slots(queues, chosen) < 2:
            lay_out(queues)


@hot
def _lighter(queues: Queues, analyst: int, other: int) -> bool:
    return bool(queues.length[analyst] < queues.length[other])


@hot
def keep_allowed(model: Model, wishes: Ints, reasons: Ints, owner: Ints) -> None:
    """Follow a wished-for allocation as far as the rules allow, and the published plan elsewhere."""
    for t in range(len(owner)):
        task = model.tasks[t]
        if reasons[t]:
            owner[t] = NOBODY
        elif task.keeper < 0 and wishes[t] >= 0 and can_take(model, wishes[t], t):
            owner[t] = wishes[t]
        else:
            owner[t] = task.home


@hot
def find_helpers(model: Model, queues: Queues, helpers: NDArray[np.bool_]) -> None:
    for analyst in range(len(helpers)):
        idle = queues.length[analyst] == 0
        if model.analysts[analyst].available <= 0:
            continue
        if not idle and (model.urgency == 0 or model.tasks[queues.slots[queues.first[analyst]]].priority == 1):
            continue
        for t in range(len(queues.owner)):
            task, owner = model.tasks[t], queues.owner[t]
            if not idle and task.priority > 1:
                break
            waits = owner >= 0 and task.keeper < 0 and queues.slots[queues.first[owner]] != t
            if waits and (idle or task.urgent) and can_take(model, analyst, t):
                helpers[analyst] = True
                break
