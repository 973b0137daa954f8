"""Tasks with one cause go to one person, who is quicker at each after the first.

An incident's ready tasks are gathered into runs: usually one, and more where one person would be late. A search sees
a run as a single task, so it moves whole or not at all.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from scheduler.kernel.layout import NOBODY, Array, Model
from scheduler.model.obstacles import takers
from scheduler.model.shifts import Shifts
from scheduler.model.staff import Staff
from scheduler.model.task_arrays import Terms

# A task that someone else has joins a run only with this much time in hand, or it would go back and forth.
_MARGIN_TO_JOIN = 1.5


@dataclass
class Run:
    """What one person does of an incident, in order."""

    able: frozenset[int]  # who could do all of it
    analyst: int = NOBODY  # who has it now, if anyone
    is_begun: bool = False  # they have finished one already
    tasks: list[int] = field(default_factory=list)
    work: float = 0.0


def members_by_incident(terms: Mapping[int, Terms]) -> dict[str, list[int]]:
    """A check is for another pair of eyes, so it is left to stand alone."""
    members = defaultdict(list)
    for t, each in terms.items():
        if each.incident is not None and not each.checks:
            members[each.incident].append(t)
    return members


class Gathering:
    """It shortens the records of the tasks that will be repeats."""

    def __init__(self, model: Model, staff: Staff, shifts: Shifts) -> None:
        self._model = model
        self._tasks = tasks = model.tasks
        self._staff = staff
        self._available = shifts.available.tolist()
        self._takers: dict[tuple[int, int, int], frozenset[int]] = {}
        in_hand = tasks[tasks["in_hand"] & (tasks["incumbent"] >= 0)]
        seconds = in_hand["work"] * model.pace[in_hand["incumbent"], in_hand["type"]]
        self._busy_for = np.bincount(in_hand["incumbent"], seconds, len(self._available)).tolist()
        self._away_for = shifts.away_for().tolist()

    def runs_of(self, incident: str, members: list[int]) -> list[Run]:
        """`members` are in the usual order."""
        knowing = sorted(row for row in self._staff.knows_incident.get(incident, ()) if self._available[row] > 0)
        own = {row: Run(frozenset([row]), row, is_begun=True) for row in knowing}
        free = []
        for t, task in zip(members, self._tasks[members], strict=True):
            if task["locked"]:
                row = int(task["incumbent"])
                self._add(own.setdefault(row, Run(frozenset([row]), row)), t)
            elif not (task["not_ready"] or task["started"]) and task["pin"] == NOBODY and self._takers_of(task):
                free.append(t)
        runs = list(own.values())
        for t in free:
            self._add(self._run_for(t, runs), t)
        return [run for run in runs if run.tasks]

    def _run_for(self, t: int, runs: list[Run]) -> Run:
        task = self._tasks[t]
        able = self._takers_of(task)
        incumbent = int(task["incumbent"])
        may_move = incumbent == NOBODY or self._staff.settings.review == "off"
        possible = [run for run in runs if not able.isdisjoint(run.able) and (may_move or run.analyst == incumbent)]
        for run in possible:
            margin = 1.0 if incumbent in (NOBODY, run.analyst) else _MARGIN_TO_JOIN
            if self._is_in_time(run, task, margin):
                return run
        if possible and not self._would_another_help(task, able, runs):
            return min(possible, key=lambda run: (run.analyst != incumbent, run.work))
        others = able - {run.analyst for run in runs if len(run.able) == 1}
        if not may_move or not others:
            others = able
        runs.append(Run(others, incumbent if incumbent in others else NOBODY))
        return runs[-1]

    def _is_in_time(self, run: Run, task: Array, margin: float) -> bool:
        seconds = run.work + task["work"] * self._share(run, task)
        if run.analyst == NOBODY:
            return bool(seconds * margin <= min(_due(task), max(self._available[row] for row in run.able)))
        seconds *= self._model.pace[run.analyst, task["type"]]
        if not (run.tasks and self._tasks["in_hand"][run.tasks[0]]):
            seconds += self._busy_for[run.analyst]
        due = _due(task) - self._away_for[run.analyst]
        return bool(seconds * margin <= min(due, self._available[run.analyst]))

    def _would_another_help(self, task: Array, able: frozenset[int], runs: list[Run]) -> bool:
        """Whether someone who has no run could do it in time, from the beginning."""
        if len(runs) >= len(able):
            return False
        for row in able - {run.analyst for run in runs}:
            seconds = self._busy_for[row] + task["work"] * self._model.pace[row, task["type"]]
            if seconds <= min(_due(task) - self._away_for[row], self._available[row]):
                return True
        return False

    def _add(self, run: Run, t: int) -> None:
        task = self._tasks[t]
        if not task["locked"] and run.able is not (able := self._takers_of(task)):
            run.able &= able
        if run.analyst not in run.able:
            run.analyst = NOBODY
        share = self._share(run, task)
        task["work"] *= share
        task["size"] *= share
        task["variance"] *= share**2
        if run.tasks:
            task["inertia"] = 0  # the first pays for the run's move
        run.tasks.append(t)
        run.work += float(task["work"])

    def _share(self, run: Run, task: Array) -> float:
        """A started task's record has its true size already."""
        if task["started"] or not (run.tasks or run.is_begun):
            return 1.0
        return self._staff.types[int(task["type"])].repeat_share

    def _takers_of(self, task: Array) -> frozenset[int]:
        kind = int(task["type"]), int(task["barred_from"]), int(task["barred_to"])
        if kind not in self._takers:
            model = self._model._replace(tasks=np.array([task]))
            self._takers[kind] = frozenset(np.flatnonzero(takers(model, [0])).tolist())
        return self._takers[kind]


def _due(task: Array) -> float:
    """One that has passed can no longer be made late."""
    return float(task["due"]) if task["pressing"] and task["due"] > 0 else math.inf


def as_one(tasks: Array, run: Run) -> None:
    """Make the run's first task stand for all of it."""
    members = tasks[run.tasks]
    first = tasks[run.tasks[0]]
    for name in ("work", "variance", "size", "weight", "stake"):
        first[name] = members[name].sum()
    to_meet = members["pressing"] & (members["due"] > 0)
    if to_meet.any():
        still_to_do = first["work"] - members["work"].cumsum()
        first["due"] = (members["due"] + still_to_do)[to_meet].min()
        first["pressing"] = True
    if len(run.able) == 1:
        [first["incumbent"]] = run.able
        first["locked"] = True
    elif first["incumbent"] not in run.able:
        first["incumbent"] = NOBODY
