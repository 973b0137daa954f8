"""A workbook's tabs as its owner sees them: without what is hidden, and with merged cells and errors filled in."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from shared.errors import BadInput
from worker.files.tables.dialect import Dialect
from worker.files.tables.text import Source

_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\b(?=[^>]*\shidden="(?:1|true)")[^>]*\sr="(\d+)"')
_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c\b(?=[^>]*\st="e")[^>]*\sr="([A-Z]+)(\d+)"[^>]*(?<!/)>.*?<(?:\w+:)?v>([^<]*)', re.DOTALL
)


class Tab(NamedTuple):
    name: str
    grid: list[list[Any]]
    hidden: set[int]  # row numbers


def tabs_of(source: Source, dialect: Dialect) -> Iterator[Tab]:
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        tabs = [tab for tab in workbook.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
        for tab in tabs:
            if tab.visible != SheetVisibleEnum.Visible:
                dialect.notify(f"{source.path} [{tab.name}]: is a hidden tab, and is not read")
                continue
            sheet = workbook.get_sheet_by_name(tab.name)
            grid = sheet.to_python(skip_empty_area=False)
            markup = _markup(source.content, tab.name)
            _fill_errors(grid, markup)
            _fill_merged(grid, sheet.merged_cell_ranges or [])
            hidden = {int(number) for number in _HIDDEN_ROW.findall(markup)} if b" hidden=" in markup else set()
            yield Tab(str(source.path) + (f" [{tab.name}]" if len(tabs) > 1 else ""), grid, hidden)
    except (KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    except BaseException as error:  # the library is written in Rust, and its panics are not Exceptions
        raise BadInput(f"{source.path}: cannot be read as a workbook ({error}); save it again as xlsx or CSV") from None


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
        column = sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1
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
