"""Screening: which tasks must stay put, which are admitted, and why the rest are deferred."""

import numpy as np

from scheduler.kernel import layout
from scheduler.kernel.capacity import admit, empty_capacity
from scheduler.kernel.jit import compiled, hot
from scheduler.kernel.layout import ADMITTED, NOBODY, Floats, Ints, Model
from scheduler.kernel.score import can_take, is_barred, seconds_for


@compiled
def screen(model: Model, fastest: Ints, by_merit: Ints, max_load: float) -> Ints:
    """Each task's reason for being deferred, or ADMITTED. Also settles each task's keeper and home."""
    reasons = np.zeros(len(model.tasks), np.int32)
    spare = np.empty(len(model.analysts))
    for analyst in range(len(spare)):
        spare[analyst] = max_load * model.analysts[analyst].available
    longest = np.zeros(model.pace.shape[1])
    for kind in range(len(longest)):
        longest[kind] = _longest(model, kind, NOBODY)
    for t in range(len(reasons)):
        reasons[t] = _settle(model, t, longest)
        keeper = model.tasks[t].keeper
        if keeper >= 0:
            spare[keeper] = max(spare[keeper] - seconds_for(model, keeper, t), 0.0)
    capacity = empty_capacity(model.pace, fastest, spare)
    for t in by_merit:
        task = model.tasks[t]
        free = reasons[t] == ADMITTED and task.keeper < 0
        if free and not admit(capacity, task.kind, task.work, task.started):
            reasons[t] = layout.OVERLOAD
    return reasons


@hot
def _settle(model: Model, t: int, longest_by_kind: Floats) -> int:
    """Why a task is deferred whatever the load."""
    task = model.tasks[t]
    pin = task.pin
    task.keeper = NOBODY
    if task.home >= 0 and not can_take(model, task.home, t):
        task.home = NOBODY
    if task.kind == model.pace.shape[1] - 1:
        return layout.UNKNOWN_TYPE
    if pin != NOBODY:
        if pin < 0 or model.analysts[pin].available <= 0:
            return layout.PINNED_ANALYST_ABSENT
        if not can_take(model, pin, t):
            return layout.NO_SKILL
        task.keeper = task.home = pin
        return ADMITTED
    if task.started and task.home >= 0:
        task.keeper = task.home
        return ADMITTED
    longest = longest_by_kind[task.kind]
    if task.barred_to > task.barred_from:
        longest = _longest(model, task.kind, t)
    if longest <= 0:
        return layout.NO_SKILL if longest < 0 and len(model.analysts) else layout.NO_ONE_AVAILABLE
    return layout.TOO_LONG if task.work > longest * (1 + 1e-12) and not task.started else ADMITTED


@hot
def _longest(model: Model, kind: int, t: int) -> float:
    """The most work of a kind that anyone has time for, or -1 if nobody has the skill."""
    longest = -1.0
    for analyst in range(len(model.analysts)):
        if model.pace[analyst, kind] > 0 and (t < 0 or not is_barred(model, analyst, t)):
            longest = max(longest, model.analysts[analyst].available / model.pace[analyst, kind])
    return longest


@hot
def offer(model: Model, reasons: Ints, by_merit: Ints, idle: Ints, offered_to: Ints) -> None:
    """Offer each idle analyst the most important deferred task that they can do."""
    for analyst in idle:
        for t in by_merit:
            waits = reasons[t] == layout.OVERLOAD or reasons[t] == layout.TOO_LONG
            if waits and offered_to[t] == NOBODY and can_take(model, analyst, t):
                offered_to[t] = analyst
                break
