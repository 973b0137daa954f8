"""What people write in a rota's cells: hours, days off, and days of the week."""

import re
from datetime import datetime, time
from typing import Any, get_args

from shared.hours import Weekday
from worker.files.tables.cells import is_blank, text_of
from worker.files.tables.words import key_of, listed

Minutes = tuple[int, int]  # from a midnight, so the end may be past 1,440
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
A_DAY = 24 * 60
_NOON = 12 * 60
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_NOT_ROSTERED = set(
    listed("off, day off, off day, rest, rest day, rd, rdo, free, closed, not working, nwd, o, 0, frei")
)
_LEAVE_CODES = set(listed("al, a l, sl, s l, bh, b h, ph, hol, hols, pto, ooo, toil, vac, loa, out"))
_LEAVE_WORDS = set(
    listed(
        "leave, holiday, holidays, vacation, sick, sickness, ill, illness, absent, absence, away, unavailable,"
        " maternity, paternity, parental, bereavement, compassionate, jury, lieu, training, pto, ooo, urlaub, krank"
    )
)
_CLOCK = r"(\d{1,2})(?:[:.h]?([0-5]\d))?(?::00)?\s*(?:([ap])\.?\s?m?\b\.?|h\b)?"
_RANGE = re.compile(rf"(?<![\d:/.-]){_CLOCK}\s*(?:[-–—~]|to|bis|until)\s*{_CLOCK}(?![\d:]|[-.]\d)", re.IGNORECASE)


def is_leave(cell: Any) -> bool:
    key = key_of(text_of(cell))
    return key in _LEAVE_CODES or bool(_LEAVE_WORDS & set(key.split())) or "out of office" in key or "time off" in key


def is_off(cell: Any) -> bool:
    return key_of(text_of(cell)) in _NOT_ROSTERED or (is_leave(cell) and not ranges_in(cell))


def weekday_in(cell: Any) -> int | None:
    """Monday is 0. The cell must say nothing else."""
    key = key_of(text_of(cell)).replace("weds", "wed")
    return next((i for i, name in enumerate(_DAY_NAMES) if len(key) > 1 and name.startswith(key)), None)


def minutes_in(cell: Any) -> int | None:
    """A time of day, which a rota may write as 9, 0900 or 9.30."""
    if isinstance(cell, time | datetime):
        return cell.hour * 60 + cell.minute
    match = re.fullmatch(_CLOCK, text_of(cell), re.IGNORECASE)
    minutes = _minutes(*match.groups()) if match else None
    return minutes if minutes is not None and minutes <= A_DAY else None


def ranges_in(cell: Any) -> list[Minutes]:
    if not isinstance(cell, str) or is_blank(cell):
        return []
    ranges = []
    for match in _RANGE.finditer(cell):
        start = _minutes(match[1], match[2], match[3])
        end = _minutes(match[4], match[5], match[6])
        if match[6] and not match[3] and start + _NOON < end:
            start += _NOON  # 1-5pm
        if max(start, end) > A_DAY:
            return []
        ranges.append(span_of(start, end, may_be_afternoon=not match[6]))
    return ranges


def span_of(start: int, end: int, may_be_afternoon: bool = True) -> Minutes:
    """9 to 5 ends in the afternoon, and 22 to 6 on the next day."""
    if end > start:
        return start, end
    if may_be_afternoon and 0 < end < start < _NOON + 60:
        return start, end + _NOON
    return start, end + A_DAY


def _minutes(hours: str, minutes: str | None, half: str | None) -> int:
    hour = int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours)
    return hour * 60 + int(minutes or 0)
