"""Screening: which tasks must stay put, which are admitted, and why the rest are deferred."""

import math
from typing import Any

import numpy as np

from scheduler.kernel import eligibility, layout
from scheduler.kernel.capacity import admit, empty_capacity
from scheduler.kernel.eligibility import NO_OBSTACLE, NO_TIME, can_take, obstacle
from scheduler.kernel.jit import compiled, hot, inlined
from scheduler.kernel.layout import ADMITTED, NOBODY, Floats, Ints, Model
from scheduler.kernel.score import seconds_for

_NOBODY_ABLE = -1.0
_ROUNDING = 1e-12


@hot
def lock_tasks(model: Model) -> None:
    """Take each task from an incumbent who cannot keep it, and lock pinned and started work to its analyst."""
    for t in range(len(model.tasks)):
        task = model.tasks[t]
        if task.not_ready or (task.incumbent >= 0 and not can_take(model, task.incumbent, t)):
            task.incumbent = NOBODY
        if task.pin == NOBODY:
            task.locked = task.started and task.incumbent >= 0 and not task.may_pass
        elif task.pin >= 0 and not task.not_ready and can_take(model, task.pin, t):
            task.incumbent = task.pin
            task.locked = True


@compiled
def screen(model: Model, fastest: Ints, by_merit: Ints, max_load: float) -> Ints:
    """Each task's reason for being deferred, or ADMITTED."""
    reasons = np.zeros(len(model.tasks), np.int32)
    longest = np.full(model.pace.shape[1], np.nan)
    capacity = empty_capacity(model, fastest, _spare_seconds(model, max_load))
    for t in by_merit:
        task = model.tasks[t]
        if task.locked:
            continue
        reasons[t] = _reason_at_any_load(model, task, longest)
        if reasons[t] == ADMITTED and not admit(capacity, task.pool, task.work, task.started):
            reasons[t] = layout.OVERLOAD
    return reasons


@compiled
def _spare_seconds(model: Model, max_load: float) -> Floats:
    """The time that locked work leaves each analyst."""
    spare = np.empty(len(model.analysts))
    for analyst in range(len(spare)):
        spare[analyst] = max_load * model.analysts[analyst].available
    for t in range(len(model.tasks)):
        analyst = model.tasks[t].incumbent
        if model.tasks[t].locked:
            spare[analyst] = max(spare[analyst] - seconds_for(model, analyst, t), 0.0)
    return spare


@hot
def _reason_at_any_load(model: Model, task: Any, longest_by_type: Floats) -> int:
    """`longest_by_type` is filled in as it is needed."""
    if task.not_ready:
        return int(task.not_ready)
    if task.type == model.pace.shape[1] - 1:
        return layout.UNKNOWN_TYPE
    if task.pin != NOBODY:
        is_in = task.pin >= 0 and model.analysts[task.pin].available > 0
        return _reason_for(obstacle(model, task.pin, task)) if is_in else layout.PINNED_ANALYST_ABSENT
    if task.barred_to > task.barred_from:
        longest = _longest(model, task)
    else:
        if math.isnan(longest_by_type[task.type]):
            longest_by_type[task.type] = _longest(model, task)
        longest = longest_by_type[task.type]
    if longest == _NOBODY_ABLE and len(model.analysts):
        return _why_nobody_is_able(model, task)
    if longest <= 0:
        return layout.NO_ONE_AVAILABLE
    if task.work > longest * (1 + _ROUNDING) and not task.started:
        return layout.TOO_LONG
    return ADMITTED


@inlined
def _reason_for(why_not: int) -> int:
    if why_not == eligibility.NO_SKILL:
        return layout.NO_SKILL
    return layout.DECLINED if why_not == eligibility.DECLINED else layout.NOT_PERMITTED


@inlined
def _why_nobody_is_able(model: Model, task: Any) -> int:
    """By the obstacle of whoever came nearest to taking it."""
    nearest = eligibility.NO_SKILL
    for i in range(task.barred_from, task.barred_to):
        nearest = max(nearest, obstacle(model, model.barred[i].analyst, task))
    return _reason_for(nearest)


@hot
def _longest(model: Model, task: Any) -> float:
    """The most work like this that anyone has time for."""
    longest = _NOBODY_ABLE
    for analyst in range(len(model.analysts)):
        why_not = obstacle(model, analyst, task)
        if why_not in (NO_OBSTACLE, NO_TIME):
            longest = max(longest, model.analysts[analyst].available / model.pace[analyst, task.type])
    return longest


@hot
def find_offers(model: Model, reasons: Ints, by_merit: Ints, idle: Ints, offered_to: Ints) -> None:
    """Offer each idle analyst the most important deferred task that they can do."""
    for analyst in idle:
        for t in by_merit:
            waits = reasons[t] == layout.OVERLOAD or reasons[t] == layout.TOO_LONG
            if waits and offered_to[t] == NOBODY and can_take(model, analyst, t):
                offered_to[t] = analyst
                break
