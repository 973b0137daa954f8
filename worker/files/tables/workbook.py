"""A workbook's tabs as its owner sees them: without what is hidden, and with merged cells and errors filled in."""

import gc
import io
import posixpath
import re
import zipfile
from functools import cache, partial
from typing import Any, NamedTuple
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from shared import limits
from shared.errors import BadInput, TooLarge
from worker.files.caps import allow_seconds, in_own_process
from worker.files.tables.dialect import Dialect
from worker.files.tables.text import Source

_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\b(?=[^>]*\shidden="(?:1|true)")[^>]*\sr="(\d+)"')
_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c\b(?=[^>]*\st="e")[^>]*\sr="([A-Z]+)(\d+)"[^>]*(?<!/)>.*?<(?:\w+:)?v>([^<]*)', re.DOTALL
)
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="(?:[A-Z]+\d+:)?([A-Z]{1,3})(\d{1,9})"')
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>\s*<(?!/)')
# The time that reading is allowed, which is several times what it takes.
_SECONDS_A_BYTE = 5e-6  # of the file, which is packed
_SECONDS_A_BYTE_OF_MARKUP = 2e-7


class Tab(NamedTuple):
    name: str
    rows: list[tuple[int, list[Any]]]  # those that are not empty, each with its number
    hidden: set[int]  # row numbers


def tabs_of(source: Source, dialect: Dialect) -> list[Tab]:
    """The library makes room for every cell up to the last, and aborts its process if there is none."""
    tabs, hidden = in_own_process(source.path, partial(_read, source))
    for name in hidden:
        dialect.notify(f"{source.path} [{name}]: is a hidden tab, and is not read")
    return tabs


def _read(source: Source) -> tuple[list[Tab], list[str]]:
    """The visible tabs, and the names of the hidden."""
    gc.disable()  # rows hold no cycles
    allow_seconds(_SECONDS_A_BYTE * len(source.content))
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        tabs = [tab for tab in workbook.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
        visible = [tab.name for tab in tabs if tab.visible == SheetVisibleEnum.Visible]
        read = [_tab(source, workbook, name, is_alone=len(tabs) == 1) for name in visible]
    except (KeyboardInterrupt, SystemExit, MemoryError, BadInput):
        raise
    except BaseException as error:  # the library is written in Rust, and its panics are not Exceptions
        raise BadInput(f"{source.path}: cannot be read as a workbook ({error}); save it again as xlsx or CSV") from None
    source.check_lines(sum(len(tab.rows) for tab in read))
    return read, [tab.name for tab in tabs if tab.name not in visible]


def _tab(source: Source, workbook: CalamineWorkbook, name: str, is_alone: bool) -> Tab:
    label = str(source.path) if is_alone else f"{source.path} [{name}]"
    markup = _markup(source.content, name)
    allow_seconds(_SECONDS_A_BYTE_OF_MARKUP * len(markup))
    _check_for_a_stray_cell(label, markup)
    sheet = workbook.get_sheet_by_name(name)
    grid = sheet.to_python(skip_empty_area=False)
    _fill_errors(grid, markup)
    _fill_merged(grid, sheet.merged_cell_ranges or [])
    hidden = {int(number) for number in _HIDDEN_ROW.findall(markup)} if b" hidden=" in markup else set()
    rows = [
        (number, cells)
        for number, cells in enumerate(grid, start=1)
        if cells.count("") < len(cells) and any(str(cell).strip() for cell in cells)
    ]
    return Tab(label, rows, hidden)


def _check_for_a_stray_cell(label: str, markup: bytes) -> None:
    """The size that a tab declares takes in cells that are only formatted, so it says only when to look closer."""
    most = max(limits.EMPTY_CELLS, len(markup))
    declared = _DIMENSION.search(markup[:4096])
    if declared and _column(declared[1]) * int(declared[2]) <= most:
        return
    lowest = widest = (0, 0, "")
    for cell in _FILLED_CELL.finditer(markup):
        row, column, name = int(cell[2]), _column(cell[1]), (cell[1] + cell[2]).decode()
        lowest = max(lowest, (row, column, name))
        widest = max(widest, (column, row, name))
    if lowest[0] * widest[0] > most:
        cells = " and ".join(dict.fromkeys([lowest[2], widest[2]]))
        raise TooLarge(
            f"{label}: reaches as far as {cells}, which is past the limit of {limits.EMPTY_CELLS:,} cells that are"
            " nearly all empty; delete what lies outside the table"
        )


@cache
def _column(letters: bytes) -> int:
    """From 1."""
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _markup(content: bytes, tab: str) -> bytes:
    """A tab's XML, for the two things that the library does not report. Only xlsx has it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            attributes = next(sheet.attrib for sheet in sheets if sheet.get("name") == tab)
            id_ = next(value for name, value in attributes.items() if name.endswith("}id"))
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            target = next(link.attrib["Target"] for link in links if link.get("Id") == id_)
            return archive.read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"))
    except (KeyError, StopIteration, zipfile.BadZipFile):
        return b""


def _fill_errors(grid: list[list[Any]], markup: bytes) -> None:
    """The library gives #REF! as an empty cell, which would pass for "not given"."""
    for letters, number, error in _ERROR_CELL.findall(markup) if b' t="e"' in markup else ():
        column = _column(letters) - 1
        if int(number) <= len(grid) and column < len(grid[int(number) - 1]):
            grid[int(number) - 1][column] = error.decode()


def _fill_merged(grid: list[list[Any]], ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    for (top, left), (bottom, right) in ranges:
        if top >= len(grid) or left >= len(grid[top]):
            continue
        is_a_banner = not any(cell != "" for cell in [*grid[top][:left], *grid[top][right + 1 :]])
        width = 1 if is_a_banner else min(right + 1, len(grid[top])) - left
        for row in grid[top : bottom + 1]:
            row[left : left + width] = [grid[top][left]] * width
