"""An analyst's hours, in layers that survive each other.

From the bottom: the weekly pattern; hours sent with no span; hours sent for a span; and absences. Each statement keeps
its stamp, so one that comes late slips in beneath what is newer.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from typing import get_args
from zoneinfo import ZoneInfo

from scheduler.model.shifts import Span, current_shift, merged, within, without
from scheduler.team.state.moment import Moment
from shared.fields import LATEST_TIME
from shared.hours import Weekday
from shared.personal import Plain
from shared.units import DAY

# Beyond any time that an event can state. JSON has no infinity.
EVER = -1e11
FOREVER = 3e11
_WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
# A pattern has no end, so it is spelled out only this far round the time in question.
_DAYS_BEHIND = 3
_DAYS_AHEAD = 14


@dataclass(slots=True)
class Pattern:
    timezone: Plain[str]
    week: dict[Weekday, list[tuple[Plain[str], Plain[str]]]]

    def windows(self, around: float, except_dates_of: list[Span]) -> Iterator[Span]:
        """None that starts from the first of those windows' dates to the last."""
        today = self._date_of(around)
        first = date.max
        last = date.min
        if except_dates_of:
            first = self._date_of(except_dates_of[0][0])
            last = self._date_of(except_dates_of[-1][0])
        for days in range(-_DAYS_BEHIND, _DAYS_AHEAD + 1):
            day = today + timedelta(days)
            if not first <= day <= last:
                for start, end in self.week.get(_WEEKDAYS[day.weekday()], ()):
                    yield self._moment(day, start), self._moment(day + timedelta(1) if end < start else day, end)

    def _date_of(self, moment: float) -> date:
        return datetime.fromtimestamp(min(max(moment, 0), LATEST_TIME), ZoneInfo(self.timezone)).date()

    def _moment(self, day: date, clock: str) -> float:
        # Adding to a zoned time moves the wall clock, so this follows daylight saving.
        midnight = datetime.combine(day, time(), ZoneInfo(self.timezone))
        hours, minutes = clock.split(":")
        return (midnight + timedelta(hours=int(hours), minutes=int(minutes))).timestamp()


@dataclass(slots=True)
class Stated:
    """All the hours in one span."""

    start: float
    end: float
    windows: list[Span]
    stamp: float

    def part(self, span: Span) -> "Stated":
        return Stated(*span, within(self.windows, span), self.stamp)


@dataclass(slots=True)
class Absence:
    start: float
    end: float | None  # None for the end of that shift, wherever later rosters put it
    stamp: float
    returned: float = FOREVER


@dataclass(slots=True)
class Return:
    at: float
    stamp: float


@dataclass(slots=True)
class Hours:
    pattern: Pattern | None = None
    unspanned: list[Span] = field(default_factory=list)
    stated: list[Stated] = field(default_factory=list)  # none overlaps another
    absences: list[Absence] = field(default_factory=list)
    returns: list[Return] = field(default_factory=list)  # kept for an absence whose event comes after its end's

    def rostered(self, around: float) -> list[Span]:
        """The windows, absences aside. They are complete from a few days before that time to a fortnight after."""
        return laid_over(self._unstated(around), self.stated)

    def rostered_between(self, start: float, end: float) -> list[Span]:
        return within(laid_over(self.unstated_between(start, end), self.stated), (start, end))

    def unstated_between(self, start: float, end: float) -> list[Span]:
        """The two layers beneath the hours that were sent for a span."""
        stretch = (_DAYS_AHEAD - 1) * DAY
        arounds = (start + number * stretch for number in range(int((end - start) // stretch) + 1))
        return within(merged(window for around in arounds for window in self._unstated(around)), (start, end))

    def _unstated(self, around: float) -> list[Span]:
        if self.pattern is None:
            return self.unspanned
        return merged([*self.unspanned, *self.pattern.windows(around, except_dates_of=self.unspanned)])

    def windows(self, around: float, rest: float) -> list[Span]:
        """When they work."""
        rostered = self.rostered(around)
        return without(rostered, self.away(rest)) if self.absences else rostered

    def away(self, rest: float) -> list[Span]:
        return merged(self.span_of(absence, rest) for absence in self.absences)

    def span_of(self, absence: Absence, rest: float) -> Span:
        end = absence.end
        if end is None:
            shift, _ = current_shift(self.rostered(absence.start), absence.start, rest)
            end = shift[-1][1] if shift else absence.start
        return absence.start, min(end, absence.returned)

    def replace_all(self, windows: list[Span], when: Moment) -> None:
        self.unspanned = windows
        self.stated = [stated for stated in self.stated if when.precedes(stated.stamp)]

    def state(self, span: Span, windows: list[Span], when: Moment) -> list[Span]:
        """Replace the hours in a span, except where a newer event has spoken. Returns the parts replaced."""
        newer = [(stated.start, stated.end) for stated in self.stated if when.precedes(stated.stamp)]
        taken = without([span], newer)
        kept = [old.part(part) for old in self.stated for part in without([(old.start, old.end)], taken)]
        whole = Stated(*span, windows, when.stamp)
        self.stated = sorted([*kept, *map(whole.part, taken)], key=lambda stated: stated.start)
        return taken

    def add_absence(self, start: float, end: float | None, when: Moment) -> Absence:
        absence = Absence(start, end, when.stamp)
        for back in self.returns:
            if when.precedes(back.stamp) and back.at >= start:
                absence.returned = min(absence.returned, back.at)
        # The same absence, sent again, takes the place of the first.
        others = [old for old in self.absences if replace(old, stamp=absence.stamp) != absence]
        self.absences = [*others, absence]
        return absence

    def add_return(self, at: float, rest: float, when: Moment) -> bool:
        """Whether it ends an absence."""
        self.returns.append(Return(at, when.stamp))
        ended = False
        for absence in self.absences:
            if absence.start <= at and not when.precedes(absence.stamp):
                ended |= at < self.span_of(absence, rest)[1]
                absence.returned = min(absence.returned, at)
        return ended

    @property
    def size(self) -> int:
        return len(self.stated) + len(self.absences) + len(self.returns)


def laid_over(windows: list[Span], statements: list[Stated]) -> list[Span]:
    if not statements:
        return windows
    beneath = without(windows, [(stated.start, stated.end) for stated in statements])
    return merged([*beneath, *(window for stated in statements for window in stated.windows)])
