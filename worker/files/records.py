"""Rows of a sheet as documents, by a table of the fields that it may have."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, NamedTuple

from shared.errors import BadInput, Fault, M, nearest, quoted, validated
from worker.files.cells import UNITS, Numbers, flag_of, id_of, is_blank, priority_of, text_of
from worker.files.dates import Dates
from worker.files.dialect import BadCell, Dialect
from worker.files.sheet import Sheet, key_of, read_sheet
from worker.files.text import Source


class Field(NamedTuple):
    kind: str  # id, text, number, priority, flag, duration, date, list, spans; or one of _MAPS
    names: tuple[str, ...]
    required: bool = False


_MAPS = ("map", "expiries")  # of NAME:KEY columns: numbers; or yes, no or a date


class Heading(NamedTuple):
    field: str
    key: str | None = None  # of a map
    unit: float | None = None  # of a bare number


Fields = Mapping[str, Field]


@dataclass
class Record:
    sheet: Sheet
    row: int
    values: dict[str, Any]
    columns: Mapping[str, int]

    def fault(self, field: str, message: str) -> Fault:
        column = self.columns.get(field, self.columns.get(re.split(r"[.\[]", field)[0]))
        return self.sheet.fault(self.row, column, message if column is not None or not field else f"{field}: {message}")

    def checked(self, model: type[M], values: Mapping[str, Any]) -> M:
        try:
            return validated(model, values)
        except BadInput as error:
            raise BadInput(*(self.fault(*fault) for fault in error.faults)) from None


def heading_of(header: str, fields: Fields) -> Heading | None:
    words = key_of(header).split()
    unit = UNITS.get(words[-1]) if words else None
    for name, field in fields.items():
        if field.kind in _MAPS:
            if (match := re.fullmatch(r"\s*([^\W_]+)[\s:._(-]+(.*?)\)?\s*", header)) and match[
                1
            ].casefold() in field.names:
                return Heading(name, key=text_of(match[2]))
        elif "".join(words) in (squeezed := [n.replace(" ", "") for n in field.names]):
            return Heading(name, unit=unit if field.kind == "duration" else None)
        elif (
            field.kind == "duration"
            and unit
            and "".join(words[:-1]).removesuffix("in") in [n.removesuffix("in") for n in squeezed]
        ):
            return Heading(name, unit=unit)
        elif field.kind == "number" and words[-1:] == ["percent"] and "".join(words[:-1]) in squeezed:
            return Heading(name, unit=0.01)
    return None


def fit(headers: Iterable[str], fields: Fields) -> float:
    """How well a row would serve as the header."""
    found = {heading[:2] for header in headers if (heading := heading_of(header, fields))}
    complete = all((name, None) in found for name, field in fields.items() if field.required)
    return len(found) + 1000 * complete


def read_records(source: Source, dialect: Dialect, fields: Fields) -> list[Record]:
    return records_of(read_sheet(source, dialect, lambda headers: fit(headers, fields)), fields)


def records_of(sheet: Sheet, fields: Fields) -> list[Record]:
    headings = _headings(sheet, fields)
    columns = {f"{h.field}.{h.key}" if h.key else h.field: i for i, h in headings.items()}
    records = [Record(sheet, row, {}, columns) for row in range(len(sheet.rows))]
    dates = Dates(sheet, (i for i, heading in headings.items() if fields[heading.field].kind in ("date", "expiries")))
    faults = [
        sheet.fault(row, None, "has more cells than the header; put quotes round cells that hold the separator")
        for row in sheet.overflowing()
    ]
    for i, heading in headings.items():
        field = fields[heading.field]
        convert = _converter(field.kind, heading.unit, Numbers(sheet, i), dates)
        for record, cell in zip(records, sheet.column(i), strict=True):
            if (not text_of(cell)) if field.required or field.kind == "text" else is_blank(cell):
                faults += [sheet.fault(record.row, i, "is empty; fill it in")] * field.required
                continue
            try:
                target = record.values.setdefault(heading.field, {}) if heading.key else record.values
                target[heading.key or heading.field] = convert(cell)
            except BadCell as error:
                faults.append(sheet.fault(record.row, i, f"{quoted(text_of(cell))} {error}"))
    if faults:
        raise BadInput(*faults)
    return records


def _converter(kind: str, unit: float | None, numbers: Numbers, dates: Dates) -> Callable[[Any], Any]:
    def number(cell: Any) -> float:
        return numbers.number(cell) * (unit if unit and "%" not in str(cell) else 1)

    def spans(cell: Any) -> Iterator[tuple[float, float]]:
        ends = [numbers.seconds(part, 1) for part in re.split(r"[-–;\[\]]|,\s*", text_of(cell)) if part.strip()]
        if len(ends) % 2:
            raise BadCell("is not a list of breaks; write each as FROM-TO, such as 3:00-3:45")
        return zip(ends[::2], ends[1::2], strict=True)

    def expiry(cell: Any) -> Any:
        try:
            return flag_of(cell)
        except BadCell:
            return dates.written(cell)

    converters: dict[str, Callable[[Any], Any]] = {
        "id": id_of,
        "text": text_of,
        "number": number,
        "map": number,
        "expiries": expiry,
        "priority": priority_of,
        "flag": flag_of,
        "duration": lambda cell: numbers.seconds(cell, unit),
        "date": dates.written,
        "list": lambda cell: [id_of(part) for part in re.split("[;,|]", id_of(cell)) if part.strip()],
        "spans": lambda cell: list(spans(cell)),
    }
    return converters[kind]


def _headings(sheet: Sheet, fields: Fields) -> dict[int, Heading]:
    """Each known column. Where several could be one field, the one with the best-known name is."""
    chosen: dict[tuple[str, str | None], tuple[int, int, Heading]] = {}
    for i, header in enumerate(sheet.headers):
        if heading := heading_of(header, fields):
            names = fields[heading.field].names
            rank = names.index(sheet.keys[i]) if sheet.keys[i] in names else 0
            if (rival := chosen.get(heading[:2])) and rival[0] == rank:
                raise BadInput(
                    f"{sheet.name}: columns {quoted(sheet.headers[rival[1]])} and {quoted(header)}"
                    f" are both {heading.field}; remove one"
                )
            chosen[heading[:2]] = min(rival or (rank, i, heading), (rank, i, heading))
    headings = {i: heading for _, i, heading in sorted(chosen.values(), key=lambda entry: entry[1])}
    _check_unused(sheet, fields, headings)
    return headings


def _check_unused(sheet: Sheet, fields: Fields, headings: Mapping[int, Heading]) -> None:
    found = {heading.field for heading in headings.values()}
    lacking = {key_of(name): name for name, field in fields.items() if name not in found or field.kind in _MAPS}
    unused = [header for i, header in enumerate(sheet.headers) if header and i not in headings]
    for header in unused:
        if close := get_close_matches(key_of(header.partition(":")[0]), lacking, 1, 0.8):
            meant = lacking[close[0]] + ":NAME" * (fields[lacking[close[0]]].kind in _MAPS)
            raise BadInput(f"{sheet.name}: column {quoted(header)} is not a known field; did you mean {meant!r}?")
    if missing := [name for name, field in fields.items() if field.required and name not in found]:
        raise BadInput(
            f"{sheet.name}: has no column {missing[0]!r} among {quoted(sheet.headers, 200)}; add it, or rename one"
        )
    if unused:
        sheet.dialect.notify(f"{sheet.name}: these columns are not used: {', '.join(unused)}")


def known_name(name: str, known: Iterable[str]) -> str:
    """The known name that this one spells, whatever its case and spacing."""
    names = list(known)
    same = (
        [name]
        if name in names
        else [other for other in names if key_of(other).replace(" ", "") == key_of(name).replace(" ", "")]
    )
    if len(same) != 1:
        raise BadCell(f"{quoted(name)} is not a known type; {nearest(name, names)}")
    return same[0]
