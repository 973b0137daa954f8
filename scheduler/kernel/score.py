"""One analyst's share of the objective. docs/model.md gives the equations."""

import math

from scheduler.kernel.jit import inlined
from scheduler.kernel.layout import COUNT, LIKING, MEAN, PRICE, SCORES, SIZE, TIMED_COLUMNS, VARIANCE, Floats, Model
from scheduler.kernel.normal import log_chance

SCORE_FLOOR = 0.001


@inlined
def seconds_for(model: Model, analyst: int, t: int) -> float:
    seconds: float = model.tasks[t].work * model.pace[analyst, model.tasks[t].type]
    return seconds


@inlined
def move_price(model: Model, analyst: int, t: int) -> float:
    task = model.tasks[t]
    price: float = model.move_cost * task.inertia * ((task.incumbent >= 0) & (task.incumbent != analyst))
    return price


@inlined
def has_due_time_to_meet(model: Model, t: int) -> bool:
    return bool(model.tasks[t].pressing & (model.tasks[t].due > 0))


@inlined
def tally(model: Model, sums: Floats, row: int, analyst: int, t: int, sign: float) -> None:
    """Add a task to a row of sums, or with sign -1 take it out."""
    task = model.tasks[t]
    pace = model.pace[analyst, task.type]
    mean = sign * task.work * pace
    variance = sign * task.variance
    size = sign * task.size * pace if model.by_time else sign
    price = sign * move_price(model, analyst, t)
    liking = size * model.liking[analyst, task.type]
    sums[row, COUNT] += sign
    sums[row, MEAN] += mean
    sums[row, VARIANCE] += variance
    sums[row, PRICE] += price
    sums[row, SIZE] += size
    sums[row, LIKING] += liking
    scores = model.scores.shape[1]
    for k in range(scores):
        sums[row, SCORES + k] += size * model.scores[t, k]
    column = SCORES + scores + 2 * task.level
    sums[row, column] += mean
    sums[row, column + 1] += variance
    if model.timed:
        column = sums.shape[1] - TIMED_COLUMNS + 2 * task.band
        sums[row, column] += sign
        sums[row, column + 1] += mean
        sums[row, sums.shape[1] - 1] += sign * has_due_time_to_meet(model, t)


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
def log_well_being(model: Model, sums: Floats, row: int, analyst: int, padding: float) -> float:
    """Over their day's work, with that much of the usual sort added."""
    if sums[row, COUNT] == 0 and model.done[analyst, SIZE] + padding == 0:
        return 0.0
    each = 1 / max(sums[row, SIZE] + padding, 1e-300)
    liking = sums[row, LIKING] + padding * model.analysts[analyst].usual_liking
    # Neighbouring factors of one weight share a logarithm, which is the slowest part of a trial.
    total = 0.0
    weight = model.analysts[analyst].preference_weight
    product = max(liking * each, SCORE_FLOOR)
    for k in range(model.scores.shape[1]):
        if model.weights[analyst, k] != weight:
            total += _weighted_log(weight, product)
            weight = model.weights[analyst, k]
            product = 1.0
        score = sums[row, SCORES + k] + padding * model.usual_scores[k]
        product *= max(score * each, SCORE_FLOOR)
    return total + _weighted_log(weight, product)


@inlined
def _weighted_log(weight: float, value: float) -> float:
    return weight * math.log(value) if weight else 0.0


@inlined
def log_utility(model: Model, sums: Floats, row: int, analyst: int, padding: float) -> float:
    """The paper's, when the padding is 0."""
    weight: float = model.analysts[analyst].completion_weight
    return weight * log_completion(model, sums, row, analyst) + log_well_being(model, sums, row, analyst, padding)


@inlined
def unordered_value(model: Model, sums: Floats, row: int, analyst: int) -> float:
    """The analyst's share before the costs that depend on the order of the queue."""
    record = model.analysts[analyst]
    cost: float = sums[row, PRICE] if sums[row, COUNT] else record.idle_cost
    cost += float(record.time_price * sums[row, MEAN])
    if model.balance:
        fullness = max(1 + (sums[row, MEAN] - record.fair_share) / model.day_length, 0.0)
        cost += model.balance * fullness * fullness
    return log_utility(model, sums, row, analyst, record.padding) - cost
