"""Which due times were met, and how each fund's day came out."""

import math
from bisect import bisect_left
from collections import defaultdict
from datetime import date
from typing import NamedTuple

import numpy as np

from scheduler.kernel.layout import Flags
from scheduler.model.shifts import Span
from scheduler.reports.fact_columns import FactColumns, inside
from scheduler.team.state.facts import FundDay
from shared.units import HOUR

_SHORTEST_DAY = 12 * HOUR  # however late its cut-off was set


class DayOutcome(NamedTuple):
    day: FundDay
    met: bool | None  # None until its cut-off


class DueTimes:
    """Each array has a place for each life, and then for each due time that went by in one and was replaced."""

    def __init__(self, past: FactColumns) -> None:
        self._past = past
        passed = [(place, each) for place, life in enumerate(past.lives) for each in life.passed]
        self._lives = np.array([*range(len(past.lives)), *(place for place, _ in passed)], np.intp)
        self._days = np.append(past.column("day"), [each.day for _, each in passed]).astype(int)
        self._due = np.append(past.column("due"), [each.due for _, each in passed])
        self._until = np.append(past.ended, [each.until for _, each in passed])
        self._began = past.began[self._lives]
        self._follow_cut_offs()

        self._missed = self._until > self._due
        is_own = np.arange(len(self._lives)) < len(past.lives)
        # One that comes overdue falls due as it comes. One that is cancelled, split or replaced in time never does.
        falls_due = np.maximum(self._due, self._began)
        is_completed = is_own & past.was_completed[self._lives]
        is_gone = ~is_completed & (self._until <= falls_due)
        counts = ((falls_due <= past.now) | is_completed) & ~is_gone & ~past.was_split[self._lives]
        self._falls_due = np.where(counts, falls_due, np.nan)
        self._is_counted = self._once_a_day()
        self.outcomes = self._outcomes()

    def missed_in(self, span: Span) -> Flags:
        """By life."""
        missed = np.zeros(len(self._past.lives), bool)
        missed[self._lives[self._is_counted & inside(self._falls_due, span) & self._missed]] = True
        return missed

    def met_in(self, span: Span) -> Flags:
        """For each that fell due then."""
        return ~self._missed[self._is_counted & inside(self._falls_due, span)]

    def cut_offs_met_in(self, span: Span) -> Flags:
        """Where a fund has no cut-off on record, each due time that its tasks had stands for one."""
        outcomes = {
            (day.group, day.cut_off): met
            for day, met in self.outcomes
            if met is not None and span[0] <= day.cut_off < span[1]
        }
        with_days = {day.group for day in self._past.days.values() if span[0] <= day.cut_off < span[1] and not day.void}
        others: dict[tuple[str, float], bool] = {}
        is_loose = inside(self._falls_due, span) & (self._days == 0) & (self._due <= self._past.now)
        for place in np.flatnonzero(is_loose & (self._past.groups[self._lives] > 0)).tolist():
            life = self._past.lives[self._lives[place]]
            if life.group and (life.group not in with_days or not life.version):
                cut_off = life.group, float(self._due[place])
                others[cut_off] = others.get(cut_off, True) and not self._missed[place]
        return np.array(list((others | outcomes).values()), bool)

    def _follow_cut_offs(self) -> None:
        """A cut-off may have been moved or withdrawn since. A task that came after it had no part in that day."""
        cut_offs = {number: math.nan if day.void else day.cut_off for number, day in self._past.days.items()}
        inherited = np.flatnonzero(self._days)
        stated = zip(self._days[inherited].tolist(), self._due[inherited].tolist(), strict=True)
        self._due[inherited] = [cut_offs.get(number, due) for number, due in stated]
        self._due[inherited[self._began[inherited] > self._due[inherited]]] = np.nan

    def _once_a_day(self) -> Flags:
        """A task that falls due twice on one day counts once, and as late if either was missed."""
        past = self._past
        is_counted = np.ones(len(self._lives), bool)
        may_repeat = np.zeros(len(past.lives), bool)
        may_repeat[[place for places in past.repeated for place in places]] = True
        may_repeat[self._lives[len(past.lives) :]] = True
        places = np.flatnonzero(may_repeat[self._lives] & ~np.isnan(self._falls_due))
        chosen: dict[tuple[str, date], int] = {}
        for place in places[np.lexsort((self._began[places], self._missed[places]))].tolist():
            chosen[past.lives[self._lives[place]].task, past.date_of(self._falls_due[place])] = place
        is_counted[places] = False
        is_counted[list(chosen.values())] = True
        return is_counted

    def _outcomes(self) -> list[DayOutcome]:
        """A day is met if none of its tasks was open at the cut-off. One that had no tasks is left out."""
        past = self._past
        by_group = defaultdict(list)
        for day in sorted(past.days.values(), key=lambda day: day.cut_off):
            if not day.void:
                by_group[day.group].append(day)
        is_late: dict[int, bool] = {}
        has_a_day = (past.groups[self._lives] > 0) | (self._days != 0)
        places = np.flatnonzero(has_a_day & ~np.isnan(self._due) & ~past.was_split[self._lives])
        columns = self._lives, self._days, self._due, self._began, self._until
        for life, number, due, began, until in zip(*(column[places].tolist() for column in columns), strict=True):
            found = past.days.get(number) if number else _day_with(by_group[past.lives[life].group or ""], due)
            if found and began <= found.cut_off:
                is_late[found.number] = is_late.get(found.number, False) or until > found.cut_off
        days = sorted((past.days[number] for number in is_late), key=lambda day: day.cut_off)
        return [DayOutcome(day, not is_late[day.number] if day.cut_off <= past.now else None) for day in days]


def _day_with(days: list[FundDay], due: float) -> FundDay | None:
    """The one that a task with its own due time belongs to."""
    place = bisect_left(days, due, key=lambda day: day.cut_off)
    if place < len(days) and due >= min(days[place].began, days[place].cut_off - _SHORTEST_DAY):
        return days[place]
    return None
