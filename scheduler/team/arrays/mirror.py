"""A team's state as the kernel's arrays, brought up to date from what changed."""

import math
from collections import defaultdict

from scheduler.model.instance import Instance
from scheduler.model.staff import Staff
from scheduler.model.tuning import TUNED, Tuning
from scheduler.team.arrays.shelf import Shelf
from scheduler.team.arrays.shift_arrays import ShiftArrays
from scheduler.team.arrays.similar_names import SimilarNames
from scheduler.team.arrays.task_columns import NOT_DEFERRED, TaskColumns
from scheduler.team.state.records import Done
from scheduler.team.state.team import Team
from shared.units import MINUTE

_SHELF_LASTS = 5 * MINUTE
_DEEP_BACKLOG = 1_000  # deferred tasks; with fewer, a shelf costs more than it saves
_MOST_DONE = 2_000  # for one analyst; past it, the older half is forgotten


class Mirror:
    """A cache: it changes nothing that is stored."""

    shelves_from = _DEEP_BACKLOG
    has_readers = True  # of its revisions' warnings; without any, no forecast is played for them

    def __init__(self, team: Team, tuning: Tuning = TUNED) -> None:
        self.team = team
        self._tuning = tuning
        self._rebuild()

    def instance(self, now: float) -> Instance:
        """With every open task."""
        self._refresh(now)
        return self._instance(now, None)

    def working_instance(self, now: float) -> Instance:
        """It has the same plan and warnings, but may leave out the depths of a large backlog."""
        self._refresh(now)
        shelf = self.columns.shelf
        if shelf and shelf.span[0] <= now < shelf.span[1]:
            instance = self._instance(now, shelf)
            if shelf.holds_for(instance) and not self._has_piled_up(instance, shelf):
                return instance
        self.columns.shelf = None
        instance = self._instance(now, None)
        if len(self.team.deferred) >= self.shelves_from:
            until = min(now + _SHELF_LASTS, math.nextafter(self.next_shift_change(), 0))
            self.columns.shelve(instance, self._instance(until, None), (now, until))
        return instance

    def next_shift_change(self) -> float:
        return float(self.shift_arrays.holds_until.min(initial=math.inf))

    def group_of(self, id_: str) -> str | None:
        """An open task's fund. Finished tasks are loaded only now and then, so they are not looked at."""
        task = self.team.tasks.get(id_)
        if task is None:
            return None
        return task.group

    def done_this_shift(self, analyst: str) -> list[Done]:
        done = self.team.done_by.get(analyst, {})
        began = self.shift_arrays.day_began[self.staff.index[analyst]]
        return [done[id_] for id_ in sorted(done, key=int) if done[id_].at >= began]

    def take_outdated_done(self, now: float) -> list[str]:
        """Finished work that has stopped counting since this was last called."""
        self._refresh(now)
        outdated = []
        for analyst in self._to_prune & self.staff.index.keys():
            done = self.team.done_by.get(analyst, {})
            began = self.shift_arrays.day_began[self.staff.index[analyst]]
            if len(done) > _MOST_DONE:
                outdated += sorted(done, key=int)[: -_MOST_DONE // 2]
            # One wrongly dated event can throw an events clock forward, so there this is left to retention.
            if self.team.settings.clock == "wall":
                outdated += [id_ for id_, work in done.items() if work.at < began]
        self._to_prune.clear()
        return outdated

    def _instance(self, now: float, shelf: Shelf | None) -> Instance:
        shifts = self.shift_arrays.shifts(now)
        tasks = self.columns.at(now, self.shift_arrays, shifts, self.team.working_time, shelf)
        instance = Instance(self.staff, shifts, tasks)
        instance.has_deep_backlog |= len(self.team.deferred) >= _DEEP_BACKLOG
        for analyst, task in self.team.up_next.items():
            if analyst in self.staff.index and task in instance.task_index:
                instance.up_next[self.staff.index[analyst]] = instance.task_index[task]
        return instance

    def _has_piled_up(self, instance: Instance, shelf: Shelf) -> bool:
        """Tasks can be shelved only once they are published as deferred, so new ones wait for the next shelf."""
        reasons, _ = self.columns.published_deferrals(instance.rows)
        return int((reasons != NOT_DEFERRED).sum()) > shelf.deferred_beside_it + self.shelves_from

    def _rebuild(self) -> None:
        team = self.team
        profiles = [team.profile_in_force(id_) for id_ in sorted(team.analysts)]
        self.staff = Staff(team.types_in_force(), team.settings, profiles, self._tuning)
        self.shift_arrays = ShiftArrays(len(profiles), team.rest)
        self.similar_names = SimilarNames(self.staff, profiles)
        self.columns = TaskColumns(self.staff)
        self.columns.update(team, team.tasks)
        self.columns.note_deferrals(team, team.deferred.keys() - team.tasks.keys())
        self._to_prune: set[str] = set()
        self._mark_caught_up()

    def _refresh(self, now: float) -> None:
        team = self.team
        if team.configurations.stale or team.learned_types.stale or any(map(self._reshapes, team.analysts.stale)):
            self._rebuild()
        staff = self.staff
        changed = (team.analysts.stale | team.analyst_evidence.stale) & staff.index.keys()
        for analyst in changed:
            staff.set_profile(team.profile_in_force(analyst))
            self.similar_names.set_profile(team.analysts[analyst].profile)
        outdated = self.shift_arrays.outdated(now)
        if outdated or team.analysts.stale:
            self.columns.shelf = None
        changed.update(staff.ids[row] for row in outdated)
        for analyst in changed:
            self.shift_arrays.set(staff.index[analyst], team.analysts[analyst].hours.windows(now, team.rest), now)
        self._to_prune |= changed
        self._refresh_done(changed | (team.done_shrank & staff.index.keys()))
        if team.groups.stale:
            team.tasks.stale.update(id_ for id_, task in team.tasks.items() if task.group in team.groups.stale)
        self.columns.update(team, team.tasks.stale)
        self.columns.note_deferrals(team, team.deferred.stale)
        self.columns.reassign(team, team.reassigned)
        self._mark_caught_up()

    def _mark_caught_up(self) -> None:
        for table in self.team.tables.values():
            table.stale.clear()
        self.team.reassigned.clear()

    def _refresh_done(self, recount: set[str]) -> None:
        team = self.team
        staff = self.staff
        for analyst in recount:
            staff.clear_done(analyst)
            staff.add_done(analyst, self.done_this_shift(analyst))
        added = defaultdict(list)
        for id_ in sorted(team.done.stale & team.done.keys(), key=int):
            work = team.done[id_]
            added[work.analyst].append(work)
        for analyst, finished in added.items():
            if analyst not in recount:
                began = float(self.shift_arrays.day_began[staff.index[analyst]])
                staff.add_done(analyst, [work for work in finished if work.at >= began])
            if len(team.done_by[analyst]) > _MOST_DONE:
                self._to_prune.add(analyst)
        team.done_shrank.clear()

    def _reshapes(self, id_: str) -> bool:
        """Whether a change to this analyst adds or removes a row or a column."""
        analyst = self.team.analysts.get(id_)
        if analyst is None or id_ not in self.staff.index:
            return analyst is not None or id_ in self.staff.index
        return not self.staff.has_columns_for(analyst.profile)
