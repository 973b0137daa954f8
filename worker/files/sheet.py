"""Finding the table in a CSV, TSV or Excel file: its separator, its header and its rows."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from typing import Any

from shared.errors import BadInput, Fault, quoted
from worker.files.dialect import Dialect
from worker.files.text import Source

Row = tuple[int, Sequence[Any]]  # its number as a spreadsheet shows it, and its cells
HeaderScore = Callable[[list[str]], float]
_SEPARATORS = ",;\t|"
_FOOTER = re.compile(r"(grand )?totals?:?|sum|```", re.IGNORECASE)
_HEADER_WITHIN = 60


@dataclass
class Sheet:
    name: str
    headers: list[str]
    rows: list[Row]
    separator: str | None
    dialect: Dialect

    @cached_property
    def keys(self) -> list[str]:
        return [key_of(header) for header in self.headers]

    def column(self, index: int) -> list[Any]:
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def overflowing(self) -> list[int]:
        """Rows with text beyond the last heading, where cells have probably shifted."""
        width = len(self.headers)
        return [
            i for i, (_, cells) in enumerate(self.rows) if self.separator and len(cells) > width and any(cells[width:])
        ]

    def fault(self, row: int, column: int | None, message: str) -> Fault:
        place = f"{self.name}, row {self.rows[row][0]}"
        return Fault(place if column is None else f"{place}, column {quoted(self.headers[column])}", message)


def key_of(header: str) -> str:
    """A heading, whatever its case, spacing and punctuation."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header)).replace("%", " percent ")
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def read_sheet(source: Source, dialect: Dialect, score: HeaderScore) -> Sheet:
    """The table whose header `score` likes best, below any title rows and on any tab."""
    best: tuple[tuple[float, int], str, str | None, Row, Iterable[Row]] | None = None
    for name, separator, rows in _grids(source, dialect):
        top = list(islice(rows, _HEADER_WITHIN))
        for i, row in enumerate(top):
            headers = [str(cell).strip() for cell in row[1]]
            merit = score(headers), sum(map(bool, headers))
            if best is None or merit[0] > best[0][0] or (not best[0][0] and merit > best[0]):
                best = merit, name, separator, row, chain(top[i + 1 :], rows)
    if best is None:
        raise BadInput(f"{source.path}: is empty; give a file with a header row")
    _, name, separator, (_, header), body = best
    headers = [str(cell).strip().lstrip("\ufeff") for cell in header]
    table = [row for row in body if row[1] != header]
    while table and _FOOTER.fullmatch(next(text for cell in table[-1][1] if (text := str(cell).strip()))):
        dialect.notify(f"{name}, row {table.pop()[0]}: is a footer, and is not used")
    return Sheet(name, headers, table, separator, dialect)


def _grids(source: Source, dialect: Dialect) -> Iterator[tuple[str, str | None, Iterator[Row]]]:
    if source.is_workbook:
        yield from _tabs(source)
        return
    text = source.text(dialect.encoding, dialect.notify).rstrip("\x1a\0").replace("\r\r\n", "\n")
    csv.field_size_limit(2**30)
    for separator in _SEPARATORS:
        if separator in text[:100_000] or separator == ",":
            yield str(source.path), separator, _csv_rows(str(source.path), text, separator)


def _csv_rows(name: str, text: str, separator: str) -> Iterator[Row]:
    lines = io.StringIO(text, newline="")
    number = 0
    cells = [""]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t")
    previous_line = first_line = 0
    for number, cells in enumerate(reader, start=1):
        first_line = previous_line
        previous_line = reader.line_num
        if "".join(cells).strip():
            yield number, cells
    # An unclosed quotation mark swallows every later line into the last cell.
    if previous_line - first_line > 1 and cells and separator in cells[-1] and text.count('"') % 2:
        raise BadInput(f"{name}, row {number}: has a quotation mark that is never closed; remove it or double it")


def _tabs(source: Source) -> Iterator[tuple[str, None, Iterator[Row]]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        for tab in workbook.sheet_names:
            grid = workbook.get_sheet_by_name(tab).to_python(skip_empty_area=False)
            rows = ((number, cells) for number, cells in enumerate(grid, start=1) if any(str(c).strip() for c in cells))
            yield str(source.path) + (f" [{tab}]" if len(workbook.sheet_names) > 1 else ""), None, rows
    except CalamineError as error:
        raise BadInput(f"{source.path}: cannot be read as a workbook ({error}); save it again as xlsx or CSV") from None
