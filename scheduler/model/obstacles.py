"""The kernel's rule of who may take a task, for Python to ask, with its reasons in words."""

import numpy as np

from scheduler.kernel import eligibility
from scheduler.kernel.layout import Array, Flags, Floats, Ints, Model

OBSTACLES = {
    eligibility.UNKNOWN_TYPE: "the task's type is not configured",
    eligibility.NO_SKILL: "lacks the skill",
    eligibility.MADE_IT: "worked on the task that it checks, on the work behind that, or on another check of it",
    eligibility.RULED_OUT: "is ruled out for it",
    eligibility.UNQUALIFIED: "lacks a qualification that it requires",
    eligibility.HAS_RIVAL: "has another check of the same work",
    eligibility.NEEDED_FOR_RIVAL: "is needed for another check of the same work",
    eligibility.EXPIRES_FIRST: "has a qualification that ends before they could finish it",
    eligibility.DECLINED: "declined it",
    eligibility.NO_TIME: "has no time left",
}


def obstacles(tasks: Array, analysts: Ints, pace: Floats, barred: Array, available: Floats) -> Ints:
    """For each task and the analyst paired with it."""
    found = np.empty(len(tasks), np.int32)
    eligibility.find_obstacles(tasks, analysts, pace, barred, available, found)
    return found


def only_takers(tasks: Array, pace: Floats, barred: Array, available: Floats) -> Ints:
    """For each task, the one analyst who can take it, or NOBODY, or SEVERAL."""
    found = np.empty(len(tasks), np.int32)
    eligibility.find_only_takers(tasks, pace, barred, available, found)
    return found


def why_not(model: Model, t: int) -> list[str | None]:
    """For each analyst, why they cannot take the task, or None if they can."""
    everyone = np.arange(len(model.analysts), dtype=np.int32)
    tasks = model.tasks[t : t + 1].repeat(len(everyone))
    found = obstacles(tasks, everyone, model.pace, model.barred, model.analysts["available"].copy())
    return [OBSTACLES.get(obstacle) for obstacle in found.tolist()]


def takers(model: Model, tasks: Array | list[int]) -> Flags:
    """Whether each analyst can take any of these tasks."""
    found = np.zeros(len(model.analysts), bool)
    eligibility.find_takers(model, np.asarray(tasks, np.int32), found)
    return found
