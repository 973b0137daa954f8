"""A problem at one moment, screened and ready for the kernel."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from scheduler.kernel.layout import ADMITTED, NOBODY, TASK, Floats, Ints, Model, Records
from scheduler.kernel.screen import lock_tasks, screen
from scheduler.model.due import order_by_due, shift_ends
from scheduler.model.eligibility import takers
from scheduler.model.shifts import merged
from scheduler.model.staff import Staff
from scheduler.model.tasks import TaskRow, Tasks, bar, task_row
from shared.problem import Problem, Task
from shared.units import HOUR

Assignments = Mapping[str, str]
"""Analysts' ids by task id. Unlike an array, it keeps its meaning when tasks come and go."""

_TINY = 1e-9


class Instance:
    """Its tasks are in working order. `t` is a task's index in that order."""

    def __init__(self, staff: Staff, available: Floats, breaks: Floats, tasks: Tasks, may_raise: bool = False) -> None:
        self.staff = staff
        self.settings = staff.settings
        self.available = available
        self.present: Ints = np.flatnonzero(available > 0).astype(np.int32)

        records = tasks.records.copy()
        seconds = records["work"] * staff.typical_pace(available)[records["type"]]
        horizon = 0.0
        if (records["due"] < np.inf).any():
            horizon = float(shift_ends(available, breaks).max(initial=0)) + self.settings.rest_hours * HOUR
            order_by_due(records, seconds, available, breaks, horizon, may_raise)
        priorities = records["priority"].copy()
        records["priority"][records["in_hand"]] = 1

        # lexsort is stable, so age settles what these keys leave open.
        self.order = np.lexsort((records["sequence"], ~records["started"], ~records["in_hand"], records["priority"]))
        self.task_ids = tasks.ids[self.order]
        self.tasks = records.take(self.order)
        self.priorities = priorities[self.order]  # as people see them: being in hand changes nothing
        self.typical_seconds = seconds[self.order]
        self.model = self._model(tasks, breaks, horizon)

        lock_tasks(self.model)
        self.by_merit: Ints = np.argsort(~self.tasks["started"], kind="stable").astype(np.int32)
        self.reasons = screen(self.model, staff.fastest, self.by_merit, float(self.settings.max_load))
        self.admitted = self.reasons == ADMITTED
        self.movable = self.admitted & ~self.tasks["locked"]
        self.model.analysts["fair_share"] = self._fair_shares()

    @property
    def incumbents(self) -> Ints:
        incumbents: Ints = self.tasks["incumbent"]
        return incumbents

    @property
    def has_choices(self) -> bool:
        return len(self.present) > 1 and bool(self.movable.any())

    @property
    def is_warm(self) -> bool:
        return bool((self.incumbents[self.tasks["pin"] == NOBODY] >= 0).any())

    @property
    def is_mostly_published(self) -> bool:
        return bool(2 * (self.incumbents[self.movable] >= 0).sum() > self.movable.sum())

    @cached_property
    def task_index(self) -> dict[str, int]:
        return {id_: t for t, id_ in enumerate(self.task_ids)}

    def able(self, t: int) -> Ints:
        """The analysts who can take a task."""
        return np.flatnonzero(takers(self.model, [t])).astype(np.int32)

    def locked_assignees(self) -> Ints:
        """The part of every allocation that is not open to choice."""
        return np.where(self.tasks["locked"], self.incumbents, NOBODY)

    def assignees_from(self, assignments: Assignments) -> Ints:
        if not assignments:
            return np.full(len(self.task_ids), NOBODY, np.int32)
        index = self.staff.index
        return np.array([index.get(assignments.get(id_, ""), NOBODY) for id_ in self.task_ids], np.int32)

    def differences(self, assignees: Ints, base: Ints) -> dict[str, str]:
        """Who has each task that `assignees` places differently from `base`."""
        changed = np.flatnonzero((assignees != base) & (assignees >= 0))
        return {id_: self.staff.ids[a] for id_, a in zip(self.task_ids[changed], assignees[changed], strict=True)}

    def _model(self, tasks: Tasks, breaks: Floats, horizon: float) -> Model:
        staff = self.staff
        settings = self.settings
        analysts = staff.records.copy()
        analysts["available"] = self.available
        return Model(
            tasks=self.tasks,
            analysts=analysts,
            pace=staff.pace,
            liking=staff.liking,
            scores=tasks.scores.take(self.order, axis=0),
            weights=staff.weights,
            done=staff.done,
            breaks=breaks,
            barred=tasks.bars.barred,
            pools=tasks.bars.pools,
            level_weights=_number_levels(self.tasks),
            first_ordinary_level=int((self.tasks["priority"] == 1).any()),
            by_time=settings.averaging == "by_time",
            urgency=float(settings.urgency),
            balance=float(settings.balance),
            move_cost=float(settings.move_cost),
            lateness=float(settings.lateness) if horizon else 0.0,
            horizon=horizon,
        )

    def _fair_shares(self) -> Floats:
        """Never under one task's worth: with fewer tasks than people, having one is not being heaped on."""
        work = self.typical_seconds[self.admitted].sum()
        shares: Floats = self.available * (work / max(self.available.sum(), _TINY))
        return np.maximum(shares, max(work / max(self.admitted.sum(), 1), _TINY))


def _number_levels(records: Records) -> Floats:
    """Number the priorities in use, and return the weight of each one's log Pr in the completion utility."""
    used = np.bincount(records["priority"]) > 0
    records["level"] = (used.cumsum() - 1)[records["priority"]]
    weights = 1 / np.flatnonzero(used)
    weights[:-1] -= weights[1:].copy()
    return weights


def instance_of(problem: Problem) -> Instance:
    staff = Staff(problem.task_types, problem.settings, problem.analysts)
    most_breaks = max((len(analyst.breaks) for analyst in problem.analysts), default=0)
    breaks = np.full((len(staff.ids), most_breaks, 2), np.inf)
    for row, analyst in enumerate(problem.analysts):
        staff.add_done(analyst.id, analyst.done)
        for i, span in enumerate(merged(analyst.breaks)):
            breaks[row, i] = span
    records = np.array([_row(staff, task) for task in problem.tasks], TASK)
    tasks = Tasks(
        ids=np.array([task.id for task in problem.tasks], object),
        records=records,
        scores=np.array([staff.scores_of(task) for task in problem.tasks]).reshape(-1, staff.weights.shape[1]),
        bars=bar(staff, records, {t: task.excluded for t, task in enumerate(problem.tasks) if task.excluded}),
    )
    available = np.array([analyst.available_seconds for analyst in problem.analysts], float)
    return Instance(staff, available, breaks, tasks)


def _row(staff: Staff, task: Task) -> TaskRow:
    return task_row(
        staff,
        task,
        complexity=task.complexity,
        due=task.due_in_seconds,
        incumbent=task.assigned_to,
        inertia=task.inertia,
        in_hand=task.in_hand,
        started=task.started,
    )
