"""Simulated annealing over exchanges of tasks between two analysts."""

import math

import numpy as np
from numpy.typing import NDArray

from scheduler.kernel.jit import hot, inlined
from scheduler.kernel.layout import Floats, Ints, Model, Queues
from scheduler.kernel.queues import copy_row, dequeue, enqueue, free_slots, lay_out
from scheduler.kernel.score import can_take, tally, unordered_value
from scheduler.kernel.timeline import affects_delay, delay_cost

MOST_MOVED = 28  # tasks in one exchange
LOGGED = 1024  # how many of the latest moves' changes are kept; a power of two
# Out of 100, where each style of exchange ends. The rest trade several tasks of about the same total length.
_WHOLE_QUEUES, _ONE_TASK, _ONE_FOR_ONE = 3, 12, 30
_MOST_DRAWS = 7
Dice = NDArray[np.uint64]


@inlined
def roll(dice: Dice, sides: int) -> int:
    """A random number below `sides`, from the high bits of a linear congruential generator."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(((dice[0] >> np.uint64(32)) * np.uint64(sides)) >> np.uint64(32))  # type: ignore[return-value]


@inlined
def _draw(model: Model, queues: Queues, dice: Dice, giver: int, taker: int, moved: Ints, count: int) -> int:
    """A random task that `giver` could pass to `taker` and that is not yet in the exchange, or -1."""
    if queues.length[giver] == 0:
        return -1
    t: int = queues.slots[queues.first[giver] + roll(dice, queues.length[giver])]
    if model.tasks[t].keeper >= 0 or not can_take(model, taker, t):
        return -1
    for i in range(count):
        if moved[i] == t:
            return -1
    return t


@inlined
def _propose(model: Model, queues: Queues, dice: Dice, a: int, b: int, moved: Ints) -> int:
    """Fill `moved` with tasks for a and b to exchange, and return how many."""
    style = roll(dice, 100)
    count = 0
    if style < _WHOLE_QUEUES and queues.length[a] + queues.length[b] <= MOST_MOVED:
        for side in range(2):
            giver, taker = (a, b) if side else (b, a)
            for slot in range(queues.first[giver], queues.first[giver] + queues.length[giver]):
                t = queues.slots[slot]
                if model.tasks[t].keeper < 0 and can_take(model, taker, t):
                    moved[count] = t
                    count += 1
        return count
    t = _draw(model, queues, dice, a, b, moved, 0)
    if t < 0:
        return 0
    moved[0] = t
    if style < _ONE_TASK:
        return 1
    count, owed = 1, model.tasks[t].work
    smallest = owed
    for _ in range(1 if style < _ONE_FOR_ONE else _MOST_DRAWS):
        giver, taker = (b, a) if owed > 0 else (a, b)
        t = _draw(model, queues, dice, giver, taker, moved, count)
        if t < 0:
            continue
        moved[count] = t
        count += 1
        work = model.tasks[t].work
        owed += -work if owed > 0 else work
        smallest = min(smallest, work)
        if abs(owed) < 0.5 * smallest:
            break
    return count


@inlined
def _swap_sides(queues: Queues, a: int, b: int, moved: Ints, count: int) -> None:
    for i in range(count):
        giver = queues.owner[moved[i]]
        dequeue(queues, giver, moved[i])
        enqueue(queues, a + b - giver, moved[i])


@inlined
def try_exchange(model: Model, queues: Queues, a: int, b: int, moved: Ints, count: int, least: float) -> float:
    """Make the exchange if it changes the objective by more than `least`. Returns the change, or a bound on it."""
    sums, row_a, row_b = queues.sums, len(queues.value), len(queues.value) + 1
    copy_row(sums, a, row_a)
    copy_row(sums, b, row_b)
    timed = False
    for i in range(count):
        t = moved[i]
        sign = -1.0 if queues.owner[t] == a else 1.0
        tally(model, sums, row_a, a, t, sign)
        tally(model, sums, row_b, b, t, -sign)
        timed |= affects_delay(model, t)
    value_a, value_b = unordered_value(model, sums, row_a, a), unordered_value(model, sums, row_b, b)
    change: float = value_a + value_b - queues.value[a] - queues.value[b]
    delay_a: float = queues.delay[a]
    delay_b: float = queues.delay[b]
    if change - (0.0 if timed else delay_a + delay_b) <= least:
        return change - delay_a - delay_b
    if min(free_slots(queues, a), free_slots(queues, b)) < count:
        lay_out(queues)
        if min(free_slots(queues, a), free_slots(queues, b)) < count:
            return 0.0
    _swap_sides(queues, a, b, moved, count)
    if timed:
        delay_a, delay_b = delay_cost(model, queues, a), delay_cost(model, queues, b)
        if change - delay_a - delay_b <= least:
            _swap_sides(queues, a, b, moved, count)
            return change - delay_a - delay_b
    copy_row(sums, row_a, a)
    copy_row(sums, row_b, b)
    queues.value[a], queues.value[b] = value_a - delay_a, value_b - delay_b
    queues.delay[a], queues.delay[b] = delay_a, delay_b
    return change - delay_a - delay_b


@hot
def anneal(
    model: Model,
    queues: Queues,
    members: Ints,
    dice: Dice,
    moved: Ints,
    changes: Floats,
    hot: float,
    cold: float,
    moves: int,
) -> None:
    """Try that many exchanges among `members`, cooling geometrically."""
    temperature, cooling = hot, (cold / hot) ** (1 / max(moves, 1))
    for move in range(moves):
        temperature *= cooling
        i, j = roll(dice, len(members)), roll(dice, len(members) - 1)
        a, b = members[i], members[j + (j >= i)]
        count = _propose(model, queues, dice, a, b, moved)
        if count:
            least = temperature * math.log((roll(dice, 1 << 30) + 1) / (1 << 30))
            changes[move & (LOGGED - 1)] = try_exchange(model, queues, a, b, moved, count, least)
