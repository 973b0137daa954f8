"""May this analyst take this task? Everything that needs to know asks here."""

from typing import Any

from scheduler.kernel.jit import hot, inlined
from scheduler.kernel.layout import NOBODY, Array, Flags, Floats, Ints, Model
from scheduler.kernel.slices import NOT_THERE, position

# The first obstacle that applies is given. So NO_TIME means that time is all they lack.
NO_OBSTACLE, UNKNOWN_TYPE, NO_SKILL, MADE_IT, RULED_OUT, UNQUALIFIED = range(6)
HAS_RIVAL, NEEDED_FOR_RIVAL, EXPIRES_FIRST, DECLINED, NO_TIME = range(6, 11)
SEVERAL = -3  # in place of an analyst


@inlined
def _obstacle(task: Any, analyst: int, pace: Floats, barred: Array, available: float) -> int:
    if pace[analyst, task.type] == 0:
        return UNKNOWN_TYPE if task.type == pace.shape[1] - 1 else NO_SKILL
    i = position(barred, task.barred_from, task.barred_to, analyst)
    if i != NOT_THERE:
        return int(barred[i].obstacle)
    return NO_OBSTACLE if available > 0 else NO_TIME


@inlined
def obstacle(model: Model, analyst: int, task: Any) -> int:
    """`task` is a task's record, or a pool's."""
    return _obstacle(task, analyst, model.pace, model.barred, model.analysts[analyst].available)


@inlined
def can_take(model: Model, analyst: int, t: int) -> bool:
    return obstacle(model, analyst, model.tasks[t]) == NO_OBSTACLE


@hot
def find_obstacles(tasks: Array, analysts: Ints, pace: Floats, barred: Array, available: Floats, found: Ints) -> None:
    """For each task and the analyst paired with it."""
    for i in range(len(found)):
        found[i] = _obstacle(tasks[i], analysts[i], pace, barred, available[analysts[i]])


@hot
def find_takers(model: Model, tasks: Ints, found: Flags) -> None:
    """Whether each analyst can take any of these tasks."""
    for analyst in range(len(found)):
        for t in tasks:
            if can_take(model, analyst, t):
                found[analyst] = True
                break


@hot
def find_only_takers(tasks: Array, pace: Floats, barred: Array, available: Floats, found: Ints) -> None:
    """For each task, the one analyst who can take it, or NOBODY, or SEVERAL."""
    for t in range(len(tasks)):
        found[t] = NOBODY
        for analyst in range(len(available)):
            if _obstacle(tasks[t], analyst, pace, barred, available[analyst]) == NO_OBSTACLE:
                found[t] = analyst if found[t] == NOBODY else SEVERAL
                if found[t] == SEVERAL:
                    break
