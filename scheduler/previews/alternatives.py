"""Why this analyst: the task pinned to each of the others in turn, on a copy, by the very code that a pin runs."""

from copy import deepcopy

import numpy as np

from scheduler.forecast.summary import well_being
from scheduler.kernel.layout import MEAN
from scheduler.kernel.soft_rule_costs import ALREADY_ON_IT
from scheduler.model.allocation import Allocation
from scheduler.model.instance import Instance
from scheduler.model.obstacles import why_not
from scheduler.model.prospects import completion
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.handlers.holds import why_not_ready
from scheduler.team.handlers.pins import pin
from scheduler.team.looking_ahead import LookAhead
from scheduler.team.planning import plan
from scheduler.team.state.moment import Moment
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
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
            able[-1].notes = _notes(team, task, instance, row, now)
    return sorted(able, key=lambda a: (-round(a.objective_change or 0, 9), not a.current, a.analyst)) + unable


def _publishable(mirror: Mirror, now: float) -> Allocation:
    instance = mirror.instance(now)
    return plan(mirror.team, instance, LookAhead(mirror.team, instance)).publishable


def _compared(before: Allocation, after: Allocation, id_: str, row: int) -> Alternative:
    return Alternative(
        analyst=before.instance.staff.ids[row],
        current=bool(before.assignees[before.instance.task_index[id_]] == row),
        log_utility_change=after.log_utility - before.log_utility,
        objective_change=after.objective - before.objective,
        probability=after.outlook["probability"][after.instance.task_ids == id_].item(),
        end_seconds=after.outlook["end"][after.instance.task_ids == id_].item() or None,
        completion_change=completion(after)[row] - completion(before)[row],
        well_being_change=np.nan_to_num(well_being(after)[row]) - np.nan_to_num(well_being(before)[row]),
        defers=sorted(_deferred(after) - _deferred(before)),
    )


def _notes(team: Team, task: TaskState, instance: Instance, row: int, now: float) -> list[str]:
    analyst = instance.staff.ids[row]
    owners = team.group_of(task).owners
    record = instance.tasks[instance.task_index[task.id]]
    soft_rules = instance.model.soft_rules[record["soft_from"] : record["soft_to"]]
    is_on_it = (soft_rules["distance"][soft_rules["analyst"] == row] == ALREADY_ON_IT).any()
    notes = {
        "is its fund's first owner": analyst in owners[:1],
        "is one of its fund's owners": analyst in owners[1:],
        "is already on its fund today": is_on_it,
        "is the only one who could check it afterwards": row in instance.soft_rules.only_checkers.get(task.id, ()),
        "had it, and did not start": analyst in task.passed_over,
        "had it before it was set aside": analyst == task.returns_to,
        "would get it only once it is ready": why_not_ready(task, now),
    }
    return [note for note, is_so in notes.items() if is_so]


def _deferred(allocation: Allocation) -> set[str]:
    return set(allocation.instance.task_ids[allocation.assignees < 0])
