"""A team's state as the kernel's arrays, brought up to date from what changed."""

import math

from scheduler.instance import Instance
from scheduler.staff import Staff
from scheduler.team.columns import Columns
from scheduler.team.records import Done
from scheduler.team.roster import Roster
from scheduler.team.state import Team

_MOST_DONE = 2_000


class Mirror:
    """It changes nothing that is stored, except in `forget_earlier_shifts`."""

    def __init__(self, team: Team) -> None:
        self.team = team
        self._rebuild()

    def instance(self, now: float) -> Instance:
        self._refresh(now)
        available = self.roster.available(now)
        tasks = self.columns.at(now, self.roster, available)
        return Instance(self.staff, available, self.roster.breaks(now), tasks, may_raise=True)

    def next_shift_change(self) -> float:
        return float(self.roster.holds_until.min(initial=math.inf))

    def done_this_shift(self, analyst: str) -> list[Done]:
        done, began = self.team.done_by.get(analyst, {}), self.roster.day_began[self.staff.index[analyst]]
        return [done[id_] for id_ in sorted(done, key=int) if done[id_].at >= began]

    def forget_earlier_shifts(self, now: float) -> None:
        self._refresh(now)
        for analyst in self._to_prune & self.staff.index.keys():
            done, began = self.team.done_by.get(analyst, {}), self.roster.day_began[self.staff.index[analyst]]
            surplus = sorted(done, key=int)[: -_MOST_DONE // 2] if len(done) > _MOST_DONE else []
            for id_ in [*surplus, *(id_ for id_, work in done.items() if work.at < began)]:
                self.team.done.drop(id_)
        self._to_prune.clear()

    def _rebuild(self) -> None:
        team = self.team
        profiles = [team.analysts[id_].profile for id_ in sorted(team.analysts)]
        self.staff = Staff(team.configuration.task_types, team.settings, profiles)
        self.roster = Roster(len(profiles), team.settings.rest_hours * 3600)
        self.columns = Columns(self.staff)
        self.columns.update(team, team.tasks)
        self._to_prune: set[str] = set()
        for table in team.tables.values():
            table.stale.clear()

    def _refresh(self, now: float) -> None:
        team = self.team
        if team.configurations.stale or any(map(self._reshapes, team.analysts.stale)):
            self._rebuild()
        staff = self.staff
        changed = team.analysts.take_stale() & staff.index.keys()
        for analyst in changed:
            staff.set_profile(team.analysts[analyst].profile)
        changed.update(staff.ids[row] for row in self.roster.outdated(now))
        for analyst in changed:
            self.roster.set(staff.index[analyst], team.analysts[analyst].windows, now)
        self._to_prune |= changed
        self._refresh_done(changed | (team.done_shrank & staff.index.keys()))
        self.columns.update(team, team.tasks.take_stale())
        for table in team.tables.values():
            table.stale.clear()

    def _refresh_done(self, recount: set[str]) -> None:
        team, staff = self.team, self.staff
        for analyst in recount:
            staff.done[staff.index[analyst]] = 0
            staff.add_done(analyst, self.done_this_shift(analyst))
        for id_ in sorted((id_ for id_ in team.done.stale if id_ in team.done), key=int):
            work = team.done[id_]
            if work.analyst not in recount and work.at >= self.roster.day_began[staff.index[work.analyst]]:
                staff.add_done(work.analyst, [work])
            if len(team.done_by[work.analyst]) > _MOST_DONE:
                self._to_prune.add(work.analyst)
        team.done_shrank.clear()

    def _reshapes(self, id_: str) -> bool:
        """Whether a change to this analyst adds or removes a row or a column."""
        analyst = self.team.analysts.get(id_)
        if analyst is None or id_ not in self.staff.index:
            return analyst is not None or id_ in self.staff.index
        return not self.staff.has_columns_for(analyst.profile)
