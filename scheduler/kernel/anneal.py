"""Simulated annealing over exchanges of tasks between two analysts."""

from typing import NamedTuple

import numpy as np

from scheduler.kernel.eligibility import can_take
from scheduler.kernel.jit import hot, inlined
from scheduler.kernel.layout import Floats, Ints, Model, Queues
from scheduler.kernel.queues import copy_row, dequeue, enqueue, free_slots, lay_out
from scheduler.kernel.random_numbers import Dice, roll
from scheduler.kernel.score import tally, unordered_value
from scheduler.kernel.waiting_costs import delay_cost

MOST_MOVED = 28  # tasks in one exchange
LOGGED = 1024  # how many of the latest exchanges' changes are kept; a power of two

# Out of 100, where each style of exchange ends, as tuned on generated problems.
# The rest trade several tasks of about the same total length.
_WHOLE_QUEUES = 10
_ONE_TASK = 16
_ONE_FOR_ONE = 20
_LIKE_MINDED = 85  # out of 100 partners
_MOST_DRAWS = 7
_MOST_OVERSHOOT = 3  # times the smallest task in a trade; a repayment past that would start a second trade
_NO_TASK = -1
_LOG_UNIFORM = np.log((np.arange(1024) + 0.5) / 1024)


class Kin(NamedTuple):
    """The movable tasks, type by type. With none, partners are drawn blindly."""

    tasks: Ints
    first: Ints  # where each type starts


@inlined
def _draw(model: Model, queues: Queues, dice: Dice, giver: int, taker: int, moved: Ints, count: int) -> int:
    """A random task that `giver` could pass to `taker` and that is not yet in the exchange."""
    if queues.length[giver] == 0:
        return _NO_TASK
    t: int = queues.slots[queues.first[giver] + roll(dice, queues.length[giver])]
    if model.tasks[t].locked or not can_take(model, taker, t):
        return _NO_TASK
    for i in range(count):
        if moved[i] == t:
            return _NO_TASK
    return t


@inlined
def _add_queue(model: Model, queues: Queues, giver: int, taker: int, moved: Ints, count: int) -> int:
    for slot in range(queues.first[giver], queues.first[giver] + queues.length[giver]):
        t = queues.slots[slot]
        if not model.tasks[t].locked and can_take(model, taker, t):
            moved[count] = t
            count += 1
    return count


@inlined
def _even_out(model: Model, queues: Queues, dice: Dice, a: int, b: int, moved: Ints, draws: int) -> int:
    """a gives `moved[0]`. Add tasks from whichever side owes work, until the two are about even."""
    count = 1
    owed = model.tasks[moved[0]].work
    smallest = owed
    for _ in range(draws):
        giver = b if owed > 0 else a
        t = _draw(model, queues, dice, giver, a + b - giver, moved, count)
        if t == _NO_TASK:
            continue
        work = model.tasks[t].work
        if giver == a and work > _MOST_OVERSHOOT * smallest - owed:
            continue
        moved[count] = t
        count += 1
        owed += -work if owed > 0 else work
        smallest = min(smallest, work)
        if abs(owed) < 0.5 * smallest:
            break
    return count


@inlined
def _partner(model: Model, queues: Queues, members: Ints, kin: Kin, dice: Dice, a: int, t: int) -> int:
    """Mostly someone who has work of the same type as a's task: in a large team, few others would want it."""
    kind = model.tasks[t].type
    count = kin.first[kind + 1] - kin.first[kind]
    b: int = a
    if count and roll(dice, 100) < _LIKE_MINDED:
        b = queues.assignee[kin.tasks[kin.first[kind] + roll(dice, count)]]
    if b == a:
        b = members[roll(dice, len(members) - 1)]
    return b if b != a else members[len(members) - 1]


@inlined
def _choose_exchange(model: Model, queues: Queues, dice: Dice, a: int, b: int, t: int, moved: Ints) -> int:
    """Fill `moved` with tasks for a and b to exchange, starting from a's task t, and return how many."""
    style = roll(dice, 100)
    if style < _WHOLE_QUEUES and queues.length[a] + queues.length[b] <= MOST_MOVED:
        count = _add_queue(model, queues, b, a, moved, 0)
        return _add_queue(model, queues, a, b, moved, count)
    if model.tasks[t].locked or not can_take(model, b, t):
        return 0
    moved[0] = t
    if style < _ONE_TASK:
        return 1
    return _even_out(model, queues, dice, a, b, moved, 1 if style < _ONE_FOR_ONE else _MOST_DRAWS)


@inlined
def _swap_sides(queues: Queues, a: int, b: int, moved: Ints, count: int) -> None:
    for i in range(count):
        giver = queues.assignee[moved[i]]
        dequeue(queues, giver, moved[i])
        enqueue(queues, a + b - giver, moved[i])


@inlined
def try_exchange(model: Model, queues: Queues, a: int, b: int, moved: Ints, count: int, least: float) -> float:
    """Make the exchange if it changes the objective by more than `least`. Returns the change, or a bound on it."""
    sums = queues.sums
    row_a = len(queues.value)
    row_b = row_a + 1
    copy_row(sums, a, row_a)
    copy_row(sums, b, row_b)
    for i in range(count):
        t = moved[i]
        sign = -1.0 if queues.assignee[t] == a else 1.0
        tally(model, sums, row_a, a, t, sign)
        tally(model, sums, row_b, b, t, -sign)
    value_a = unordered_value(model, sums, row_a, a)
    value_b = unordered_value(model, sums, row_b, b)
    change: float = value_a + value_b - queues.value[a] - queues.value[b]
    if change <= least:  # a delay cost is never negative
        return change - float(queues.delay[a] + queues.delay[b])
    if min(free_slots(queues, a), free_slots(queues, b)) < count:
        lay_out(queues)
        if min(free_slots(queues, a), free_slots(queues, b)) < count:
            return 0.0
    _swap_sides(queues, a, b, moved, count)
    delay_a = delay_cost(model, queues, a, row_a)
    delay_b = delay_cost(model, queues, b, row_b)
    if change - delay_a - delay_b <= least:
        _swap_sides(queues, a, b, moved, count)
    else:
        _keep_trial(queues, row_a, a, value_a, delay_a)
        _keep_trial(queues, row_b, b, value_b, delay_b)
    return change - delay_a - delay_b


@inlined
def _keep_trial(queues: Queues, row: int, analyst: int, unordered: float, delay: float) -> None:
    copy_row(queues.sums, row, analyst)
    queues.value[analyst] = unordered - delay
    queues.delay[analyst] = delay


@hot
def anneal(
    model: Model,
    queues: Queues,
    members: Ints,
    kin: Kin,
    dice: Dice,
    moved: Ints,
    changes: Floats,
    hot: float,
    cold: float,
    trials: int,
) -> None:
    """Try that many exchanges among `members`, cooling geometrically."""
    temperature = hot
    cooling = (cold / hot) ** (1 / max(trials, 1))
    for trial in range(trials):
        temperature *= cooling
        a = members[roll(dice, len(members))]
        if queues.length[a] == 0:
            continue
        t = queues.slots[queues.first[a] + roll(dice, queues.length[a])]
        b = _partner(model, queues, members, kin, dice, a, t)
        count = _choose_exchange(model, queues, dice, a, b, t, moved)
        if count:
            least = temperature * _LOG_UNIFORM[roll(dice, len(_LOG_UNIFORM))]  # the Metropolis rule, as a threshold
            changes[trial & (LOGGED - 1)] = try_exchange(model, queues, a, b, moved, count, least)
