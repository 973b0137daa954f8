"""The order in which one queue is worked: the usual one, with dated tasks brought forward as far as they need."""

import math

from scheduler.kernel.jit import inlined
from scheduler.kernel.layout import MEAN, VARIANCE, Model, Queues
from scheduler.kernel.score import has_due_time_to_meet, seconds_for
from scheduler.kernel.timeline import chance_within, working_seconds

_SAFE = 3.0  # standard deviations of slack past which a due time is no reason to change the order
_LOOKED_BACK = 24  # tasks, for one to give up; it keeps a long queue's cost in step with its length
_PLACED = -math.inf  # as a deadline
_NO_TASK = -1
_TIE = 1e-9


@inlined
def due_times_in(queues: Queues, row: int) -> bool:
    return bool(queues.sums[row, queues.sums.shape[1] - 1] > 0)


@inlined
def doubted(model: Model, mean: float, variance: float) -> float:
    """The variance of a finishing time, with what may come up before then."""
    return variance + (model.doubt * mean) ** 2


@inlined
def line_up(model: Model, queues: Queues, analyst: int, row: int, length: int) -> None:
    """Put the first tasks of a queue in `queues.line`. With due times in it, that must be all of them."""
    for place in range(length):
        queues.line[place] = queues.slots[queues.first[analyst] + place]
    if model.timed and due_times_in(queues, row):
        fixed = 0
        begins = 0.0
        while fixed < length and _keeps_its_place(model, queues.line[fixed]):
            begins += seconds_for(model, analyst, queues.line[fixed])
            fixed += 1
        dated = _sort_by_deadline(model, queues, analyst, fixed, length)
        _give_up(model, queues, analyst, dated, begins)
        _fill_from_the_back(model, queues, analyst, row, fixed, dated)


@inlined
def _keeps_its_place(model: Model, t: int) -> bool:
    return bool(model.tasks[t].in_hand or model.tasks[t].next > 0)


@inlined
def _sort_by_deadline(model: Model, queues: Queues, analyst: int, fixed: int, length: int) -> int:
    """Fill in `deadline` and `by_deadline`, and return how many tasks the second holds."""
    dated = 0
    for place in range(fixed, length):
        t = queues.line[place]
        queues.deadline[t] = math.inf
        if has_due_time_to_meet(model, t):
            queues.deadline[t] = working_seconds(model, analyst, model.tasks[t].due)
            queues.by_deadline[dated] = t
            dated += 1
    gap = dated
    while gap > 1:  # Shell's sort, which needs no memory
        gap = max(gap // 4, 1)
        for i in range(gap, dated):
            t = queues.by_deadline[i]
            j = i
            while j >= gap and _is_due_after(queues, queues.by_deadline[j - gap], t):
                queues.by_deadline[j] = queues.by_deadline[j - gap]
                j -= gap
            queues.by_deadline[j] = t
    return dated


@inlined
def _is_due_after(queues: Queues, t: int, other: int) -> bool:
    return bool((queues.deadline[t], t) > (queues.deadline[other], other))


@inlined
def _give_up(model: Model, queues: Queues, analyst: int, dated: int, begins: float) -> None:
    """Moore and Hodgson's rule: when not all can be on time, those that take longest for their worth are let go."""
    ends = begins
    for i in range(dated):
        last = queues.by_deadline[i]
        if begins + seconds_for(model, analyst, last) > queues.deadline[last]:
            queues.deadline[last] = math.inf
            continue
        ends += seconds_for(model, analyst, last)
        while ends > queues.deadline[last]:
            lost = last
            worst = 0.0
            for j in range(i, max(i - _LOOKED_BACK, -1), -1):
                t = queues.by_deadline[j]
                dearness = seconds_for(model, analyst, t) / (model.lateness + model.tasks[t].stake)
                if queues.deadline[t] < math.inf and dearness > worst:
                    lost = t
                    worst = dearness
            queues.deadline[lost] = math.inf
            ends -= seconds_for(model, analyst, lost)


@inlined
def _fill_from_the_back(model: Model, queues: Queues, analyst: int, row: int, fixed: int, dated: int) -> None:
    """Each last place goes to the task that it costs least: in the risk of its being late, and in waiting.

    Three are tried: the usual last, the last that is safe there, and the one at risk that is due latest. Undated
    tasks are always safe, so they keep their order.
    """
    first = queues.first[analyst]
    usual = safe = first + queues.length[analyst] - 1  # slots; those after `safe` are placed, or were passed over
    latest = dated - 1  # in by_deadline
    passed_seconds = passed_weight = 0.0
    ends = queues.sums[row, MEAN]
    variance = queues.sums[row, VARIANCE]
    for place in range(queues.length[analyst] - 1, fixed - 1, -1):
        spread = doubted(model, ends, variance)
        safe_from = ends + _SAFE * math.sqrt(max(spread, 1.0))
        while queues.deadline[queues.slots[usual]] == _PLACED:
            usual -= 1
        while safe >= first + fixed and queues.deadline[queues.slots[safe]] < safe_from:
            if queues.deadline[queues.slots[safe]] != _PLACED:
                passed_seconds += seconds_for(model, analyst, queues.slots[safe])
                passed_weight += model.tasks[queues.slots[safe]].weight
            safe -= 1
        last_safe = queues.slots[safe] if safe >= first + fixed else _NO_TASK
        latest = _latest_in_question(queues, latest, safe_from, last_safe)

        chosen = queues.slots[usual]
        if chosen != last_safe:
            least = _risk(model, queues, chosen, ends, spread)
            for tries_the_safe_one in (False, True):
                t = last_safe if tries_the_safe_one else queues.by_deadline[latest]
                if t != _NO_TASK and t != chosen:
                    waiting = model.tasks[t].weight * passed_seconds - passed_weight * seconds_for(model, analyst, t)
                    cost = max(waiting, 0.0) + _risk(model, queues, t, ends, spread)
                    if cost < least - _TIE:
                        chosen = t
                        least = cost

        queues.line[place] = chosen
        queues.deadline[chosen] = _PLACED
        ends -= seconds_for(model, analyst, chosen)
        variance -= model.tasks[chosen].variance
        if chosen > last_safe:
            passed_seconds -= seconds_for(model, analyst, chosen)
            passed_weight -= model.tasks[chosen].weight


@inlined
def _latest_in_question(queues: Queues, latest: int, safe_from: float, last_safe: int) -> int:
    """Skips what is placed, and what is safe and has yet to be reached in the usual order."""
    while latest > 0:
        t = queues.by_deadline[latest]
        if queues.deadline[t] != _PLACED and (queues.deadline[t] < safe_from or t > last_safe):
            break
        latest -= 1
    return latest


@inlined
def _risk(model: Model, queues: Queues, t: int, ends: float, variance: float) -> float:
    slack = queues.deadline[t] - ends
    if slack > 0 and slack * slack >= _SAFE * _SAFE * max(variance, 1.0):
        return 0.0
    return float(model.lateness * (1 - chance_within(queues.deadline[t], ends, variance)))
