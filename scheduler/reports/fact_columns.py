"""The facts of a stretch of time, as columns. The day's report and trends both count from these."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from itertools import pairwise
from operator import attrgetter
from zoneinfo import ZoneInfo

import numpy as np

from scheduler.kernel.layout import Array, Flags, Floats
from scheduler.model.shifts import Span
from scheduler.model.well_being import well_being_from_sums
from scheduler.reports.latest_facts import latest_days, latest_hours, latest_lives
from scheduler.reports.present import Facts, Present
from shared.fields import LATEST_TIME
from shared.units import DAY, HOUR

_LONGEST_SPREAD = 4 * DAY  # over which a task's work is laid, which takes in a long weekend
_LONGEST_UNREPORTED = 12 * HOUR  # for which work may have gone on before anyone said so


def with_margins(span: Span) -> Span:
    """The facts that bear on a span are those that touch this one."""
    return span[0] - _LONGEST_SPREAD, span[1] + _LONGEST_SPREAD + DAY


class FactColumns:
    """Each array has a place for each life. Analysts and groups are numbered, and 0 stands for none."""

    def __init__(self, present: Present, recorded: Facts, zone: ZoneInfo) -> None:
        self.now = present.now
        self.zone = zone
        self.forecasts = recorded.forecasts
        self.days = latest_days([*present.facts.days, *recorded.days])
        self.lives = latest_lives([*present.facts.lives, *recorded.lives])
        self.began = self.column("began")
        self.ended = self.column("ended")
        endings = np.array([life.ending for life in self.lives], object)
        self.was_split: Flags = endings == "split"
        self.was_cancelled: Flags = endings == "cancelled"
        self.was_completed: Flags = endings == "completed"
        self.repeated = self._tasks_with_several_lives()
        self._is_arrival, self._stands = self._firsts_and_lasts_of_a_day()

        hours = latest_hours([*recorded.attendance, *present.facts.attendance])
        self.analyst_ids, analysts = _numbered([*(life.analyst for life in self.lives), *hours])
        self.analysts = analysts[: len(self.lives)]
        self.group_ids, self.groups = _numbered([life.group for life in self.lives])
        self._hours = dict(zip(analysts[len(self.lives) :].tolist(), hours.values(), strict=True))
        self._attendees = analysts[len(self.lives) :].repeat([len(spans) for spans in hours.values()])
        self._spans = np.array([span for spans in hours.values() for span in spans]).reshape(-1, 2)

        spent = self.column("spent")
        self._work = np.where(np.isnan(spent), self.column("estimate"), spent) * self.was_completed * self._stands
        self._worked_from, self._worked_to = self._when_worked()
        self._precision = self.column("precision")
        self._liking = self.column("liking")

    def arrived_in(self, span: Span) -> Flags:
        return self._is_arrival & inside(self.began, span)

    def completed_in(self, span: Span) -> Flags:
        return self.was_completed & self._stands & inside(self.ended, span)

    def cancelled_in(self, span: Span) -> Flags:
        return self.was_cancelled & self._stands & inside(self.ended, span)

    def open_at(self, moment: float) -> Flags:
        """A part dates from its whole's arrival, so the whole is left out."""
        return (self.began < moment) & (self.ended >= moment) & ~self.was_split

    def seconds_in(self, span: Span) -> Floats:
        """By analyst, like the next two."""
        starts, ends = self._spans.clip(*span).T
        return self._by_analyst(self._attendees, ends - starts)

    def seconds_of_work(self, span: Span) -> Floats:
        """Each completed task's time is shared among the hours in which it was worked on."""
        start, end = (self.seconds_in((-math.inf, time))[self.analysts] for time in span)
        length = self._worked_to - self._worked_from
        overlap = np.maximum(np.minimum(self._worked_to, end) - np.maximum(self._worked_from, start), 0)
        share = np.divide(overlap, length, out=inside(self.ended, span).astype(float), where=length > 0)
        return self._by_analyst(self.analysts, self._work * share)

    def well_being(self, completed: Flags) -> Floats:
        """NaN for someone who completed nothing."""
        rated = completed & ~np.isnan(self._liking)
        analysts = self.analysts[rated]
        count = self._by_analyst(analysts, np.ones(len(analysts)))
        precision = self._by_analyst(analysts, self._precision[rated])
        return well_being_from_sums(precision, self._by_analyst(analysts, self._liking[rated]), count)

    def column(self, name: str) -> Floats:
        """None becomes NaN."""
        return np.fromiter(map(attrgetter(name), self.lives), float, len(self.lives))

    def date_of(self, time: float) -> date:
        return datetime.fromtimestamp(min(max(time, 0), LATEST_TIME), self.zone).date()

    def _tasks_with_several_lives(self) -> list[list[int]]:
        """The places of each one's, in order."""
        if len(set(map(attrgetter("task"), self.lives))) == len(self.lives):
            return []
        places = defaultdict(list)
        for place in np.lexsort((self.column("number"), self.began)).tolist():
            places[self.lives[place].task].append(place)
        return [each for each in places.values() if len(each) > 1]

    def _firsts_and_lasts_of_a_day(self) -> tuple[Flags, Flags]:
        """A task that is closed and reopened on one day does not arrive again, and has only its last ending."""
        is_arrival = ~self.column("is_part").astype(bool)
        stands = np.ones(len(self.lives), bool)
        for places in self.repeated:
            for earlier, later in pairwise(places):
                if self.date_of(self.ended[earlier]) >= self.date_of(self.began[later]):
                    stands[earlier] = False
                    is_arrival[later] = False
        return is_arrival, stands

    def _when_worked(self) -> tuple[Floats, Floats]:
        """For each completed task, on a clock that runs only while its analyst is in."""
        starts = np.zeros(len(self.lives))
        ends = np.zeros(len(self.lives))
        taken_up = self.column("taken_up")
        completed = np.flatnonzero(self.was_completed)
        completed = completed[np.argsort(self.analysts[completed], kind="stable")]
        bounds = np.searchsorted(self.analysts[completed], np.arange(len(self.analyst_ids) + 1))
        for analyst, spans in self._hours.items():
            theirs = completed[bounds[analyst] : bounds[analyst + 1]]
            if not spans or not len(theirs):
                continue
            ended = self.ended[theirs]
            ends[theirs] = _seconds_in_by(spans, ended)
            unreported = np.maximum(
                ends[theirs] - self._work[theirs], _seconds_in_by(spans, ended - _LONGEST_UNREPORTED)
            )
            earliest = _seconds_in_by(spans, np.maximum(self.began[theirs], ended - _LONGEST_SPREAD))
            starts[theirs] = np.maximum(np.fmin(_seconds_in_by(spans, taken_up[theirs]), unreported), earliest)
        return starts, ends

    def _by_analyst(self, analysts: Array, values: Floats) -> Floats:
        return np.bincount(analysts, values, len(self.analyst_ids)).astype(float)


def inside(times: Floats, span: Span) -> Flags:
    return (span[0] <= times) & (times < span[1])


def _seconds_in_by(spans: list[Span], times: Floats) -> Floats:
    bounds = np.array(spans)
    totals = np.concatenate([[0], (bounds[:, 1] - bounds[:, 0]).cumsum()])
    seconds: Floats = np.interp(times, bounds.ravel(), totals.repeat(2)[1:-1])
    return seconds


def _numbered(ids: Sequence[str | None]) -> tuple[list[str], Array]:
    known = sorted(filter(None, set(ids)))
    numbers = {None: 0} | {id_: number for number, id_ in enumerate(known, start=1)}
    return ["", *known], np.fromiter(map(numbers.__getitem__, ids), np.intp, len(ids))
