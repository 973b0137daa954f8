"""A team's open tasks as columns, of which an event rewrites only the rows that it concerns."""

from collections.abc import Collection

import numpy as np

from scheduler.instance import Tasks
from scheduler.kernel.layout import NOBODY, TASK, Floats, Records
from scheduler.staff import Staff
from scheduler.team.records import Task
from scheduler.team.roster import Roster
from scheduler.team.state import Team

_LIVE = np.dtype([("serial", "i8"), ("arrived", "f8"), ("holder", "i4"), ("since", "f8")], align=True)
# By priority. Moving work that is hours off is mostly undone by what happens first, so it must gain more.
_INERTIA = np.array([0, 1.0, 5.0, 16.0])
_VACANT = 0  # serials start at 1


class Columns:
    def __init__(self, staff: Staff) -> None:
        self._staff = staff
        self._rows: dict[str, int] = {}
        self._vacant: list[int] = []
        self._declined: dict[int, list[str]] = {}
        self._ids: Records = np.empty(0, object)
        self._records: Records = np.zeros(0, TASK)
        self._live: Records = np.zeros(0, _LIVE)
        self._scores: Records = np.zeros((0, staff.weights.shape[1]))

    def update(self, team: Team, ids: Collection[str]) -> None:
        tasks = [team.tasks[id_] for id_ in ids if id_ in team.tasks]
        for id_ in ids:
            if id_ not in team.tasks and (row := self._rows.pop(id_, None)) is not None:
                self._live["serial"][row] = _VACANT
                self._declined.pop(row, None)
                self._vacant.append(row)
        if not tasks:
            return
        rows = [self._row(task) for task in tasks]
        index, nan = self._staff.index, np.nan
        self._records[rows] = np.array([self._record(task, team.assignee.get(task.id)) for task in tasks], TASK)
        self._scores[rows] = [self._staff.scores_of(task) for task in tasks]
        live = [(t.serial, t.arrived, index.get(t.holder or "", NOBODY), t.in_hand_since or nan) for t in tasks]
        self._live[rows] = np.array(live, _LIVE)

    def at(self, now: float, roster: Roster, available: Floats) -> Tasks:
        """The values in force at that time."""
        rows = np.flatnonzero(self._live["serial"])
        rows = rows[np.lexsort((self._live["serial"][rows], self._live["arrived"][rows]))]
        records, live = self._records.take(rows), self._live.take(rows)
        records["due"] -= now
        gained = np.maximum(now - live["arrived"], 0) // (self._staff.settings.ageing_hours * 3600)
        records["priority"] = np.maximum(records["priority"] - gained, np.minimum(records["priority"], 2))
        records["inertia"] *= _INERTIA[np.minimum(records["priority"], 3)]
        self._follow_holders(records, live, roster, available, now)
        barred = {}
        if self._declined:
            position = np.empty(len(self._live), np.intp)
            position[rows] = np.arange(len(rows))
            barred = {int(position[row]): analysts for row, analysts in self._declined.items()}
        return Tasks(self._ids[rows], records, self._scores.take(rows, axis=0), barred)

    def contested(self) -> list[str]:
        """Tasks pinned to one analyst and reported on by another."""
        pin, holder = self._records["pin"], self._live["holder"]
        return sorted(self._ids[(self._live["serial"] > 0) & (pin != NOBODY) & (holder >= 0) & (pin != holder)])

    def _follow_holders(self, records: Records, live: Records, roster: Roster, available: Floats, now: float) -> None:
        """Give started tasks to whoever started them and can keep them, and advance those in hand."""
        held = np.flatnonzero(live["holder"] >= 0)
        holder, pin = live["holder"][held], records["pin"][held]
        pace = self._staff.pace[holder, records["kind"][held]]
        keeps = (pace > 0) & (available[holder] > 0) & ((pin == NOBODY) | (pin == holder))
        records["home"][held[keeps]] = holder[keeps]
        records["started"][held[keeps]] = True

        in_hand = keeps & ~np.isnan(live["since"][held])
        rows = held[in_hand]
        work = records["work"][rows]
        worked = roster.worked(holder[in_hand], live["since"][rows], now) / pace[in_hand]
        # The less predictable the type, the more of it is left when its estimate runs out.
        overrun = np.clip(0.5 * np.sqrt(records["variance"][rows]), 0.05 * work, 0.5 * work)
        left = np.maximum(work - worked, overrun)
        records["variance"][rows] *= left / work
        records["work"][rows] = left
        records["in_hand"][rows] = True

    def _row(self, task: Task) -> int:
        if (row := self._rows.get(task.id)) is None:
            if not self._vacant:
                self._grow()
            row = self._rows[task.id] = self._vacant.pop()
            self._ids[row] = task.id
        if declined := task.declined_by and [a for a in task.declined_by if a != task.pinned_to]:
            self._declined[row] = declined
        else:
            self._declined.pop(row, None)
        return row

    def _grow(self) -> None:
        size = len(self._ids)
        extra = max(size, 16)
        self._ids, self._records, self._live, self._scores = (
            np.concatenate([column, np.zeros((extra, *column.shape[1:]), column.dtype)], dtype=column.dtype)
            for column in (self._ids, self._records, self._live, self._scores)
        )
        self._vacant = list(range(size + extra - 1, size - 1, -1))

    def _record(self, task: Task, assignee: str | None) -> tuple[float, ...]:
        due = np.inf if task.due is None else task.due
        return self._staff.record(
            task, task.reported_complexity or task.complexity, due, assignee, 1 + task.moves, False, False
        )
