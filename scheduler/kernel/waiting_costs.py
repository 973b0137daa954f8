"""The costs that depend on when each task is reached. docs/model.md gives the equations."""

import math

from scheduler.kernel.jit import hot, inlined
from scheduler.kernel.layout import BANDS, MEAN, PRICE, TIMED_COLUMNS, VARIANCE, Model, Queues
from scheduler.kernel.order import doubted, due_times_in, line_up
from scheduler.kernel.score import has_due_time_to_meet, move_price, seconds_for
from scheduler.kernel.soft_rule_costs import soft_rule_cost
from scheduler.kernel.timeline import chance_within, clock_time, working_seconds

WALKED = 12  # tasks; the rest of a queue is costed from running sums, so that its length does not slow a search


@inlined
def delay_cost(model: Model, queues: Queues, analyst: int, row: int) -> float:
    """`row` holds the sums of the analyst's queue."""
    return _walk(model, queues, analyst, row) if model.timed else 0.0


@inlined
def _cautious(seconds: float, variance: float) -> float:
    """A wait behind unpredictable work counts as longer: it is the long ones that hurt."""
    return seconds + 0.5 * math.sqrt(max(variance, 0.0))


@hot
def _walk(model: Model, queues: Queues, analyst: int, row: int) -> float:
    length = queues.length[analyst]
    walked = length if due_times_in(queues, row) else min(length, WALKED)
    line_up(model, queues, analyst, row, walked)
    available = model.analysts[analyst].available
    cost = worked = variance = priced = 0.0
    for place in range(walked):
        t = queues.line[place]
        task = model.tasks[t]
        seconds = seconds_for(model, analyst, t)
        price = move_price(model, analyst, t)
        if price:
            cost += price * model.move_growth * clock_time(model, analyst, worked, True)
            priced += price
        cost += task.weight * clock_time(model, analyst, _cautious(worked, variance) + seconds, False)
        worked += seconds
        variance += task.variance
        cost += task.stake * (1 - chance_within(available, worked, variance))
        if has_due_time_to_meet(model, t):
            deadline = working_seconds(model, analyst, task.due)
            cost += model.lateness * (1 - chance_within(deadline, worked, doubted(model, worked, variance)))
    if walked < length:
        cost += (queues.sums[row, PRICE] - priced) * model.move_growth * clock_time(model, analyst, worked, True)
        cost += _cost_of_the_rest(model, queues, analyst, row, worked)
    if model.has_soft_rules:
        cost += soft_rule_cost(model, queues, analyst)
    return cost


@inlined
def _cost_of_the_rest(model: Model, queues: Queues, analyst: int, row: int, worked: float) -> float:
    """Each band's tasks are taken to be of one length, and so to finish at even steps."""
    sums = queues.sums
    spread = sums[row, VARIANCE] / sums[row, MEAN]
    cost = count = mean = 0.0
    counted = float(WALKED)
    for band in range(BANDS):
        column = sums.shape[1] - TIMED_COLUMNS + 2 * band
        count += sums[row, column]
        mean += sums[row, column + 1]
        tasks = count - counted
        if tasks <= 0:
            continue
        each = (mean - worked) / tasks
        starts = worked + each * (tasks - 1) / 2
        ends = clock_time(model, analyst, _cautious(starts, spread * starts) + each, False)
        unfinished = min(max((mean - model.analysts[analyst].available) / each, 0.0), tasks)
        cost += tasks * model.band_weights[band] * ends
        cost += unfinished * (model.band_stakes[band] + model.stake_of_work * each)
        counted = count
        worked = mean
    return cost
