"""Why this analyst: the task pinned to each of the others in turn, on a copy, by the very code that a pin runs."""

from copy import deepcopy

import numpy as np

from scheduler.explain.summary import completion, well_being
from scheduler.kernel.layout import MEAN
from scheduler.repair import Allocation, repair
from scheduler.team.mirror import Mirror
from scheduler.team.records import Task
from scheduler.team.review import options
from scheduler.team.state import Moment
from scheduler.team.task_events import pin
from shared.board import Alternative

_TASKS_SCORED = 2_000_000  # past this, only the analysts with most time to spare are tried


def alternatives(copy: Mirror, now: float, id_: str, only: str | None = None) -> list[Alternative]:
    """Best first, then those who cannot take it."""
    team, before = copy.team, _settled(copy, now)
    task, staff = team.tasks[id_], copy.staff
    spare = before.instance.available - before.queues.sums[: len(staff.ids), MEAN]
    able: list[Alternative] = []
    unable = []
    for row in np.argsort(-spare, kind="stable").tolist():
        analyst = staff.ids[row]
        if only not in (None, analyst):
            continue
        if why := _obstacle(copy, before, task, row):
            unable.append(Alternative(analyst=analyst, cannot=why))
        elif len(able) * len(team.tasks) < _TASKS_SCORED or analyst == team.assignee.get(id_):
            team.tasks.put(id_, trial := deepcopy(task))
            pin(team, trial, analyst, Moment(now, stated=False))
            able.append(_compared(before, _settled(copy, now), id_, row))
    return sorted(able, key=lambda a: (-round(a.objective_change or 0, 9), not a.current, a.analyst)) + unable


def _settled(mirror: Mirror, now: float) -> Allocation:
    instance = mirror.instance(now)
    return options(mirror.team, instance, None).published if mirror.team.settings.review == "all" else repair(instance)


def _obstacle(mirror: Mirror, allocation: Allocation, task: Task, row: int) -> str | None:
    staff = mirror.staff
    if task.type not in staff.type_names:
        return "the task's type is not configured"
    if not staff.pace[row, staff.kind(task.type)]:
        return "lacks the skill"
    if allocation.instance.available[row] <= 0:
        return "has no time left"
    return "declined it" if staff.ids[row] in task.declined_by and staff.ids[row] != task.pinned_to else None


def _compared(before: Allocation, after: Allocation, id_: str, row: int) -> Alternative:
    def log_utility(allocation: Allocation) -> float:
        return float(allocation.outlook[1][allocation.instance.present].sum())

    def unassigned(allocation: Allocation) -> set[str]:
        return set(allocation.instance.task_ids[allocation.owner < 0])

    was, now = (np.nan_to_num(well_being(allocation)[row]) for allocation in (before, after))
    return Alternative(
        analyst=before.instance.staff.ids[row],
        current=bool(before.owner[before.instance.task_ids == id_][0] == row),
        log_utility_change=log_utility(after) - log_utility(before),
        objective_change=after.objective - before.objective,
        probability=after.outlook[0][after.instance.task_ids == id_][0, 2],
        completion_change=completion(after)[row] - completion(before)[row],
        well_being_change=now - was,
        defers=sorted(unassigned(after) - unassigned(before)),
    )
