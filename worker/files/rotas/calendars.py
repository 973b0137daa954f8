"""An iCalendar file (RFC 5545) as a list of shifts and leave."""

import re
from datetime import UTC, date, datetime, timedelta
from typing import Any

import icalendar
import recurring_ical_events

from shared.errors import BadInput
from worker.files.columns.name_matching import Names
from worker.files.rotas.rota_cells import is_leave, is_off
from worker.files.tables.dates import date_of
from worker.files.tables.dialect import Dialect
from worker.files.tables.sheet import Row, Sheet
from worker.files.tables.text import Source

_AHEAD = timedelta(days=366)  # how far a series with no end is spelled out
_TOO_OFTEN = {"SECONDLY", "MINUTELY", "HOURLY"}
_SHIFT_WORDS = r"(?i)\b(shifts?|rota|on duty|working|work|early|late|night|day)\b"


def calendar_sheet(source: Source, dialect: Dialect, names: Names) -> Sheet:
    try:
        calendar = icalendar.Calendar.from_ical(_tidied(source.text(dialect.encoding, dialect.notify)))
        events = _occurrences(calendar, source, datetime.now(dialect.timezone or UTC).date())
        owner = str(calendar.get("X-WR-CALNAME", ""))
        rows = [cells for event in events for cells in _rows(event, owner, names, source, dialect)]
    except BadInput:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError) as error:
        raise BadInput(f"{source.path}: cannot be read as iCalendar ({error}); export it again") from None
    numbered: list[Row] = list(enumerate(rows, start=1))
    return Sheet(str(source.path), ["name", "start", "end", "leave"], numbered, None, dialect)


def _tidied(text: str) -> str:
    """With folded lines joined, and none of the line ends or trailing spaces that an editor may have left."""
    unfolded = re.sub(r"\n[ \t]", "", re.sub(r"\r\n?", "\n", text.strip()))
    return "\r\n".join(line.rstrip() for line in unfolded.split("\n"))


def _occurrences(calendar: Any, source: Source, today: date) -> list[Any]:
    """A series is read from today, so that years of past shifts are not sent."""
    events = calendar.walk("VEVENT")
    if not events:
        raise BadInput(f"{source.path}: has no events; export a calendar that has the shifts")
    if any(_TOO_OFTEN & set(event["RRULE"].get("FREQ", ())) for event in events if "RRULE" in event):
        raise BadInput(f"{source.path}: an event repeats more often than daily, which no shift does; correct it")
    starts = [date_of(event.decoded("DTSTART")) for event in events]
    first = today if any("RRULE" in event for event in events) else min(starts) - timedelta(days=1)
    found = recurring_ical_events.of(calendar).between(first, max([today, *starts]) + _AHEAD)
    return [event for event in found if str(event.get("STATUS", "")).upper() != "CANCELLED"]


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
    attendees = event.get("ATTENDEE", [])
    invited = [
        str(attendee.params.get("CN") or attendee).removeprefix("mailto:")
        for attendee in (attendees if isinstance(attendees, list) else [attendees])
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
