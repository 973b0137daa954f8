"""Dates and times in the usual spellings."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cached_property
from typing import Any

from worker.files.tables.cells import text_of
from worker.files.tables.dialect import Ambiguous, BadCell
from worker.files.tables.sheet import Sheet

Written = datetime | date | time
END_OF_DAY = time(23, 59, 59)
# How each month's name begins in English, Spanish, Portuguese, French, Italian, German and Dutch.
_MONTH_NAMES = (
    "jan ene gen jän",
    "feb fev fév",
    "mar mär mrz mrt maa",
    "apr abr avr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug ago aoû aou",
    "sep set",
    "oct okt out ott",
    "nov",
    "dec dic dez déc",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, start=1) for name in names.split()}
_TIME = re.compile(
    r"(?:^|[\st,]+(?:at\s)?)(\d\d?)(?:[:h](\d\d)(?::(\d\d)(?:[.,](\d+))?)?|(?=\s*[ap]\.?m))\s*(?:([ap])\.?\s?m\.?)?"
    r"\s*(z|(?:utc|gmt)?\s*(?:[+-]\d\d?(?::?\d\d)?)?)$"
)
_NUMERIC = re.compile(r"(\d{1,4})([-/.])\s?(\d\d?)\2\s?(\d{1,4})\.?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*")
_EXCEL_EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001
_UNREADABLE = "is not a date or time; write one such as 2026-03-02 09:00"


class Dates:
    """The dates of one sheet. Whether the day or the month comes first is learned from all of its date columns."""

    def __init__(self, sheet: Sheet, columns: Iterable[int]) -> None:
        self._sheet = sheet
        self._columns = list(columns)
        self._days: dict[str, date] = {}
        self._clocks: dict[str, time] = {}

    def written(self, cell: Any) -> Written:
        """As much as the cell says: a date, a time of day, or both, perhaps with an offset."""
        if isinstance(cell, datetime | date | time):
            return cell
        if isinstance(cell, timedelta):
            return (datetime.min + cell).time()  # noqa: DTZ901
        text = text_of(cell)
        day, _, clock = text.partition(" ")
        if day in self._days and clock in self._clocks:  # a long log repeats both
            return datetime.combine(self._days[day], self._clocks[clock])
        if len(text) > 10 and text[4] == "-":
            with suppress(ValueError):
                return datetime.fromisoformat(text)
        try:
            return self._spelled(text.lower().replace("\u202f", " "))
        except Ambiguous:
            raise
        except (ValueError, KeyError, OverflowError, OSError):
            raise BadCell(_UNREADABLE) from None

    def _spelled(self, text: str) -> Written:
        if re.fullmatch(r"\d{5}([.,]\d+)?", text):  # an Excel date that lost its format
            moment = _EXCEL_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
            return moment.date() if text.isdigit() else moment
        if re.fullmatch(r"0[.,]\d+", text):  # and a time that did
            return (_EXCEL_EPOCH + timedelta(minutes=round(float(text.replace(",", ".")) * 1440))).time()
        if re.fullmatch(r"\d{10}(\.\d+)?|\d{13}", text):
            return datetime.fromtimestamp(float(text) / (1000 if text.isdigit() and len(text) == 13 else 1), UTC)
        if not (match := _TIME.search(text)):
            return datetime.fromisoformat(text.upper()) if re.match(r"\d{8}t", text) else self._day(text)
        clock, next_day = _clock(*match.groups())
        if not match.start():
            return clock
        if not next_day:
            self._clocks[match[0].strip().upper()] = clock
        return datetime.combine(self._day(text[: match.start()]) + timedelta(next_day), clock)

    def _day(self, text: str) -> date:
        if text not in self._days:
            self._days[text] = self._parse_day(_WEEKDAY.sub("", text))
        return self._days[text]

    def _parse_day(self, text: str) -> date:
        if match := _NUMERIC.fullmatch(text):
            first = int(match[1])
            second = int(match[3])
            last = int(match[4])
            if len(match[1]) > 2:
                return date(first, second, last)
            day, month = (first, second) if self._is_day_first(first, second, match[2]) else (second, first)
            return date(_year(match[4]), month, day)
        if re.fullmatch(r"\d{8}", text):
            return date.fromisoformat(text)
        [name] = re.findall(r"[^\W\d_]{3,}", text)
        numbers = re.findall(r"\d+", text)
        day_text, year = reversed(numbers) if numbers and len(numbers[0]) == 4 else numbers
        return date(_year(year), _MONTHS.get(name[:4]) or _MONTHS[name[:3]], int(day_text))

    def _is_day_first(self, first: int, second: int, separator: str) -> bool:
        if self._sheet.dialect.day_first is not None:
            return self._sheet.dialect.day_first
        if len(self._evident_orders) == 1:
            return True in self._evident_orders
        if first == second or max(first, second) > 12 or (separator == "." and not self._evident_orders):
            return second <= 12
        raise Ambiguous("could have the day or the month first; give --date-order dmy or --date-order mdy")

    @cached_property
    def _evident_orders(self) -> set[bool]:
        starts = {str(cell).strip()[:10] for column in self._columns for cell in self._sheet.column(column)}
        pairs = [(int(m[1]), int(m[3])) for start in starts if (m := _NUMERIC.match(start)) and len(m[1]) <= 2]
        return {first > 12 for first, second in pairs if 12 < max(first, second) <= 31 and min(first, second) <= 12}


def _year(text: str) -> int:
    return int(text) + (2000 if int(text) < 70 else 1900) * (len(text) <= 2)


def _clock(hour: str, minute: str, second: str, fraction: str, half: str, zone: str) -> tuple[time, bool]:
    """The time of day, and whether it is the 24:00 that belongs to the next."""
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    offset = None
    if zone:
        sign, zone_hours, zone_minutes = (re.findall(r"([+-])(\d\d?):?(\d\d)?$", zone) or [("+", "0", "")])[0]
        offset = timezone(timedelta(hours=int(zone_hours), minutes=int(zone_minutes or 0)) * int(sign + "1"))
    microseconds = int((fraction or "0")[:6].ljust(6, "0"))
    return time(0 if hours == 24 else hours, int(minute or 0), int(second or 0), microseconds, offset), hours == 24


def moment_of(written: Written, day: date, time_of_a_date: time, zone: tzinfo | None) -> datetime:
    """With whatever the cell leaves out filled in."""
    if isinstance(written, time):
        return placed(datetime.combine(day, written), zone)
    return placed(written if isinstance(written, datetime) else datetime.combine(written, time_of_a_date), zone)


def date_of(written: date) -> date:
    return written.date() if isinstance(written, datetime) else written


def placed(written: datetime, zone: tzinfo | None) -> datetime:
    """A local time as a moment. It must name exactly one."""
    if written.tzinfo:
        return written
    if zone is None:
        raise Ambiguous("has no offset; give --timezone, such as --timezone Europe/London")
    first = written.replace(tzinfo=zone)
    second = written.replace(tzinfo=zone, fold=1)
    if first.utcoffset() != second.utcoffset():
        raise Ambiguous(f"comes twice or not at all in {zone} as the clocks change; add its offset, such as +01:00")
    return first.astimezone(UTC)
