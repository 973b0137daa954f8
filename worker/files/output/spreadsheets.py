"""Rows as a spreadsheet, in which users' text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from shared.errors import BadInput

Rows = Iterable[Sequence[Any]]


def as_csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")  # the mark tells Excel it is UTF-8


def as_workbook(rows: Rows, name: str) -> bytes:
    from xlsxwriter import Workbook

    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if cell is not None:
                    (sheet.write_string if isinstance(cell, str) else sheet.write_number)(r, c, cell)
        sheet.freeze_panes(1, 0)
        sheet.autofit()
    return file.getvalue()


def check_out_path(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx", ".json"):
        raise BadInput(f"--out: {path} is of an unknown kind; end it in .csv, .xlsx or .json")


def write_out(path: Path, rows: Rows, name: str, as_json: str) -> None:
    content = as_json.encode()
    if path.suffix.lower() != ".json":
        content = as_workbook(rows, name) if path.suffix.lower() == ".xlsx" else as_csv(rows)
    try:
        path.write_bytes(content)
    except OSError as error:
        raise BadInput(f"{path}: cannot be written ({error.strerror}); close it, or choose another place") from None


def _inert(cell: Any) -> Any:
    """CSV has no way to say "this is text" but a leading apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(tuple("=+-@\t\r\n")) else cell
