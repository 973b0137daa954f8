"""A problem document as an instance."""

import math
import time
from collections.abc import Collection, Mapping

import numpy as np

from scheduler.kernel.layout import BLOCKED
from scheduler.model.hard_rules import HardRules
from scheduler.model.instance import Instance
from scheduler.model.makers import makers_by_check
from scheduler.model.shifts import Shifts, merged
from scheduler.model.staff import Staff
from scheduler.model.task_arrays import KernelRow, TaskArrays, Terms, bind, records_of, task_row
from shared.problem import Group, Problem, Task
from shared.task import prerequisites_of

_NO_TERMS = Terms()
_NO_GROUP = Group(id="none")


def instance_of(problem: Problem) -> Instance:
    staff = Staff(problem.task_types, problem.settings, problem.analysts)
    for analyst in problem.analysts:
        staff.add_done(analyst.id, analyst.done)
    return Instance(staff, _shifts(problem, staff), _tasks(problem, staff))


def _shifts(problem: Problem, staff: Staff) -> Shifts:
    most_breaks = max((len(analyst.breaks) for analyst in problem.analysts), default=0)
    breaks = np.full((len(staff.ids), most_breaks, 2), np.inf)
    for row, analyst in enumerate(problem.analysts):
        for i, span in enumerate(merged(analyst.breaks)):
            breaks[row, i] = span
    worked = np.array([analyst.worked_seconds for analyst in problem.analysts], float)
    next_start = np.array([analyst.next_shift_seconds for analyst in problem.analysts], float)
    return Shifts(
        available=np.array([analyst.available_seconds for analyst in problem.analysts], float),
        breaks=breaks,
        worked=np.where(np.isnan(worked), staff.done_seconds, worked),
        next_start=np.where(np.isnan(next_start), np.inf, next_start),
    )


def _tasks(problem: Problem, staff: Staff) -> TaskArrays:
    now = problem.as_of.timestamp() if problem.as_of else time.time()  # only qualifications need it
    by_id = {group.id: group for group in problem.groups}
    rows = [(task, by_id.get(task.group or "", _NO_GROUP)) for task in problem.tasks]
    ids = {task.id for task in problem.tasks}
    makers = makers_by_check(problem.tasks)
    records = records_of([_row(staff, *row) for row in rows])
    terms = {t: each for t, row in enumerate(rows) if (each := _terms(*row, ids, makers, now)) != _NO_TERMS}
    bars = bind(staff, records, terms, now)

    # It waits for something that the problem does not show.
    is_blocked = np.array([task.not_ready == "blocked" for task in problem.tasks], bool) & (records["not_ready"] == 0)
    records["not_ready"][is_blocked] = BLOCKED
    records["ready"][is_blocked] = np.inf
    records["in_hand"] &= records["not_ready"] == 0
    return TaskArrays(
        ids=np.array([task.id for task in problem.tasks], object),
        records=records,
        scores=np.array([staff.scores_of(task) for task in problem.tasks]).reshape(-1, staff.weights.shape[1]),
        ages=np.array([task.age_seconds for task in problem.tasks], float),
        terms=terms,
        bars=bars,
        now=now,
    )


def _row(staff: Staff, task: Task, group: Group) -> KernelRow:
    return task_row(
        staff,
        task,
        complexity=task.complexity,
        share=task.share or 1.0,
        due=group.due_in_seconds if task.due_in_seconds is None else task.due_in_seconds,
        incumbent=task.assigned_to,
        inertia=task.inertia,
        in_hand=task.in_hand,
        started=task.started,
    )


def _terms(task: Task, group: Group, ids: Collection[str], makers: Mapping[str, tuple[str, ...]], now: float) -> Terms:
    """A problem lists what is open, so a task that it does not list is over."""
    ready_at = math.inf if task.not_ready == "on_hold" else -math.inf
    if task.not_before_seconds is not None and task.not_before_seconds > 0:
        ready_at = now + task.not_before_seconds
    whole = ""
    if task.checks:
        whole = task.part_of or task.id
    return Terms(
        hard_rules=HardRules(
            makers=makers.get(task.id, ()),
            not_by=(*task.not_by, *task.excluded),
            requires=(*task.requires, *group.requires),
        ),
        group=task.group,
        owners=group.owners,
        ready_at=ready_at,
        waits_for=tuple(prerequisite for prerequisite in prerequisites_of(task) if prerequisite in ids),
        checked=(task.checks,) if task.checks else (),
        checks=task.checks,
        whole=whole,
        next=int(task.next),
        incident=task.incident,
    )
