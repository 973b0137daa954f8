"""The facts of a stretch of time, as columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter

import numpy as np

from scheduler.kernel.layout import Array, Flags, Floats
from scheduler.model.shifts import Span
from scheduler.team.handlers.trail_facts import life_of, uncounted_hours
from scheduler.team.state.facts import Attendance, ForecastSample, Life
from scheduler.team.state.team import Team


@dataclass
class Facts:
    lives: list[Life] = field(default_factory=list)
    attendance: list[Attendance] = field(default_factory=list)
    forecasts: list[ForecastSample] = field(default_factory=list)


@dataclass
class Present:
    """What the record does not have yet, and what things are called now."""

    now: float
    facts: Facts
    analysts: dict[str, str | None]
    groups: dict[str, str | None]


def present_of(team: Team, now: float) -> Present:
    lives = [life_of(team, task) for task in team.tasks.values()]
    attendance = [Attendance(id_, uncounted_hours(team, analyst, now)) for id_, analyst in team.analysts.items()]
    groups = {id_: group.name for id_, group in team.groups.items()}
    return Present(now, Facts(lives, attendance), names_in(team), groups)


def names_in(team: Team) -> dict[str, str | None]:
    leavers = {id_: departure.profile.name for id_, departure in team.departed.items()}
    return leavers | {id_: analyst.profile.name for id_, analyst in team.analysts.items()}


def latest_word_on(lives: list[Life]) -> list[Life]:
    if len(set(map(attrgetter("task"), lives))) == len(lives):  # as is usual, and far quicker to find out
        return lives
    kept: dict[tuple[str, float], Life] = {}
    for life in lives:
        other = kept.setdefault((life.task, life.began), life)
        if other is not life and _how_final(life) > _how_final(other):
            kept[life.task, life.began] = life
    return list(kept.values())


def _how_final(life: Life) -> tuple[bool, ...]:
    """A split can be undone, an open task can end, and a completion's time or verdict can come after it."""
    return life.ending != "split", life.ending is not None, life.spent is not None, life.true_error is not None


class FactColumns:
    """Each array has a place for each life. Analysts and groups are numbered, and 0 stands for none."""

    def __init__(self, present: Present, recorded: Facts) -> None:
        self.now = present.now
        self.forecasts = recorded.forecasts
        self.lives = latest_word_on([*present.facts.lives, *recorded.lives])
        self.began = self._column("began")
        self.ended = self._column("ended")
        self.due = self._column("due")
        endings = np.array([life.ending for life in self.lives], object)
        self.completed: Flags = endings == "completed"
        self.cancelled: Flags = endings == "cancelled"
        self.was_split: Flags = endings == "split"

        attendance = [*recorded.attendance, *present.facts.attendance]
        self.analyst_ids, self.analysts = _numbered(
            [life.analyst for life in self.lives] + [a.analyst for a in attendance]
        )
        attendees = self.analysts[len(self.lives) :]
        self.analysts = self.analysts[: len(self.lives)]
        self.group_ids, self.groups = _numbered([life.group for life in self.lives])
        self._attendees = attendees.repeat([len(each.spans) for each in attendance])
        self._spans = np.array([span for each in attendance for span in each.spans]).reshape(-1, 2)

        spent = self._column("spent")
        self._work = np.where(np.isnan(spent), self._column("estimate"), spent)
        self._precision = self._column("precision")
        self._liking = self._column("liking")

    def completed_in(self, span: Span) -> Flags:
        return self.completed & _inside(self.ended, span)

    @cached_property
    def _falls_due(self) -> Floats:
        """One that comes overdue falls due as it comes. One that is cancelled or split in time never does."""
        falls_due = np.maximum(self.due, self.began)
        is_settled = (falls_due <= self.now) | self.completed
        is_wanted = ~self.was_split & ~(self.cancelled & (self.ended <= falls_due))
        return np.where(is_settled & is_wanted, falls_due, np.nan)

    def falls_due_in(self, span: Span) -> Flags:
        return _inside(self._falls_due, span)

    def missed_due_in(self, span: Span) -> Flags:
        return self.falls_due_in(span) & (self.ended > self.due)

    def open_at(self, moment: float) -> Flags:
        """A part dates from its whole's arrival, so the whole is left out."""
        return (self.began < moment) & (self.ended >= moment) & ~self.was_split

    def seconds_in(self, span: Span) -> Floats:
        """By analyst, like the next two."""
        starts, ends = self._spans.clip(*span).T
        return self._by_analyst(self._attendees, ends - starts)

    def seconds_of_work(self, completed: Flags) -> Floats:
        return self._by_analyst(self.analysts[completed], self._work[completed])

    def well_being(self, completed: Flags) -> Floats:
        """Mean precision times mean liking; NaN for someone who completed nothing."""
        rated = completed & ~np.isnan(self._liking)
        analysts = self.analysts[rated]
        count = self._by_analyst(analysts, np.ones(len(analysts)))
        product = self._by_analyst(analysts, self._precision[rated]) * self._by_analyst(analysts, self._liking[rated])
        means: Floats = np.divide(product, count * count, out=np.full(len(count), math.nan), where=count > 0)
        return means

    def _by_analyst(self, analysts: Array, values: Floats) -> Floats:
        return np.bincount(analysts, values, len(self.analyst_ids)).astype(float)

    def _column(self, name: str) -> Floats:
        """None becomes NaN."""
        return np.fromiter(map(attrgetter(name), self.lives), float, len(self.lives))


def _inside(times: Floats, span: Span) -> Flags:
    return (span[0] <= times) & (times < span[1])


def _numbered(ids: Sequence[str | None]) -> tuple[list[str], Array]:
    known = sorted(filter(None, set(ids)))
    numbers = {None: 0} | {id_: number for number, id_ in enumerate(known, start=1)}
    return ["", *known], np.fromiter(map(numbers.__getitem__, ids), np.intp, len(ids))
