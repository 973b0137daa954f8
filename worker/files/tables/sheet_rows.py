"""Rows of a sheet as values, by a table of the fields that it may have."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time
from typing import Any

from shared import limits
from shared.errors import BadInput, Fault, M, quoted, validated
from shared.fields import YEARS_IN_WORDS
from worker.files.tables.cells import Numbers, flag_of, id_of, is_blank, is_error, is_flag, priority_of, text_of
from worker.files.tables.dates import Dates, Written, date_of, moment_of
from worker.files.tables.dialect import BadCell, Dialect
from worker.files.tables.headings import Fields, Heading, check_near_misses, check_required, headings_of, tell_unused
from worker.files.tables.sheet import Sheet
from worker.files.tables.words import key_of

_DATED = ("date", "expiries", "evidence", "when")  # a column of these may show whether days or months come first
_AS_WRITTEN = ("text", "cell", "when")  # a dash in these is not "nothing"
_EXCEL_TIMES = (1899, 1900)  # the years in which a workbook puts a time such as 24:00
_LONGEST_TEXT = 10_000  # characters; an event must hold it


@dataclass(slots=True)
class SheetRow:
    sheet: Sheet
    row: int
    columns: Mapping[str, int]  # by field, or FIELD.KEY
    values: dict[str, Any] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)

    @property
    def day(self) -> date:
        """What a time with no date is on."""
        day = self.values.get("date") or datetime.now(self.sheet.dialect.timezone or UTC)
        if not isinstance(day, date):
            raise BadInput(self.fault("date", f"{day} is not a date; write one such as 2026-03-02"))
        return date_of(day)

    def moment(self, name: str, written: Written, time_of_a_date: time, day: date | None = None) -> datetime:
        try:
            on = (day or self.day) if isinstance(written, time) else date.min
            return moment_of(written, on, time_of_a_date, self.sheet.dialect.timezone)
        except (BadCell, OverflowError) as error:
            raise BadInput(self.fault(name, f"{written} {error}")) from None

    def fault(self, field: str, message: str) -> Fault:
        column = self.columns.get(field, self.columns.get(re.split(r"[.\[]", field)[0]))
        return self.sheet.fault(self.row, column, message if column is not None or not field else f"{field}: {message}")

    def checked(self, model: type[M], values: Mapping[str, Any]) -> M:
        try:
            return validated(model, values)
        except BadInput as error:
            raise BadInput(*(self.fault(*fault) for fault in error.faults)) from None


def read_records(sheet: Sheet, fields: Fields) -> list[SheetRow]:
    """For a sheet whose every column is plain: none needs a closer look, and no row may have a fault."""
    headings = headings_of(sheet, fields)
    check_near_misses(sheet, fields, headings)
    check_required(sheet, fields, headings)
    tell_unused(sheet, headings)
    return without_faults(records_of(sheet, fields, headings))


def without_faults(records: list[SheetRow]) -> list[SheetRow]:
    if faults := [fault for record in records for fault in record.faults]:
        raise BadInput(*faults)
    return records


def records_of(sheet: Sheet, fields: Fields, headings: Sequence[Heading]) -> list[SheetRow]:
    columns = {h.role.replace(":", ".", 1): h.column for h in reversed(headings)}
    records = [SheetRow(sheet, row, columns) for row in range(len(sheet.rows))]
    dates = Dates(sheet, (heading.column for heading in headings if fields[heading.field].kind in _DATED))
    if overflowing := sheet.overflowing():
        message = "has more cells than the header; put quotes round cells that hold the separator"
        raise BadInput(*(sheet.fault(row, None, message) for row in overflowing))
    for heading in headings:
        if fields[heading.field].kind != "evidence":
            _read_column(records, heading, fields, _converter(fields[heading.field].kind, heading, sheet, dates))
    return records


def meant(cell: Any, dialect: Dialect) -> Any:
    return dialect.meanings.get(key_of(text_of(cell)), cell) if dialect.meanings else cell


def _read_column(records: list[SheetRow], heading: Heading, fields: Fields, convert: Callable[[Any], Any]) -> None:
    if not records:
        return
    sheet = records[0].sheet
    kind, _, required, _ = fields[heading.field]
    for record, written in zip(records, sheet.column(heading.column), strict=True):
        cell = written if heading.field in ("id", "title") else meant(written, sheet.dialect)
        if not text_of(cell) if required or kind in _AS_WRITTEN else is_blank(cell):
            if required:
                record.faults.append(sheet.fault(record.row, heading.column, "is empty; fill it in"))
            continue
        try:
            if is_error(cell):
                raise BadCell("is a formula's error; mend the formula, or leave the column out with --ignore")
            _put(record.values, heading, convert(cell))
        except BadCell as error:
            record.faults.append(sheet.fault(record.row, heading.column, f"{quoted(text_of(cell))} {error}"))


def _put(values: dict[str, Any], heading: Heading, value: Any) -> None:
    if heading.key:
        values.setdefault(heading.field, {})[heading.key] = value
    elif isinstance(value, list):
        values[heading.field] = [*values.get(heading.field, ()), *value]
    elif value is not None:
        values[heading.field] = value


def _in_range(written: Written) -> Written:
    if isinstance(written, date) and written.year not in limits.YEARS and written.year not in _EXCEL_TIMES:
        raise BadCell(f"is not in {YEARS_IN_WORDS}; correct it, or leave it empty")
    return written


def _converter(kind: str, heading: Heading, sheet: Sheet, dates: Dates) -> Callable[[Any], Any]:
    numbers = Numbers(sheet, heading.column)
    unit = heading.unit

    def number(cell: Any) -> float:
        return numbers.number(cell) * (unit if unit and "%" not in str(cell) else 1)

    def when(cell: Any) -> Any:
        """A rota has words and bare hours where a time should be, and those are left for it to make out."""
        try:
            written = dates.written(cell)
        except BadCell as error:
            if type(error) is not BadCell:
                raise
            return text_of(cell)
        return _in_range(written)

    def expiry(cell: Any) -> bool | Written:
        if is_flag(cell):
            return flag_of(cell)
        written = dates.written(cell)
        is_never = isinstance(written, date) and written.year > limits.YEARS[-1]
        return is_never or _in_range(written)

    def items(cell: Any) -> Iterator[str]:
        return (id_of(part) for part in re.split("[;,|\n]", id_of(cell)) if part.strip())

    converters: dict[str, Callable[[Any], Any]] = {
        "id": id_of,
        "text": lambda cell: text_of(cell)[:_LONGEST_TEXT],
        "cell": lambda cell: cell,
        "number": number,
        "map": lambda cell: float(flag_of(cell)) if is_flag(cell) else number(cell),
        "expiries": expiry,
        "priority": priority_of,
        "flag": flag_of,
        "duration": lambda cell: numbers.seconds(cell, unit),
        "date": lambda cell: _in_range(dates.written(cell)),
        "when": when,
        "list": lambda cell: list(items(cell)),
    }
    return converters[kind]
