"""A team's open tasks as columns, of which an event rewrites only the rows that it concerns."""

import math
from collections.abc import Collection

import numpy as np

from scheduler.kernel.layout import NOBODY, STRANGER, TASK, Array
from scheduler.model.allocation import REASONS
from scheduler.model.instance import Instance
from scheduler.model.shifts import Shifts
from scheduler.model.staff import Staff
from scheduler.model.task_arrays import KernelRow, TaskArrays, Terms, bind, records_of, task_row
from scheduler.team.arrays.in_force import LIVE, bring_to
from scheduler.team.arrays.shelf import Shelf
from scheduler.team.arrays.shift_arrays import ShiftArrays
from scheduler.team.state.task_state import PinTrouble, TaskState
from scheduler.team.state.team import Team
from scheduler.team.state.working_time import WorkingTime
from shared.revision import Deferral

NOT_DEFERRED = -1
_CODES = {reason: code for code, reason in REASONS.items()}
_FEWEST_ROWS = 16


def inertia_after(moves: int) -> int:
    return 1 + moves


class TaskColumns:
    def __init__(self, staff: Staff) -> None:
        self._staff = staff
        self.pin_troubles: dict[str, PinTrouble] = {}
        self.contested: set[str] = set()  # tasks that two have reported on, or that someone did not start
        self.closed_but_deferred: set[str] = set()  # in the published plan
        self.shelf: Shelf | None = None
        self._rows: dict[str, int] = {}
        self._vacant: list[int] = []
        self._terms: dict[int, Terms] = {}
        self._ids: Array = np.empty(0, object)
        self._records: Array = np.zeros(0, TASK)
        self._live: Array = np.zeros(0, LIVE)
        self._scores: Array = np.zeros((0, staff.weights.shape[1]))
        self._is_open: Array = np.zeros(0, bool)
        self._is_at_hand: Array = np.zeros(0, bool)  # open, and not on the shelf
        self._has_terms: Array = np.zeros(0, bool)
        self._deferrals: Array = np.zeros((0, 2), np.int32)  # as published: the reason, and whom it is offered to

    def update(self, team: Team, ids: Collection[str]) -> None:
        for id_ in ids:
            if id_ not in team.tasks and id_ in self._rows:
                self._vacate(id_)
                if id_ in team.deferred:
                    self.closed_but_deferred.add(id_)
        tasks = [team.tasks[id_] for id_ in ids if id_ in team.tasks]
        if not tasks:
            return
        rows = [self._occupy(team, task) for task in tasks]
        self._records[rows] = records_of([self._record(team, task) for task in tasks])
        self._scores[rows] = [self._staff.scores_of(task) for task in tasks]
        self._live[rows] = np.array([self._live_record(task) for task in tasks], LIVE)
        self._is_open[rows] = True
        self._is_at_hand[rows] = True
        self._has_terms[rows] = [row in self._terms for row in rows]
        self._deferrals[rows] = NOT_DEFERRED
        if team.deferred:
            self.note_deferrals(team, [task.id for task in tasks if task.id in team.deferred])

    def note_deferrals(self, team: Team, ids: Collection[str]) -> None:
        for id_ in ids:
            deferral = team.deferred.get(id_)
            row = self._rows.get(id_)
            self.closed_but_deferred.discard(id_)
            if row is not None:
                self._unshelve(row)
                self._deferrals[row] = self._coded(deferral) if deferral else NOT_DEFERRED
            elif deferral:
                self.closed_but_deferred.add(id_)

    def published_deferrals(self, rows: Array) -> Array:
        """Their reasons, and whom they are offered to."""
        return self._deferrals[rows].T

    def shelve(self, instance: Instance, later: Instance, span: tuple[float, float]) -> None:
        is_free = (self._live["holder"] == NOBODY) & (self._live["returns_to"] == NOBODY)
        reasons, offered_to = self.published_deferrals(instance.rows)
        is_free[instance.rows] &= (reasons == instance.reasons) & (offered_to == NOBODY)
        self.shelf = Shelf(instance, later, is_free, int((reasons != NOT_DEFERRED).sum()), span)
        self._is_at_hand = self._is_open.copy()
        self._is_at_hand[self.shelf.rows] = False

    def reassign(self, team: Team, ids: Collection[str]) -> None:
        incumbents = self._records["incumbent"]
        for id_ in ids:
            if id_ in self._rows:
                incumbents[self._rows[id_]] = self._staff.index.get(team.assignee.get(id_, ""), NOBODY)

    def at(
        self, now: float, shift_arrays: ShiftArrays, shifts: Shifts, working_time: WorkingTime, shelf: Shelf | None
    ) -> TaskArrays:
        """The values in force at that time, of all tasks but those on the shelf."""
        rows = np.flatnonzero(self._is_at_hand if shelf else self._is_open)
        rows = rows[np.lexsort((self._live["serial"][rows], self._live["arrived"][rows]))]
        records = self._records.take(rows)
        live = self._live.take(rows)
        terms = self._terms_in(rows)
        bars = bind(self._staff, records, terms, now)
        scores = self._scores.take(rows, axis=0)
        tasks = TaskArrays(self._ids[rows], records, scores, now - live["arrived"], terms, bars, now, rows)
        if shelf:
            tasks.backlog = shelf.backlog
        bring_to(now, tasks, live, self._staff, shift_arrays, shifts, working_time)
        return tasks

    def _terms_in(self, rows: Array) -> dict[int, Terms]:
        """By each task's place among these rows."""
        if not self._terms:
            return {}
        places = np.flatnonzero(self._has_terms[rows])
        return dict(zip(places.tolist(), map(self._terms.__getitem__, rows[places].tolist()), strict=True))

    def _coded(self, deferral: Deferral) -> tuple[int, int]:
        offered_to = deferral["offered_to"]
        return _CODES[deferral["reason"]], self._staff.index.get(offered_to, STRANGER) if offered_to else NOBODY

    def _unshelve(self, row: int) -> None:
        if self.shelf:
            self.shelf.release(row)
            self._is_at_hand[row] = True

    def _vacate(self, id_: str) -> None:
        row = self._rows.pop(id_)
        self._unshelve(row)
        self._is_open[row] = False
        self._is_at_hand[row] = False
        self._terms.pop(row, None)
        self.pin_troubles.pop(id_, None)
        self.contested.discard(id_)
        self._vacant.append(row)

    def _occupy(self, team: Team, task: TaskState) -> int:
        row = self._rows.get(task.id)
        if row is None:
            if not self._vacant:
                self._grow()
            row = self._vacant.pop()
            self._rows[task.id] = row
            self._ids[row] = task.id
        self._unshelve(row)
        if task.is_plain:
            self._terms.pop(row, None)
        else:
            self._terms[row] = _terms_of(team, task)
            for prerequisite in self._terms[row].waits_for:
                if prerequisite in self._rows:
                    self._unshelve(self._rows[prerequisite])
        if task.also_with or task.passed_over:
            self.contested.add(task.id)
        else:
            self.contested.discard(task.id)
        if trouble := task.pin_trouble:
            self.pin_troubles[task.id] = trouble
        else:
            self.pin_troubles.pop(task.id, None)
        return row

    def _grow(self) -> None:
        size = len(self._ids)
        extra = max(size, _FEWEST_ROWS)
        self._ids = _longer(self._ids, extra)
        self._records = _longer(self._records, extra)
        self._live = _longer(self._live, extra)
        self._scores = _longer(self._scores, extra)
        self._is_open = _longer(self._is_open, extra)
        self._is_at_hand = _longer(self._is_at_hand, extra)
        self._has_terms = _longer(self._has_terms, extra)
        self._deferrals = _longer(self._deferrals, extra)
        self._vacant = list(reversed(range(size, size + extra)))

    def _record(self, team: Team, task: TaskState) -> KernelRow:
        return task_row(
            self._staff,
            task,
            complexity=task.complexity_in_force,
            share=task.share or 1.0,
            due=team.due_of(task),
            incumbent=team.assignee.get(task.id),
            inertia=inertia_after(task.moves),
            withdrawn=task.withdrawn,
        )

    def _live_record(self, task: TaskState) -> tuple[int, float, int, int, float, bool]:
        holder = self._staff.index.get(task.holder or "", NOBODY)
        returns_to = self._staff.index.get(task.returns_to or "", NOBODY)
        return task.serial, task.arrived, holder, returns_to, task.in_hand_since or math.nan, task.shared


def _terms_of(team: Team, task: TaskState) -> Terms:
    def open_work(id_: str) -> list[str]:
        return [part.id for part in team.parts_of(id_)] or [id_]

    waits_for = task.waits_for
    if team.stale_checks:
        waits_for = tuple(id_ for id_ in waits_for if team.is_open(id_) or not team.is_held_up(task, id_))
    return Terms(
        hard_rules=team.hard_rules_of(task),
        group=task.group,
        owners=team.group_of(task).owners,
        ready_at=task.ready_at,
        waits_for=[id_ for prerequisite in waits_for for id_ in open_work(prerequisite)],
        checked=open_work(task.checks) if task.checks else (),
        is_held_up=len(waits_for) < len(task.waits_for),
        checks=task.checks,
        whole=next(iter(task.part_of), task.id),
        next=task.next,
        avoided=(*task.passed_over, *task.earlier_makers),
        incident=task.incident,
    )


def _longer(column: Array, extra: int) -> Array:
    return np.concatenate([column, np.zeros((extra, *column.shape[1:]), column.dtype)], dtype=column.dtype)
