"""Finding the tables in a CSV, TSV or Excel file: the separator, the header and the rows."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from typing import Any, NamedTuple

from shared import limits
from shared.errors import BadInput, Fault, TooLarge, quoted
from worker.files.caps import allow_seconds
from worker.files.tables.dialect import Dialect
from worker.files.tables.text import Source
from worker.files.tables.words import key_of, squeezed
from worker.files.tables.xes import xes_rows

Row = tuple[int, Sequence[Any]]  # its number as a spreadsheet shows it, and its cells
HeaderScore = Callable[[list[str]], float]
Narrowing = Callable[[list[str]], Collection[int] | None]  # the columns that could matter, or None for all
FOOTER = re.compile(r"(grand )?totals?:?|sum|```", re.IGNORECASE)
_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 60
_WIDE = 50  # columns; past it, those that cannot matter are not held in memory
_CHUNK = 1_000_000  # characters
_LONGEST_HEADING = 1_000
# The time that reading is allowed, which is several times what it takes.
_SECONDS_A_LINE = 2e-5
_SECONDS_A_CELL = 1e-3  # with all that is then done with it; each cell of a rota is a shift


@dataclass
class Sheet:
    name: str
    headers: list[str]
    rows: list[Row]
    separator: str | None
    dialect: Dialect
    above: list[Row] = field(default_factory=list)  # the rows down to the header, with it
    hidden: list[Row] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)  # the headings of columns that were not kept
    merit: float = 0.0  # of its header

    @cached_property
    def keys(self) -> list[str]:
        return [key_of(header) for header in self.headers]

    def column(self, index: int, most: int | None = None) -> list[Any]:
        return [cells[index] if index < len(cells) else "" for _, cells in islice(self.rows, most)]

    def overflowing(self) -> list[int]:
        """Rows with text beyond the last heading, where cells have probably shifted."""
        width = len(self.headers)
        return [
            i for i, (_, cells) in enumerate(self.rows) if self.separator and len(cells) > width and any(cells[width:])
        ]

    def fault(self, row: int, column: int | None, message: str) -> Fault:
        place = f"{self.name}, row {self.rows[row][0]}"
        return Fault(place if column is None else f"{place}, column {quoted(self.headers[column])}", message)


def column_named(headers: Sequence[str], name: str) -> int | None:
    """By its exact heading, or else whatever the case and spacing."""
    if name in headers:
        return headers.index(name)
    return next((i for i, header in enumerate(headers) if squeezed(header) == squeezed(name) != ""), None)


class _Grid(NamedTuple):
    name: str
    separator: str | None
    rows: Iterator[Row]
    hidden: Collection[int] = ()


class _Found(NamedTuple):
    merit: tuple[float, int]  # its header's score, and how many headings it has
    grid: _Grid
    top: list[Row]
    header: int  # in `top`


def read_sheets(source: Source, dialect: Dialect, score: HeaderScore, narrowing: Narrowing) -> list[Sheet]:
    """On each visible tab, the table whose header `score` likes best, below any title rows."""
    best: dict[str, _Found] = {}
    for grid in _grids(source, dialect):
        top = list(islice(grid.rows, _HEADER_WITHIN))
        for i, (number, cells) in enumerate(top):
            if len(cells) > limits.COLUMNS:
                raise TooLarge(
                    f"{grid.name}, row {number}: has {len(cells):,} cells, and the limit is {limits.COLUMNS:,} columns;"
                    " export fewer"
                )
            allow_seconds(_SECONDS_A_CELL * len(cells))
            headers = _headers(cells)
            merit = score(headers), sum(map(bool, headers))
            rival = best[grid.name].merit if grid.name in best else None
            if rival is None or merit[0] > rival[0] or (not rival[0] and merit > rival):
                best[grid.name] = _Found(merit, grid, top, i)
    if not best:
        raise BadInput(f"{source.path}: is empty; give a file with a header row")
    return [_sheet(found, dialect, narrowing) for found in best.values()]


def _headers(cells: Iterable[Any]) -> list[str]:
    return [str(cell).strip().lstrip("\ufeff")[:_LONGEST_HEADING] for cell in cells]


def _sheet(found: _Found, dialect: Dialect, narrowing: Narrowing) -> Sheet:
    grid = found.grid
    _, header = found.top[found.header]
    above = found.top[: found.header + 1]
    sheet = Sheet(grid.name, _headers(header), [], grid.separator, dialect, above, merit=found.merit[0])
    body: Iterable[Row] = (row for row in chain(found.top[found.header + 1 :], grid.rows) if row[1] != header)
    if len(header) > _WIDE and (wanted := narrowing(sheet.headers)) is not None:
        kept = sorted({0, *wanted})  # a footer shows in the first
        body = _narrowed(body, kept, len(header))
        sheet.dropped = [name for i, name in enumerate(sheet.headers) if name and i not in kept]
        sheet.headers = [sheet.headers[i] for i in kept]
    for row in body:
        (sheet.hidden if row[0] in grid.hidden else sheet.rows).append(row)
    allow_seconds(_SECONDS_A_CELL * len(sheet.rows) * len(sheet.headers))
    while sheet.rows and FOOTER.fullmatch(next(filter(None, _headers(sheet.rows[-1][1])), "")):
        dialect.notify(f"{sheet.name}, row {sheet.rows.pop()[0]}: is a footer, and is not used")
    if count := len(sheet.hidden):
        dialect.notify(f"{sheet.name}: {count:,} hidden row{'s are' if count > 1 else ' is'} not read")
    return sheet


def _narrowed(rows: Iterable[Row], kept: Sequence[int], width: int) -> Iterator[Row]:
    for number, cells in rows:
        yield number, [*(cells[i] if i < len(cells) else "" for i in kept), *cells[width:]]


def _grids(source: Source, dialect: Dialect) -> Iterator[_Grid]:
    name = str(source.path)
    if source.is_workbook:
        from worker.files.tables.workbook import tabs_of

        for tab in tabs_of(source, dialect):
            yield _Grid(tab.name, None, iter(tab.rows), tab.hidden)
    elif source.is_xes:
        yield _Grid(name, None, enumerate(xes_rows(source), start=1))
    elif source.is_markup:
        raise BadInput(f"{name}: is XML or HTML, whatever its name; open it and save it as xlsx, or export it as CSV")
    else:
        lines = source.content.count(b"\n") or source.content.count(b"\r")
        source.check_lines(lines)
        text = source.text(dialect.encoding, dialect.notify).rstrip("\x1a\0").replace("\r\r\n", "\n")
        allow_seconds(_SECONDS_A_LINE * lines)
        csv.field_size_limit(2**30)
        for separator in _SEPARATORS:
            if separator in text[:100_000] or separator == ",":
                yield _Grid(name, separator, _csv_rows(name, text, separator))


def _lines(text: str) -> Iterator[str]:
    """A chunk at a time, since StringIO holds four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK) + 1 or len(text)
        yield from io.StringIO(text[start:end], newline="")
        start = end


def _csv_rows(name: str, text: str, separator: str) -> Iterator[Row]:
    number = 0
    cells = [""]
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=separator != "\t")
    previous_line = first_line = 0
    for number, cells in enumerate(reader, start=1):
        first_line = previous_line
        previous_line = reader.line_num
        if "".join(cells).strip():
            yield number, cells
    # An unclosed quotation mark swallows every later line into the last cell.
    if previous_line - first_line > 1 and cells and separator in cells[-1] and text.count('"') % 2:
        raise BadInput(f"{name}, row {number}: has a quotation mark that is never closed; remove it or double it")
