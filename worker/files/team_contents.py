"""All that a team's files say, whichever kinds of sheet they turn out to be."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from shared.errors import BadInput, nearest, quoted
from shared.events import GroupUpdated
from shared.problem import TaskType
from shared.sheets import ColumnRead, TableRead
from worker.files.columns.known_columns import DURATION_FIELDS, GROUP_FIELDS, KINDS, TYPE_FIELDS, task_fields
from worker.files.columns.name_matching import Names
from worker.files.rotas.people import PERSON_FIELDS, Rostered, read_roster
from worker.files.rotas.rota_grid import as_a_list
from worker.files.tables.cells import is_blank, text_of
from worker.files.tables.dialect import Dialect
from worker.files.tables.headings import COMPLETE, Heading, candidates, fit, headings_of
from worker.files.tables.known_exports import Tool, tool_of
from worker.files.tables.sheet import Sheet, column_named, read_sheets
from worker.files.tables.sheet_rows import SheetRow, read_records
from worker.files.tables.text import Source, capped_for
from worker.files.tasks.task_rows import TaskRow, due_of, hidden_ids, read_tasks

_NO_KIND = "unknown"
_IN_ORDER = (_NO_KIND, "types", "analysts", "groups", "tasks")  # each may name those before it
_AN_EXPORT = 2 * COMPLETE
_SAMPLES_SHOWN = 3


class File(NamedTuple):
    source: Source
    dialect: Dialect
    kind: str | None = None  # of sheet that is wanted from it, if not whatever it holds


@dataclass
class Contents:
    types: dict[str, TaskType] = field(default_factory=dict)
    people: dict[str, Rostered] = field(default_factory=dict)
    groups: dict[str, tuple[SheetRow, dict[str, Any]]] = field(default_factory=dict)
    tasks: dict[str, TaskRow] = field(default_factory=dict)
    hidden_tasks: set[str] = field(default_factory=set)
    tables: list[TableRead] = field(default_factory=list)

    def has(self, kind: str) -> bool:
        return any(table.kind == kind for table in self.tables)


def read_contents(files: Sequence[File], names: Names, strict: bool = False, into: Contents | None = None) -> Contents:
    """If it fails, `into` still shows each table that was found, so that its columns can be corrected."""
    with capped_for(*(file.source for file in files)):
        return _read(files, names, strict, into or Contents())


def _read(files: Sequence[File], names: Names, strict: bool, contents: Contents) -> Contents:
    found = [(file, kind, sheet) for file in files for kind, sheet in _sheets_in(*file, names)]
    found.sort(key=lambda each: _IN_ORDER.index(each[1]))
    for file, kind, sheet in found:
        tool = _exporter(sheet.headers) if kind == "tasks" else None
        fields = task_fields(tool) if kind == "tasks" else KINDS.get(kind, {})
        contents.tables.append(_as_read(file, sheet, kind, tool, candidates(sheet.headers, fields, file.dialect)))
    for file in files:
        _check_named_columns(
            [sheet for _, _, sheet in found if sheet.dialect.columns is file.dialect.columns], file.dialect
        )
    for place, (file, kind, sheet) in enumerate(found):
        tool = _exporter(sheet.headers) if kind == "tasks" else None
        if kind == _NO_KIND:
            raise _of_no_kind(sheet)
        if kind == "tasks":
            headings = _take_tasks(contents, sheet, tool, names)
        elif kind == "analysts":
            headings = read_roster(sheet, names, contents.people, strict)
        else:
            headings = headings_of(sheet, KINDS[kind])
            (_take_types if kind == "types" else _take_groups)(contents, read_records(sheet, KINDS[kind]), names)
        contents.tables[place] = _as_read(file, sheet, kind, tool, headings)
    return contents


def _exporter(headers: Sequence[str]) -> Tool | None:
    tool = tool_of(headers)
    return tool if tool and tool.tasks else None


def _fit(headers: list[str], kind: str, dialect: Dialect) -> float:
    if kind == "tasks" and (tool := _exporter(headers)):
        return _AN_EXPORT + fit(headers, task_fields(tool), dialect)
    found = {heading.field for heading in candidates(headers, KINDS[kind], dialect)}
    named = (role for role, name in dialect.columns.items() if column_named(headers, name) is not None)
    is_told_otherwise = any(role.partition(":")[0] not in KINDS[kind] for role in named)
    is_lacking = (kind == "analysts" and not found & set(PERSON_FIELDS)) or (
        kind in ("tasks", "groups") and len(found) < 2
    )
    score = fit(headers, KINDS[kind], dialect)
    return score % COMPLETE if is_lacking or is_told_otherwise else score


def _could_matter(headers: list[str], dialect: Dialect) -> Collection[int] | None:
    tool = _exporter(headers)
    if tool is None:
        return None  # any column may turn out to bear on meaning
    told = (column_named(headers, name) for name in dialect.ignored)
    return {heading.column for heading in candidates(headers, task_fields(tool), dialect)} | set(filter(None, told))


def _sheets_in(source: Source, dialect: Dialect, wanted: str | None, names: Names) -> list[tuple[str, Sheet]]:
    if source.is_calendar:
        from worker.files.rotas.calendars import calendar_sheet

        return [("analysts", calendar_sheet(source, dialect, names))]
    kinds = [wanted] if wanted else list(KINDS)
    sheets = read_sheets(
        source,
        dialect,
        lambda row: max(_fit(row, kind, dialect) for kind in kinds),
        partial(_could_matter, dialect=dialect),
    )
    found = [_of_its_kind(sheet, list(KINDS) if len(sheets) > 1 else kinds, names) for sheet in sheets]
    fitting = [(kind, sheet) for kind, sheet in found if kind in kinds and sheet.merit >= COMPLETE]
    if not fitting:
        kind, sheet = max(found, key=lambda each: each[1].merit)
        if not wanted and sheet.merit < 2:
            kind = _NO_KIND
        return [(wanted or kind, sheet)]  # reading it will say what it lacks
    for _, sheet in found if len(found) > 1 else ():
        kind = next((kind for kind, other in fitting if other is sheet), "")
        if kind or not wanted:
            dialect.notify(
                f"{sheet.name}: is read as {kind}" if kind else f"{sheet.name}: fits no kind of sheet, and is not read"
            )
    return fitting


def _of_its_kind(sheet: Sheet, kinds: Sequence[str], names: Names) -> tuple[str, Sheet]:
    kind = max(kinds, key=lambda kind: _fit(sheet.headers, kind, sheet.dialect))
    sheet.merit = _fit(sheet.headers, kind, sheet.dialect)
    if "analysts" in kinds and (kind == "analysts" or sheet.merit < COMPLETE + 2) and (rota := as_a_list(sheet, names)):
        rota.merit = COMPLETE
        return "analysts", rota
    is_only_names = (
        kind == "analysts" and sheet.merit < COMPLETE + 2 and len(kinds) > 1 and not _names_a_skill(sheet, names)
    )
    if is_only_names and "name" not in {h.field for h in candidates(sheet.headers, KINDS[kind], sheet.dialect)}:
        sheet.merit %= COMPLETE if len(sheet.headers) > 2 else 2 * COMPLETE
    return kind, sheet


def _names_a_skill(sheet: Sheet, names: Names) -> bool:
    return any(map(names.type_named, sheet.headers))


def _of_no_kind(sheet: Sheet) -> BadInput:
    return BadInput(
        f"{sheet.name}: {quoted(sheet.headers, 200)} are not the headings of tasks, types, analysts, a rota or funds;"
        " name the columns, such as --column id=NAME --column type=NAME for tasks"
    )


def _check_named_columns(sheets: Sequence[Sheet], dialect: Dialect) -> None:
    headers = [text_of(cell) for sheet in sheets for _, cells in sheet.above for cell in cells]
    headers += [header for sheet in sheets for header in sheet.headers]
    for role, name in dialect.columns.items():
        if column_named(headers, name) is None:
            raise BadInput(
                f"--column {role}: there is no column {quoted(name)}; {nearest(name, filter(None, headers))}"
            )
    for name in dialect.ignored:
        if column_named(headers, name) is None:
            dialect.notify(f"--ignore: there is no column {quoted(name)}")


def _take_types(
    contents: Contents, records: Iterable[SheetRow], names: Names, fields: Iterable[str] = TYPE_FIELDS
) -> None:
    for record in records:
        figures = {name: record.values[name] for name in fields if name in record.values and name != "type"}
        kind = record.checked(TaskType, figures)
        name = record.values["type"]
        if contents.types.setdefault(name, kind) != kind:
            raise BadInput(record.fault("type", f"{quoted(name)} has other figures above; keep one set"))
        names.add_type(name)


def _take_groups(contents: Contents, records: Iterable[SheetRow], names: Names) -> None:
    for record in records:
        values = {name: value for name, value in record.values.items() if name in GROUP_FIELDS and name != "due_time"}
        if due := due_of(record):
            values["due"] = due
        if "owners" in values:
            values["owners"] = [names.analyst_named(owner) or owner for owner in values["owners"]]
        record.checked(GroupUpdated, values)
        if contents.groups.setdefault(values["id"], (record, values))[1] != values:
            raise BadInput(record.fault("id", f"{quoted(values['id'])} has a row above; give each fund one"))


def _take_tasks(contents: Contents, sheet: Sheet, tool: Tool | None, names: Names) -> list[Heading]:
    headings, rows = read_tasks(sheet, tool, names)
    timed = [row.record for row in rows if row.record.values.keys() >= {"mean_seconds", "type"}]
    _take_types(contents, timed, names, DURATION_FIELDS)  # on a task's row, the precision is the task's
    contents.hidden_tasks |= hidden_ids(sheet, headings)
    for row in rows:
        first = contents.tasks.setdefault(row.id, row)
        if (first.state, first.values) != (row.state, row.values):
            place = first.record.fault("", "").field.removeprefix(f"{sheet.name}, ")
            raise BadInput(row.record.fault("id", f"{quoted(row.id)} is also in {place}; give each task its own"))
    return headings


def _as_read(file: File, sheet: Sheet, kind: str, tool: Tool | None, headings: Sequence[Heading]) -> TableRead:
    roles = {heading.column: heading.role for heading in reversed(headings)}
    columns = []
    for i, header in enumerate(sheet.headers):
        samples = dict.fromkeys(text_of(cell)[:40] for cell in sheet.column(i, 50) if not is_blank(cell))
        if header:
            columns.append(ColumnRead(heading=header, role=roles.get(i), samples=list(samples)[:_SAMPLES_SHOWN]))
    return TableRead(
        file=str(file.source.path),
        name=sheet.name,
        kind=kind,
        tool=tool and tool.name,
        rows=len(sheet.rows),
        columns=columns,
    )
