"""The paper's hill climbing."""

from scheduler.kernel.anneal import try_exchange
from scheduler.kernel.eligibility import can_take
from scheduler.kernel.jit import hot
from scheduler.kernel.layout import Ints, Model, Queues
from scheduler.kernel.random_numbers import Dice, roll


@hot
def climb(model: Model, queues: Queues, movable: Ints, dice: Dice, pair: Ints, swaps: int) -> None:
    for _ in range(swaps):
        pair[0] = movable[roll(dice, len(movable))]
        pair[1] = movable[roll(dice, len(movable))]
        a = queues.assignee[pair[0]]
        b = queues.assignee[pair[1]]
        if a != b and can_take(model, b, pair[0]) and can_take(model, a, pair[1]):
            try_exchange(model, queues, a, b, pair, 2, 0.0)
