"""Why this analyst: the task pinned to each of the others in turn, on a copy, by the very code that a pin runs."""

from copy import deepcopy

import numpy as np

from scheduler.explain.summary import well_being
from scheduler.kernel.layout import MEAN
from scheduler.model.allocation import Allocation
from scheduler.model.eligibility import why_not
from scheduler.model.prospects import completion
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.handlers.pins import pin
from scheduler.team.planning import plan
from scheduler.team.state.moment import Moment
from shared.board import Alternative

_TASKS_SCORED = 2_000_000  # past this, only the analysts with most time to spare are tried


def alternatives(copy: Mirror, now: float, id_: str, only: str | None = None) -> list[Alternative]:
    """Best first, then those who cannot take it."""
    team = copy.team
    task = team.tasks[id_]
    before = _publishable(copy, now)
    instance = before.instance
    obstacles = why_not(instance.model, instance.task_index[id_])
    spare = instance.available - before.sums(MEAN)
    able: list[Alternative] = []
    unable = []
    for row in np.argsort(-spare, kind="stable").tolist():
        analyst = instance.staff.ids[row]
        if only not in (None, analyst):
            continue
        if obstacles[row]:
            unable.append(Alternative(analyst=analyst, cannot=obstacles[row]))
        elif len(able) * len(team.tasks) < _TASKS_SCORED or analyst == team.assignee.get(id_):
            team.tasks.put(id_, deepcopy(task))
            pin(team, team.tasks[id_], analyst, Moment(now, now))
            able.append(_compared(before, _publishable(copy, now), id_, row))
    return sorted(able, key=lambda a: (-round(a.objective_change or 0, 9), not a.current, a.analyst)) + unable


def _publishable(mirror: Mirror, now: float) -> Allocation:
    return plan(mirror.team, mirror.instance(now)).publishable


def _compared(before: Allocation, after: Allocation, id_: str, row: int) -> Alternative:
    return Alternative(
        analyst=before.instance.staff.ids[row],
        current=bool(before.assignees[before.instance.task_index[id_]] == row),
        log_utility_change=after.log_utility - before.log_utility,
        objective_change=after.objective - before.objective,
        probability=after.outlook["probability"][after.instance.task_ids == id_].item(),
        completion_change=completion(after)[row] - completion(before)[row],
        well_being_change=np.nan_to_num(well_being(after)[row]) - np.nan_to_num(well_being(before)[row]),
        defers=sorted(_deferred(after) - _deferred(before)),
    )


def _deferred(allocation: Allocation) -> set[str]:
    return set(allocation.instance.task_ids[allocation.assignees < 0])
