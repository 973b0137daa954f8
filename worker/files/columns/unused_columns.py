"""Columns that are not used, and look as if they change what the rows mean. None is dropped without saying so."""

from collections.abc import Callable, Mapping, Sequence

from shared.errors import BadInput, quoted
from worker.files.rotas.rota_cells import is_off, ranges_in
from worker.files.tables.cells import is_blank
from worker.files.tables.dates import Dates
from worker.files.tables.dialect import Ambiguous, BadCell
from worker.files.tables.headings import SAMPLE, Heading, unused_columns, ways_on
from worker.files.tables.sheet import Sheet
from worker.files.tasks.statuses import state_named

Sign = Callable[[Sheet, int, list[object]], bool]  # whether a column with these cells could play some role
_JUDGED_BY = 50  # different values
_NOT_A_DUE_DATE = {"created", "updated", "modified", "opened", "raised", "received", "reported", "logged", "start"}


def _looks_like_statuses(sheet: Sheet, column: int, cells: list[object]) -> bool:
    states = [state_named(cell) for cell in cells]
    return 2 * sum(map(bool, states)) >= len(states) and bool(set(states) - {None, "open"})


def _looks_like_due_dates(sheet: Sheet, column: int, cells: list[object]) -> bool:
    words = set(sheet.keys[column].split())
    if words & _NOT_A_DUE_DATE:
        return False
    dates = Dates(sheet, [column])
    for cell in cells:
        try:
            if str(cell).replace(".", "").replace(",", "").isdigit() and str(cell).count(".") != 2:
                return False  # a number could be read as a spreadsheet's date
            dates.written(cell)
        except BadCell as error:
            if not isinstance(error, Ambiguous):
                return False
    return True


def _looks_like_breaks(sheet: Sheet, column: int, cells: list[object]) -> bool:
    return bool({"break", "breaks", "lunch", "meal", "pause"} & set(sheet.keys[column].split()))


def _looks_like_shifts(sheet: Sheet, column: int, cells: list[object]) -> bool:
    return all(is_off(cell) or ranges_in(cell) for cell in cells) and any(map(ranges_in, cells))


def _looks_like_leave(sheet: Sheet, column: int, cells: list[object]) -> bool:
    return 2 * sum(is_off(cell) and len(str(cell)) > len("AL") for cell in cells) >= len(cells)


def _looks_like_shift_dates(sheet: Sheet, column: int, cells: list[object]) -> bool:
    is_about_the_person = {"birth", "dob", "hire", "hired", "joined", "requested"} & set(sheet.keys[column].split())
    return not is_about_the_person and _looks_like_due_dates(sheet, column, cells)


TASK_SIGNS: dict[str, Sign] = {"status": _looks_like_statuses, "due": _looks_like_due_dates}
ROTA_SIGNS: dict[str, Sign] = {
    "breaks": _looks_like_breaks,
    "shift": _looks_like_shifts,
    "leave": _looks_like_leave,
    "date": _looks_like_shift_dates,
}
_PLAYED_BY = {
    "due": {"due", "due_time", "due_in_seconds"},
    "shift": {"shift", "start"},
    "breaks": {"breaks", "break_start"},
}


def check_meaning(sheet: Sheet, headings: Sequence[Heading], signs: Mapping[str, Sign]) -> None:
    """It asks if no other column plays that part, and otherwise says which one does."""
    for column in unused_columns(sheet, headings):
        cells = list(dict.fromkeys(cell for cell in sheet.column(column, SAMPLE) if not is_blank(cell)))[:_JUDGED_BY]
        role = next((role for role, sign in signs.items() if cells and sign(sheet, column, cells)), None)
        if role is None:
            continue
        header = sheet.headers[column]
        playing = [sheet.headers[h.column] for h in headings if h.field in _PLAYED_BY.get(role, {role})]
        if not playing:
            raise BadInput(
                f"{sheet.name}: column {quoted(header)} looks as if it gives {role}. {ways_on(role, header)}"
            )
        sheet.dialect.notify(
            f"{sheet.name}: {role} is read from {quoted(playing[0])}, though {quoted(header)} could give it."
            f" {ways_on(role, header)}"
        )
