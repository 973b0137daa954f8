"""The days that head a rota's columns, which may lack their year, their month, or any date."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple

from shared import limits
from shared.errors import BadInput, quoted
from shared.fields import YEARS_IN_WORDS
from worker.files.rotas.rota_cells import WEEKDAYS, weekday_in
from worker.files.tables.cells import text_of
from worker.files.tables.dates import Dates, date_of
from worker.files.tables.dialect import BadCell, Dialect
from worker.files.tables.sheet import Sheet

_MONTH = r"[^\W\d_]{3,20}\.?"
_WITH_A_YEAR = (
    rf"\d{{1,4}}[-/.]\d\d?[-/.]\d{{2,4}}|\d\d?[ -/]{_MONTH}[ ,/-]+\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}}|[4-6]\d{{4}}"
)
_WITH_A_MONTH = rf"\d\d?[/.]\d\d?\.?|\d\d?[ -]{_MONTH}|{_MONTH} \d\d?"


class RotaDay(NamedTuple):
    weekday: int | None
    rest: str  # its date, or as much of that as is given


def day_in(cell: Any) -> RotaDay | None:
    """A bare number is a day only beside others, so it is left for the caller to judge."""
    if isinstance(cell, date):
        is_a_moment = isinstance(cell, datetime) and bool(cell.hour or cell.minute)
        return None if is_a_moment else RotaDay(None, date_of(cell).isoformat())
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b| 00:00(:00)?$", "", " ".join(text_of(cell).split()))
    weekday = None
    for word in re.findall(r"[^\W\d_]+", text):
        if weekday is None and (weekday := weekday_in(word)) is not None:
            text = text.replace(word, "", 1).strip(" ,.()-")
    if weekday is not None and re.fullmatch(r"\d{0,2}", text):
        return RotaDay(weekday, text)
    if re.fullmatch(f"{_WITH_A_YEAR}|{_WITH_A_MONTH}", text) and any(_readings(text, [2000], [True, False])):
        return RotaDay(weekday, text)
    return None


def anchor_in(cells: Sequence[Any], dialect: Dialect) -> date | None:
    """The date or month in a title, such as "Week commencing 19/03/2035" or "March 2035"."""
    title = " ".join(str(date_of(cell)) if isinstance(cell, date) else text_of(cell) for cell in cells)
    title = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", title)
    orders = [True, False] if dialect.day_first is None else [dialect.day_first]
    texts = [*re.findall(_WITH_A_YEAR, title), *(f"1 {month}" for month in re.findall(rf"{_MONTH} \d{{4}}", title))]
    found = [day for text in texts for day in _readings(text, [], orders)]
    return next((day for day in found if day.weekday() == 0), found[0]) if found else None


def resolved(days: Sequence[RotaDay], anchor: date | None, sheet: Sheet) -> list[date | str]:
    """Each as a date, or as a weekday's name where nothing gives one."""
    if anchor and anchor.year not in limits.YEARS:
        raise BadInput(f"{sheet.name}: the date in its title, {anchor}, is not in {YEARS_IN_WORDS}; correct it")
    if not any(day.rest for day in days):
        weekdays = [day.weekday or 0 for day in days]
        if anchor is None:
            return [WEEKDAYS[weekday] for weekday in weekdays]
        return list(_in_turn(weekdays, anchor, date.weekday))
    near = anchor or datetime.now(sheet.dialect.timezone or UTC).date()
    if all(len(day.rest) <= 2 and day.rest for day in days):
        if anchor is None:
            raise BadInput(
                f"{sheet.name}: its days are numbers with no month; put a title such as March 2027 above them"
            )
        return list(_in_turn([int(day.rest) for day in days], anchor, lambda day: day.day))
    orders = [True, False] if sheet.dialect.day_first is None else [sheet.dialect.day_first]
    readings = {tuple(found) for order in orders if (found := _all_read(days, near, order))}
    ranked = sorted(readings, key=lambda found: max(found) - min(found))
    if not ranked:
        shown = quoted([day.rest for day in days[:3]])
        raise BadInput(
            f"{sheet.name}: the days {shown} are not dates, or not on the weekdays that it says; correct them"
        )
    if len(ranked) > 1 and max(ranked[0]) - min(ranked[0]) == max(ranked[1]) - min(ranked[1]):
        raise BadInput(
            f"{sheet.name}: {quoted(days[0].rest)} could have the day or the month first;"
            " give --date-order dmy or --date-order mdy"
        )
    return list(ranked[0])


def _in_turn(wanted: Sequence[int], first: date, measure: Callable[[date], int]) -> Iterator[date]:
    day = first
    for value in wanted:
        day = next((d for d in (day + timedelta(n) for n in range(62)) if measure(d) == value), day)
        yield day


def _all_read(days: Sequence[RotaDay], near: date, day_first: bool) -> list[date] | None:
    found = []
    for day in days:
        readings = _readings(day.rest, [near.year - 1, near.year, near.year + 1], [day_first])
        fitting = [reading for reading in readings if day.weekday in (None, reading.weekday())]
        if not fitting:
            return None
        found.append(min(fitting, key=lambda reading: abs(reading - near)))
    return found


def _readings(text: str, years: Sequence[int], orders: Sequence[bool]) -> Iterator[date]:
    joint = next((mark for mark in "/." if mark in text and text[0].isdigit()), " ")
    wholes = [text] if re.fullmatch(_WITH_A_YEAR, text) else [f"{text.rstrip('.')}{joint}{year}" for year in years]
    for day_first in orders:
        dates = Dates(Sheet("", [], [], None, Dialect(day_first=day_first)), [])
        for whole in wholes:
            with suppress(BadCell):
                if isinstance(written := dates.written(whole), date):
                    yield date_of(written)
