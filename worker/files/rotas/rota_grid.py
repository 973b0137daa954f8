"""A rota drawn as people by days, or days by people, turned into a list with a row for each person and day."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise, zip_longest
from typing import Any

from shared.errors import BadInput
from worker.files.columns.known_columns import ANALYST_FIELDS
from worker.files.columns.name_matching import Names
from worker.files.rotas.rota_cells import is_off, ranges_in
from worker.files.rotas.rota_days import RotaDay, anchor_in, day_in, resolved
from worker.files.tables.cells import is_blank, text_of
from worker.files.tables.headings import candidates
from worker.files.tables.sheet import FOOTER, Row, Sheet
from worker.files.tables.sheet_rows import meant
from worker.files.tables.words import key_of

_PERSON = ("id", "name", "first_name", "last_name")
_UNDER_A_DAY = ("start", "end", "breaks", "shift", "available_seconds")
_CODE_AND_HOURS = re.compile(r"([^\W\d]\w*)\s*[=:]\s*([^,;=]+?)\s*(?=[,;]|$)")
_LONGEST_LEGEND = 1_000  # characters; searching takes as long as their square
_NOT_A_PERSON = re.compile(r"(total|cover|headcount|staffing|required|notes?|comments?|key|legend|events?|hours)\b.*")
_A_MONTHS_WORTH = 7  # bare numbers in a row, before they are taken as days
_MOST_PADDING = 10  # times the cells that there are
_LOOKED_AT = 60  # rows, for a first day
HEADERS = ["date", "shift", "start", "end", "breaks"]


@dataclass
class _Block:
    """Days side by side, and the rows under them. A sheet may have a week above another."""

    days: dict[int, RotaDay]  # by column
    anchor: date | None
    headings: dict[int, str] = field(default_factory=dict)  # of the columns before the days
    parts: dict[int, str] = field(default_factory=dict)  # what each column under a day holds
    rows: list[Row] = field(default_factory=list)

    def take_headings(self, cells: Sequence[Any]) -> None:
        self.headings |= {i: text_of(cell) for i, cell in enumerate(cells[: min(self.days)]) if text_of(cell)}


def as_a_list(sheet: Sheet, names: Names) -> Sheet | None:
    """None if it is not such a grid."""
    rows = [*sheet.above, *sheet.rows]
    roles = [heading.field for heading in candidates(sheet.headers, ANALYST_FIELDS, sheet.dialect)]
    has_a_person = bool(set(roles) & set(_PERSON))
    is_a_list = has_a_person and (roles.count("date") or roles.count("start") == 1)
    if is_a_list:
        return None
    if _days_run_down(rows) and not has_a_person:
        rows = _turned(rows, sheet.name)
    elif has_a_person:
        rows = _with_the_person_first(rows, sheet)
    blocks = _blocks(rows, sheet)
    cells = [cells[i] for block in blocks for _, cells in block.rows for i in block.days if i < len(cells)]
    is_drawn = any(ranges_in(meant(cell, sheet.dialect)) or is_off(cell) for cell in cells if not is_blank(cell))
    if not cells or not (is_drawn or blocks[0].parts or _is_plainly_a_week(blocks[0], sheet)):
        return None
    legend = _legend(rows, {key_of(text_of(cell)) for cell in cells})
    listed = replace(sheet.dialect, meanings=legend | dict(sheet.dialect.meanings))
    people = _person_columns(blocks[0], sheet)
    entries = [entry for block in blocks for entry in _entries(block, list(people), sheet, names, legend)]
    return Sheet(sheet.name, [*people.values(), *HEADERS], entries, None, listed)


def _with_the_person_first(rows: list[Row], sheet: Sheet) -> list[Row]:
    column = min(h.column for h in candidates(sheet.headers, ANALYST_FIELDS, sheet.dialect) if h.field in _PERSON)
    if not any(map(day_in, sheet.headers[:column])):
        return rows
    return [(number, [*cells[column : column + 1], *cells[:column], *cells[column + 1 :]]) for number, cells in rows]


def _is_plainly_a_week(block: _Block, sheet: Sheet) -> bool:
    """Its cells are codes or numbers, so only its heading can show that it is a rota."""
    return len(block.days) > 2 and block.rows[0][0] > sheet.above[-1][0] >= block.rows[0][0] - 2


def _days_in(cells: Sequence[Any]) -> dict[int, RotaDay]:
    if any(ranges_in(cell) and not day_in(cell) for cell in cells):
        return {}
    numbers = {i: int(text) for i, cell in enumerate(cells) if i and re.fullmatch(r"\d\d?", text := text_of(cell))}
    if len(numbers) >= _A_MONTHS_WORTH and all(b in (a + 1, 1) and a != b for a, b in pairwise(numbers.values())):
        return {i: RotaDay(None, str(number)) for i, number in numbers.items()}
    days = {i: day for i, cell in enumerate(cells) if i and not _is_a_time(cell) and (day := day_in(cell))}
    others = [cell for i, cell in enumerate(cells) if days and i > min(days) and i not in days and not is_blank(cell)]
    return days if len(others) <= len(days) else {}


def _is_a_time(cell: Any) -> bool:
    """9.30 is half past nine before it is a day in September."""
    return isinstance(cell, float | str) and bool(re.fullmatch(r"\d\d?\.\d\d?", text_of(cell)))


def _days_run_down(rows: Sequence[Row]) -> bool:
    return any(any(map(day_in, cells[:2])) and any(map(ranges_in, cells[1:])) for _, cells in rows[:_LOOKED_AT])


def _turned(rows: Sequence[Row], name: str) -> list[Row]:
    """Each person's column as a row, which is numbered as the header's."""
    dated = (i for i, (_, cells) in enumerate(rows) if any(map(day_in, cells[:2])) and sum(map(bool, cells)) > 1 and i)
    first = next(dated, None)
    if first is None:  # there is no header above the only day
        return list(rows)
    number, header = rows[first - 1]
    table = [header, *(cells for _, cells in rows[first:] if any(map(day_in, cells[:2])))]
    # Every row is padded to the longest.
    width = max(map(len, table))
    if width * len(table) > _MOST_PADDING * sum(map(len, table)):
        longest = next(row for row, cells in rows if len(cells) == width)
        raise BadInput(f"{name}, row {longest}: has {width:,} cells, far more than the other rows; shorten it")
    columns = [list(column) for column in zip_longest(*table, fillvalue="")]
    for column in columns[:2]:
        if all(map(day_in, column[1:])):
            column[0] = ""
    return [*rows[: first - 1], *((number, column) for column in columns)]


def _blocks(rows: Sequence[Row], sheet: Sheet) -> list[_Block]:
    blocks: list[_Block] = []
    anchor = None
    for place, row in enumerate(rows):
        if not blocks and place > _LOOKED_AT:
            break
        cells = row[1]
        block = blocks[-1] if blocks else None
        days = _days_in(cells)
        is_a_title = sum(not is_blank(cell) for cell in cells) <= 2 and re.match(
            r"week|w c|w b|month|rota|roster", key_of(str(cells[0]))
        )
        if (is_a_title or not (block or days)) and (titled := anchor_in(cells, sheet.dialect)):
            anchor = titled
        elif days and block and not block.rows and days.keys() & block.days.keys():
            block.days = _both(block.days, days)
            block.take_headings(cells)
        elif days:
            blocks.append(_Block(days, anchor))
            blocks[-1].take_headings(cells)
        elif block and not block.rows and (parts := _parts_in(cells, block, sheet)):
            block.parts = parts
            block.days = {i: block.days[max(j for j in block.days if j <= i)] for i in parts}
            block.take_headings(cells)
        elif block:
            block.rows.append(row)
    return [block for block in blocks if block.rows]


def _both(upper: dict[int, RotaDay], lower: dict[int, RotaDay]) -> dict[int, RotaDay]:
    """Weekdays in one row, and dates in the next."""
    joined = dict(upper)
    for i, day in lower.items():
        above = upper.get(i, day)
        joined[i] = RotaDay(above.weekday if day.weekday is None else day.weekday, day.rest or above.rest)
    return joined


def _parts_in(cells: Sequence[Any], block: _Block, sheet: Sheet) -> dict[int, str]:
    found = candidates([text_of(cell) for cell in cells], ANALYST_FIELDS, sheet.dialect)
    parts = {h.column: h.field for h in found if h.field in _UNDER_A_DAY and h.column >= min(block.days)}
    return parts if {"start", "end"} <= set(parts.values()) else {}


def _legend(rows: Sequence[Row], codes: set[str]) -> dict[str, str]:
    """From cells such as "E = 06:00-14:00", and rows with only a code and its hours."""
    legend: dict[str, str] = {}
    for _, cells in rows:
        filled = [text_of(cell) for cell in cells if not is_blank(cell)]
        pairs = [pair for text in filled for pair in _CODE_AND_HOURS.findall(text[:_LONGEST_LEGEND])]
        pairs += [(filled[0], filled[-1])] if len(filled) in (2, 3) else []
        legend |= {key_of(code): hours for code, hours in pairs if key_of(code) in codes and ranges_in(hours)}
    return legend


def _person_columns(block: _Block, sheet: Sheet) -> dict[int, str]:
    headers = [block.headings.get(i, "") for i in range(min(block.days))]
    found = candidates(headers, ANALYST_FIELDS, sheet.dialect)
    about_hours = {heading.column for heading in found if heading.field in (*_UNDER_A_DAY, "date")}
    columns = {i: header for i, header in enumerate(headers) if header and i not in about_hours}
    if not any(heading.field in _PERSON for heading in found):
        filled = (i for _, cells in block.rows for i, cell in enumerate(cells[: len(headers)]) if text_of(cell))
        first = min(filled, default=0)
        columns[first] = "name"
    return dict(sorted(columns.items()))


def _entries(block: _Block, people: Sequence[int], sheet: Sheet, names: Names, legend: dict[str, str]) -> Iterator[Row]:
    distinct = list(dict.fromkeys(block.days.values()))
    dates = dict(zip(distinct, resolved(distinct, block.anchor, sheet), strict=True))
    for number, written in block.rows:
        cells = [*written, *[""] * (max(block.days) + 1 - len(written))]
        person = [cells[i] for i in people]
        label = next(filter(None, map(text_of, person)), "")
        is_known = any(names.people_named(text_of(cell)) for cell in person)
        is_empty = all(not text_of(cells[i]) for i in block.days)  # such as the heading of a section
        is_a_note = FOOTER.fullmatch(label) or _NOT_A_PERSON.fullmatch(key_of(label)) or key_of(label) in legend
        if (not label or ranges_in(label)) and any(ranges_in(cells[i]) for i in block.days):
            raise BadInput(f"{sheet.name}, row {number}: has hours, but no name before them; add whose they are")
        if not is_known and (is_empty or is_a_note or not label):
            continue
        for day, on in dates.items():
            under = {block.parts.get(i, "shift"): cells[i] for i in block.days if block.days[i] == day}
            yield number, [*person, on, *(under.get(part, "") for part in HEADERS[1:])]
