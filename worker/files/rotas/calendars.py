"""An iCalendar file (RFC 5545) as a list of shifts and leave."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from typing import Any

import icalendar
import recurring_ical_events

from shared import limits
from shared.errors import BadInput, TooLarge, quoted
from worker.files.caps import allow_seconds
from worker.files.columns.name_matching import Names
from worker.files.rotas.rota_cells import is_leave, is_off
from worker.files.tables.dates import date_of
from worker.files.tables.dialect import Dialect
from worker.files.tables.sheet import Row, Sheet
from worker.files.tables.text import Source

_AHEAD = timedelta(days=366)  # how far a series with no end is spelled out
_TOO_OFTEN = {"SECONDLY", "MINUTELY", "HOURLY"}
_LINES_AN_EVENT = 5  # at the least
# The time that reading is allowed, which is several times what it takes.
_SECONDS_A_BYTE = 1e-5
_SECONDS_A_ROW = 2e-3
_SHIFT_WORDS = r"(?i)\b(shifts?|rota|on duty|working|work|early|late|night|day)\b"


def calendar_sheet(source: Source, dialect: Dialect, names: Names) -> Sheet:
    source.check_lines(source.content.count(b"\n") // _LINES_AN_EVENT)
    allow_seconds(_SECONDS_A_BYTE * len(source.content))
    most = max(limits.CALENDAR_ROWS, limits.CALENDAR_RATIO * source.size)
    rows: list[list[Any]] = []
    try:
        calendar = icalendar.Calendar.from_ical(_tidied(source.text(dialect.encoding, dialect.notify)))
        _check_rules(calendar, source)
        owner = str(calendar.get("X-WR-CALNAME", ""))
        for event in _occurrences(calendar, source, datetime.now(dialect.timezone or UTC).date()):
            found = _rows(event, owner, names, source, dialect)
            allow_seconds(_SECONDS_A_ROW * len(found))
            rows += found
            if len(rows) > most:
                raise TooLarge(f"{source.path}: is past the limit of {most:,} shifts for its size; export fewer")
    except BadInput:
        raise
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        OverflowError,
        IndexError,
        OSError,
        RecursionError,
    ) as error:
        cause = error.__cause__ or error  # the library hides a damaged property behind a complaint about using it
        raise BadInput(f"{source.path}: cannot be read as iCalendar ({cause}); export it again") from None
    numbered: list[Row] = list(enumerate(rows, start=1))
    return Sheet(str(source.path), ["name", "start", "end", "leave"], numbered, None, dialect)


def _tidied(text: str) -> str:
    """With folded lines joined, and none of the line ends or trailing spaces that an editor may have left."""
    unfolded = re.sub(r"\n[ \t]", "", re.sub(r"\r\n?", "\n", text.strip()))
    return "\r\n".join(line.rstrip() for line in unfolded.split("\n"))


def _check_rules(calendar: Any, source: Source) -> None:
    """The library would spell these out for ever, or by the million. A time zone has rules too."""
    for component in calendar.walk():
        for rule in _listed(component.get("RRULE", [])):
            name = f"{source.path}: {quoted(str(component.get('SUMMARY', component.name)))}"
            if (interval := min(rule.get("INTERVAL", [1]))) < 1:
                raise BadInput(f"{name} repeats with INTERVAL={interval}; make that 1 or more")
            hours, minutes, seconds = (len(rule.get(part, [0])) for part in ("BYHOUR", "BYMINUTE", "BYSECOND"))
            if _TOO_OFTEN & set(rule.get("FREQ", ())) or seconds > 1 or hours * minutes > limits.WINDOWS_A_DAY:
                raise BadInput(f"{name} repeats more often than any shift does; make it daily or less")


def _listed(value: Any) -> list[Any]:
    """A property that is given once is not in a list."""
    return value if isinstance(value, list) else [value]


def _occurrences(calendar: Any, source: Source, today: date) -> Iterator[Any]:
    """A series is read from today, so that years of past shifts are not sent."""
    events = calendar.walk("VEVENT")
    if not events:
        raise BadInput(f"{source.path}: has no events; export a calendar that has the shifts")
    starts = [date_of(event.decoded("DTSTART")) for event in events]
    first = today if any("RRULE" in event for event in events) else min(starts) - timedelta(days=1)
    # One series at a time, since the library holds all that it is asked for before it gives any.
    series = defaultdict[str, list[Any]](list)
    for event in events:
        series[str(event.get("UID"))].append(event)
    for members in series.values():
        last = max(today, *(date_of(event.decoded("DTSTART")) for event in members)) + _AHEAD
        alone = icalendar.Calendar(calendar)
        alone.subcomponents = members
        for event in recurring_ical_events.of(alone).between(first, last):
            if str(event.get("STATUS", "")).upper() != "CANCELLED":
                yield event


def _rows(event: Any, owner: str, names: Names, source: Source, dialect: Dialect) -> list[list[Any]]:
    summary = str(event.get("SUMMARY", ""))
    start = event.decoded("DTSTART")
    end = event.decoded("DTEND")
    parts = [part.strip() for part in re.split(r"\s[-–—]\s|[:()|]", summary) if part.strip()]
    is_away = is_leave(summary) or any(map(is_off, parts))
    if not isinstance(start, datetime):
        if not is_away:
            dialect.notify(f"{source.path}: {summary!r} lasts all day and is not leave, so it is not read")
            return []
        end = max(end - timedelta(days=1), start)  # iCalendar's end is the day after
    return [[person, start, end, "leave" * is_away] for person in _people(event, parts, owner, names)]


def _people(event: Any, parts: list[str], owner: str, names: Names) -> list[str]:
    """Those named in its title, or else those invited, or else the calendar's owner, or else what the title says."""
    words = " ".join(parts).replace(",", " ").split()
    runs = (" ".join(words[i : i + n]) for n in (3, 2, 1) for i in range(len(words) - n + 1))
    if named := next(filter(None, map(names.analyst_named, runs)), None):
        return [named]
    invited = [
        str(attendee.params.get("CN") or attendee).removeprefix("mailto:")
        for attendee in _listed(event.get("ATTENDEE", []))
        if attendee.params.get("PARTSTAT") != "DECLINED" and attendee.params.get("CUTYPE") not in ("ROOM", "RESOURCE")
    ]
    if invited or names.people_named(owner):
        return invited or [owner]
    plain = (
        " ".join(w for w in re.sub(_SHIFT_WORDS, "", part).split() if not is_off(w))
        for part in parts
        if not is_off(part)
    )
    return [next(filter(None, plain), owner)]
