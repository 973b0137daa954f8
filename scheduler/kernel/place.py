"""Putting tasks where they cost least."""

import numpy as np

from scheduler.kernel.eligibility import can_take
from scheduler.kernel.jit import hot, inlined
from scheduler.kernel.layout import ADMITTED, NOBODY, Flags, Ints, Model, Queues
from scheduler.kernel.queues import copy_row, dequeue, enqueue, free_slots, lay_out
from scheduler.kernel.score import tally, unordered_value
from scheduler.kernel.timeline import is_at_work
from scheduler.kernel.waiting_costs import delay_cost

_TIE = 1e-12


@hot
def place(model: Model, queues: Queues, tasks: Ints, candidates: int) -> None:
    """Give each task in turn to the best of that many analysts who can take it."""
    analysts = len(model.analysts)
    analyst = analysts - 1  # each task's candidates follow the last one's, so that all get their turn
    for t in tasks:
        chosen = NOBODY
        best_gain = -np.inf
        best_value = 0.0
        best_delay = 0.0
        tried = 0
        for _ in range(analysts):
            analyst = analyst + 1 if analyst + 1 < analysts else 0
            if not can_take(model, analyst, t):
                continue
            value, delay = _value_with(model, queues, analyst, t, best_gain)
            gain = value - queues.value[analyst]
            wins_tie = gain >= best_gain - _TIE and queues.length[analyst] < queues.length[chosen]
            if chosen == NOBODY or gain > best_gain + _TIE or wins_tie:
                chosen = analyst
                best_gain = gain
                best_value = value
                best_delay = delay
            tried += 1
            if tried == candidates:
                break
        enqueue(queues, chosen, t)
        tally(model, queues.sums, chosen, chosen, t, 1.0)
        queues.value[chosen] = best_value
        queues.delay[chosen] = best_delay
        if free_slots(queues, chosen) < 2:  # one for the next task, and one for trying it
            lay_out(queues)


@inlined
def _value_with(model: Model, queues: Queues, analyst: int, t: int, gain_to_beat: float) -> tuple[float, float]:
    """The analyst's share and delay cost with this task too. Where that cannot beat the gain, they are bounds."""
    trial = len(model.analysts)
    copy_row(queues.sums, analyst, trial)
    tally(model, queues.sums, trial, analyst, t, 1.0)
    delay = queues.delay[analyst]
    unordered = unordered_value(model, queues.sums, trial, analyst)
    # Adding work does not lower the delay cost, so some analysts are ruled out without walking a queue.
    if model.timed and unordered - delay - queues.value[analyst] > gain_to_beat - _TIE:
        enqueue(queues, analyst, t)
        delay = delay_cost(model, queues, analyst, trial)
        dequeue(queues, analyst, t)
    return unordered - delay, delay


@hot
def keep_allowed(model: Model, suggested: Ints, reasons: Ints, assignee: Ints) -> None:
    """Follow suggested assignees as far as the rules allow, and the incumbents elsewhere."""
    for t in range(len(assignee)):
        task = model.tasks[t]
        if reasons[t] != ADMITTED:
            assignee[t] = NOBODY
        elif not task.locked and suggested[t] >= 0 and can_take(model, suggested[t], t):
            assignee[t] = suggested[t]
        else:
            assignee[t] = task.incumbent


@hot
def find_who_could_help(model: Model, queues: Queues, could_help: Flags) -> None:
    """Who could start work that waits elsewhere: any if they are idle, and urgent work if they have none."""
    for analyst in range(len(could_help)):
        idle = queues.length[analyst] == 0
        if not is_at_work(model, analyst):
            continue
        if not idle and (not model.timed or model.tasks[queues.slots[queues.first[analyst]]].priority == 1):
            continue
        for t in range(len(queues.assignee)):
            task = model.tasks[t]
            if not idle and task.priority > 1:
                if task.next:  # it stands before the urgent work
                    continue
                break
            assignee = queues.assignee[t]
            if assignee < 0 or task.locked:
                continue
            waits = queues.slots[queues.first[assignee]] != t or not is_at_work(model, assignee)
            if waits and can_take(model, analyst, t):
                could_help[analyst] = True
                break
