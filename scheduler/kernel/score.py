"""One analyst's share of the objective. docs/model.md gives the equations."""

import math

from scheduler.kernel.jit import inlined
from scheduler.kernel.layout import COUNT, LIKING, MEAN, PRICE, SCORES, SIZE, VARIANCE, Floats, Model
from scheduler.kernel.normal import log_chance
from shared.units import HOUR

_RISK = 2.0
_CROWDING = 0.4
_SLOWNESS = 1.25
SCORE_FLOOR = 0.001
IDLE_COST = 20.0
_STEEP_FROM = 1.5
_STEEPNESS = 16.0
_LINEAR_FROM = 3.0


@inlined
def seconds_for(model: Model, analyst: int, t: int) -> float:
    seconds: float = model.tasks[t].work * model.pace[analyst, model.tasks[t].type]
    return seconds


@inlined
def tally(model: Model, sums: Floats, row: int, analyst: int, t: int, sign: float) -> None:
    """Add a task to a row of sums, or with sign -1 take it out."""
    task = model.tasks[t]
    pace = model.pace[analyst, task.type]
    mean = sign * task.work * pace
    variance = sign * task.variance
    size = sign * task.size * pace if model.by_time else sign
    sums[row, COUNT] += sign
    sums[row, MEAN] += mean
    sums[row, VARIANCE] += variance
    moved = (task.incumbent >= 0) & (task.incumbent != analyst)
    slowness = (pace - 1) * task.work / HOUR * task.urgent
    sums[row, PRICE] += sign * (model.move_cost * task.inertia * moved + model.urgency * _SLOWNESS * slowness)
    sums[row, SIZE] += size
    sums[row, LIKING] += size * model.liking[analyst, task.type]
    scores = model.scores.shape[1]
    for k in range(scores):
        sums[row, SCORES + k] += size * model.scores[t, k]
    column = SCORES + scores + 2 * task.level
    sums[row, column] += mean
    sums[row, column + 1] += variance


@inlined
def log_completion(model: Model, sums: Floats, row: int, analyst: int) -> float:
    """Walks up from the least urgent level, and stops once what is left is sure to fit."""
    available = model.analysts[analyst].available
    mean = sums[row, MEAN]
    variance = sums[row, VARIANCE]
    total = 0.0
    for level in range(len(model.level_weights) - 1, -1, -1):
        log = log_chance(available - mean, variance)
        if log == 0 or mean < 1e-6:
            break
        total += model.level_weights[level] * log
        column = SCORES + model.scores.shape[1] + 2 * level
        mean -= sums[row, column]
        variance -= sums[row, column + 1]
    return total


@inlined
def log_well_being(model: Model, sums: Floats, row: int, analyst: int) -> float:
    if sums[row, COUNT] == 0 and model.done[analyst, SIZE] == 0:
        return 0.0
    total = 0.0
    each = 1 / max(sums[row, SIZE], 1e-300)
    weight = model.analysts[analyst].preference_weight
    if weight:
        total += weight * math.log(max(sums[row, LIKING] * each, SCORE_FLOOR))
    for k in range(model.scores.shape[1]):
        weight = model.weights[analyst, k]
        if weight:
            total += weight * math.log(max(sums[row, SCORES + k] * each, SCORE_FLOOR))
    return total


@inlined
def log_utility(model: Model, sums: Floats, row: int, analyst: int) -> float:
    weight: float = model.analysts[analyst].completion_weight
    return weight * log_completion(model, sums, row, analyst) + log_well_being(model, sums, row, analyst)


@inlined
def load_costs(model: Model, sums: Floats, row: int, analyst: int) -> float:
    """The idle and balance costs, and each task's own."""
    if sums[row, COUNT] == 0:
        return IDLE_COST
    cost: float = sums[row, PRICE]
    if model.balance:
        ratio = sums[row, MEAN] / model.analysts[analyst].fair_share
        capped = min(ratio, _LINEAR_FROM)
        # One long task cannot be shared out, so it alone is no sign of heaping.
        steep = _STEEPNESS * max(ratio - _STEEP_FROM, 0.0) * (sums[row, COUNT] > 1)
        cost += model.balance * (capped * (2 * ratio - capped) + steep)
    return cost


@inlined
def precedence_cost(model: Model, sums: Floats, row: int, analyst: int) -> float:
    """Spreads important work over the team, so that nobody reaches lesser work while it waits elsewhere."""
    cost = mean = variance = 0.0
    available = model.analysts[analyst].available
    for level in range(len(model.level_weights) - 1):
        column = SCORES + model.scores.shape[1] + 2 * level
        mean += sums[row, column]
        variance += sums[row, column + 1]
        log = log_chance(available - mean, variance)
        if log < 0:
            cost += _RISK * (1 - math.exp(log))
        if level >= model.first_ordinary_level:
            cost += _CROWDING * min(mean / available, 1.5) * mean / HOUR
    return cost * model.urgency * 2 / max(len(model.level_weights) - 1, 2)


@inlined
def unordered_value(model: Model, sums: Floats, row: int, analyst: int) -> float:
    """The analyst's share before the costs that depend on the order of the queue."""
    value = log_utility(model, sums, row, analyst) - load_costs(model, sums, row, analyst)
    return value - precedence_cost(model, sums, row, analyst) if model.urgency else value
