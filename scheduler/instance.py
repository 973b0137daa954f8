"""A problem at one moment, screened and ready for the kernel."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scheduler.due import order_by_due, shift_ends
from scheduler.kernel.layout import ADMITTED, NOBODY, TASK, Floats, Ints, Model, Records
from scheduler.kernel.screen import screen
from scheduler.shifts import merged
from scheduler.staff import Staff
from shared.problem import Problem, Task


@dataclass
class Tasks:
    """Open tasks as columns, oldest first."""

    ids: Records
    records: Records
    scores: Floats
    barred: Mapping[int, Sequence[str]] = field(default_factory=dict)


class Instance:
    def __init__(self, staff: Staff, available: Floats, breaks: Floats, tasks: Tasks, may_raise: bool = False) -> None:
        self.staff, self.settings = staff, staff.settings
        records = tasks.records.copy()
        seconds = records["work"] * staff.typical_pace(available)[records["kind"]]
        dated, horizon = bool((records["due"] < np.inf).any()), 0.0
        if dated:
            horizon = float(shift_ends(available, breaks).max(initial=0)) + self.settings.rest_hours * 3600
            order_by_due(records, seconds, available, breaks, horizon, may_raise)
        stated_priorities = records["priority"].copy()
        records["priority"][records["in_hand"]] = 1
        barred = _pack_barred(staff, records, tasks.barred)
        level_weights = _set_levels(records)
        # lexsort is stable, so age settles what these keys leave open.
        self.order = np.lexsort((records["sequence"], ~records["started"], ~records["in_hand"], records["priority"]))
        self.task_ids = tasks.ids[self.order]
        self.tasks = records.take(self.order)
        self.analysts = staff.records.copy()
        self.analysts["available"] = self.available = available
        self.model = Model(
            tasks=self.tasks,
            analysts=self.analysts,
            pace=staff.pace,
            liking=staff.liking,
            scores=tasks.scores.take(self.order, axis=0),
            weights=staff.weights,
            done=staff.done,
            breaks=breaks,
            barred=barred,
            level_weights=level_weights,
            first_ordinary_level=int((records["priority"] == 1).any()),
            by_time=self.settings.averaging == "by_time",
            urgency=float(self.settings.urgency),
            balance=float(self.settings.balance),
            move_cost=float(self.settings.move_cost),
            lateness=float(self.settings.lateness * dated),
            horizon=horizon,
        )
        self.by_merit: Ints = np.argsort(~self.tasks["started"], kind="stable").astype(np.int32)
        self.reasons = screen(self.model, staff.fastest, self.by_merit, float(self.settings.max_load))
        self.admitted = self.reasons == ADMITTED
        self.movable = self.admitted & (self.tasks["keeper"] < 0)
        self.present: Ints = np.flatnonzero(available > 0).astype(np.int32)
        self.typical_seconds, self.priorities = seconds[self.order], stated_priorities[self.order]
        self._set_fair_shares()

    @property
    def has_choices(self) -> bool:
        return len(self.present) > 1 and bool(self.movable.any())

    @property
    def is_warm(self) -> bool:
        return bool((self.tasks["home"][self.tasks["pin"] == NOBODY] >= 0).any())

    @property
    def is_mostly_announced(self) -> bool:
        return bool(2 * (self.tasks["home"][self.movable] >= 0).sum() > self.movable.sum())

    def able(self, t: int | np.integer[Any]) -> Ints:
        """The analysts who can take a task."""
        task = self.tasks[t]
        able: Ints = self.present[self.staff.pace[self.present, task["kind"]] > 0]
        barred = self.model.barred[task["barred_from"] : task["barred_to"]]
        return able[~np.isin(able, barred)] if len(barred) else able

    def owners_from(self, wishes: Mapping[str, str]) -> Ints:
        if not wishes:
            return np.full(len(self.task_ids), NOBODY, np.int32)
        index = self.staff.index
        return np.array([index.get(wishes.get(id_, ""), NOBODY) for id_ in self.task_ids], np.int32)

    def differences(self, owner: Ints, base: Ints) -> dict[str, str]:
        """Who has each task that `owner` places differently from `base`."""
        changed = np.flatnonzero((owner != base) & (owner >= 0))
        return {id_: self.staff.ids[a] for id_, a in zip(self.task_ids[changed], owner[changed], strict=True)}

    def _set_fair_shares(self) -> None:
        """Never under one task's worth: with fewer tasks than people, having one is not being heaped on."""
        work = self.typical_seconds[self.admitted].sum()
        share = self.available * (work / max(self.available.sum(), 1e-9))
        self.analysts["fair_share"] = np.maximum(share, max(work / max(self.admitted.sum(), 1), 1e-9))


def _pack_barred(staff: Staff, records: Records, by_task: Mapping[int, Sequence[str]]) -> Ints:
    barred: list[int] = []
    for t, analysts in by_task.items():
        records["barred_from"][t] = len(barred)
        barred += [staff.index[analyst] for analyst in analysts if analyst in staff.index]
        records["barred_to"][t] = len(barred)
    return np.array(barred, np.int32)


def _set_levels(records: Records) -> Floats:
    """Number the priorities in use, and return the weight of each one's log Pr in the completion utility."""
    used = np.bincount(records["priority"]) > 0
    records["level"] = (used.cumsum() - 1)[records["priority"]]
    weights = 1 / np.flatnonzero(used)
    weights[:-1] -= weights[1:].copy()
    return weights


def instance_of(problem: Problem) -> Instance:
    staff = Staff(problem.task_types, problem.settings, problem.analysts)
    breaks = np.full((len(staff.ids), max((len(a.breaks) for a in problem.analysts), default=0), 2), np.inf)
    for row, analyst in enumerate(problem.analysts):
        staff.add_done(analyst.id, analyst.done)
        for i, span in enumerate(merged(analyst.breaks)):
            breaks[row, i] = span
    tasks = Tasks(
        ids=np.array([task.id for task in problem.tasks], object),
        records=np.array([_record(staff, task) for task in problem.tasks], TASK),
        scores=np.array([staff.scores_of(task) for task in problem.tasks]).reshape(-1, staff.weights.shape[1]),
        barred={t: task.excluded for t, task in enumerate(problem.tasks) if task.excluded},
    )
    return Instance(staff, np.array([a.available_seconds for a in problem.analysts], float), breaks, tasks)


def _record(staff: Staff, task: Task) -> tuple[float, ...]:
    due = np.inf if task.due_in_seconds is None else task.due_in_seconds
    return staff.record(
        task, task.complexity, due, task.assigned_to, task.inertia, task.in_hand, task.started or task.in_hand
    )
