"""Scoring a cyclic exchange among many analysts at once.

Each analyst gives up a bundle of about the same length. An analyst's value depends only on which bundle they get
back, so the best way to hand the bundles round, through chains of any length, is an assignment problem.
"""

import math

from scheduler.kernel.eligibility import can_take
from scheduler.kernel.jit import hot, inlined
from scheduler.kernel.layout import Floats, Ints, Model, Queues
from scheduler.kernel.queues import copy_row, dequeue, enqueue
from scheduler.kernel.random_numbers import Dice, roll
from scheduler.kernel.score import tally, unordered_value
from scheduler.kernel.waiting_costs import delay_cost

LARGEST_BUNDLE = 12  # under layout.SLACK, so that any queue has room for one
_OVERSHOOT = 1.3  # how far a bundle may pass its length, as tuned on the benchmark problems


@hot
def take_bundles(
    model: Model, queues: Queues, members: Ints, dice: Dice, work: float, bundles: Ints, sizes: Ints
) -> None:
    """Take from each member's queue, at random, tasks that come to about this much work."""
    for i in range(len(members)):
        analyst = members[i]
        wanted = work
        size = 0
        for _ in range(2 * min(queues.length[analyst], LARGEST_BUNDLE)):
            if size == LARGEST_BUNDLE or queues.length[analyst] == 0:
                break
            t = queues.slots[queues.first[analyst] + roll(dice, queues.length[analyst])]
            if not model.tasks[t].locked and model.tasks[t].work < _OVERSHOOT * wanted:
                dequeue(queues, analyst, t)
                tally(model, queues.sums, analyst, analyst, t, -1.0)
                wanted -= model.tasks[t].work
                bundles[i, size] = t
                size += 1
        sizes[i] = size


@hot
def score_bundles(model: Model, queues: Queues, members: Ints, bundles: Ints, sizes: Ints, values: Floats) -> None:
    """values[i, j] is member i's share of the objective if they get bundle j."""
    for i in range(len(members)):
        for j in range(len(members)):
            values[i, j] = _value_with(model, queues, members[i], bundles, j, sizes[j])


@inlined
def _value_with(model: Model, queues: Queues, analyst: int, bundles: Ints, j: int, size: int) -> float:
    trial = len(queues.value)
    copy_row(queues.sums, analyst, trial)
    for k in range(size):
        if not can_take(model, analyst, bundles[j, k]):
            return -math.inf
        tally(model, queues.sums, trial, analyst, bundles[j, k], 1.0)
    delay = 0.0
    if model.timed:
        for k in range(size):
            enqueue(queues, analyst, bundles[j, k])
        delay = delay_cost(model, queues, analyst, trial)
        for k in range(size):
            dequeue(queues, analyst, bundles[j, k])
    return unordered_value(model, queues.sums, trial, analyst) - delay
