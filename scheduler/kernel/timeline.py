"""An analyst's working time, and the clock."""

import math

from scheduler.kernel.jit import inlined
from scheduler.kernel.layout import Model
from scheduler.kernel.normal import log_chance


@inlined
def clock_time(model: Model, analyst: int, worked: float, starting: bool) -> float:
    """Seconds from now at which the analyst has worked this long. Nothing starts as a break begins."""
    for i in range(model.breaks.shape[1]):
        begins = model.breaks[analyst, i, 0]
        if begins > worked or (begins == worked and not starting):
            break
        worked += model.breaks[analyst, i, 1] - begins
    return worked


@inlined
def is_at_work(model: Model, analyst: int) -> bool:
    return bool(model.analysts[analyst].available > 0) and clock_time(model, analyst, 0.0, True) == 0


@inlined
def working_seconds(model: Model, analyst: int, until: float) -> float:
    """How long they can work in this shift before that many seconds from now."""
    working = until
    for i in range(model.breaks.shape[1]):
        if model.breaks[analyst, i, 0] < until:
            working -= min(model.breaks[analyst, i, 1], until) - model.breaks[analyst, i, 0]
    return float(min(working, model.analysts[analyst].available))


@inlined
def chance_within(seconds: float, mean: float, variance: float) -> float:
    if seconds <= 0:
        return 0.0
    log = log_chance(seconds - mean, variance)
    return math.exp(log) if log else 1.0
