"""A list of tasks, whether a team's own or another tool's export."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time
from typing import Any

from shared.errors import BadInput, nearest, quoted, some_of
from shared.task import OFFSET_NAMES
from worker.files.columns.known_columns import DURATION_FIELDS, task_fields
from worker.files.columns.name_matching import Names
from worker.files.columns.unused_columns import TASK_SIGNS, check_meaning
from worker.files.tables.cells import id_of, is_blank, priority_of, text_of
from worker.files.tables.dates import END_OF_DAY, date_of
from worker.files.tables.dialect import BadCell
from worker.files.tables.headings import Heading, check_near_misses, check_required, headings_of, tell_unused
from worker.files.tables.known_exports import Tool
from worker.files.tables.sheet import Sheet
from worker.files.tables.sheet_rows import SheetRow, records_of, without_faults
from worker.files.tasks.statuses import CLOSED, State, Statuses

NO_TYPE = "general"
STATE_FIELDS = ("status", "status_category", "resolution", "section", "closed", "on_hold", "progress")
_MOMENTS = {*OFFSET_NAMES, "hold_until"} - {"due"}  # a bare date means its start, but a due date its end
_READ_HERE = (*STATE_FIELDS[:-1], "date", "due_time", *DURATION_FIELDS)


@dataclass(slots=True)
class TaskRow:
    record: SheetRow
    state: State
    values: dict[str, Any]  # with times as moments, and names as the team has them

    @property
    def id(self) -> str:
        return str(self.values["id"])

    def has_column(self, *fields: str) -> bool:
        return any(field in self.record.columns for field in fields)


def read_tasks(sheet: Sheet, tool: Tool | None, names: Names) -> tuple[list[Heading], list[TaskRow]]:
    fields = task_fields(tool)
    headings = headings_of(sheet, fields, names.types)
    check_required(sheet, fields, headings)
    if tool is None:
        check_near_misses(sheet, fields, headings)
        check_meaning(sheet, headings, TASK_SIGNS)
    tell_unused(sheet, headings)
    records = records_of(sheet, fields, headings)
    statuses = Statuses(tool.statuses if tool else {})
    states = [statuses.state_of(record.values) for record in records]
    statuses.tell(sheet)

    # What is wrong in a closed row cannot matter, and an export has years of them.
    still_open = [record for record, state in zip(records, states, strict=True) if state not in CLOSED]
    if tool:
        _read_priorities(still_open, tool)
    without_faults(
        [*still_open, *(r for r, s in zip(records, states, strict=True) if s in CLOSED and "id" not in r.values)]
    )
    _settle_types(still_open, names)
    _settle_midnights(still_open, tool)
    rows = [
        TaskRow(record, state, _values(record, state, names)) for record, state in zip(records, states, strict=True)
    ]
    if tool:
        rows = list({row.id: row for row in rows}.values())  # some give a row for each update, and the last holds
        _keep_links_within(rows)
    return headings, rows


def hidden_ids(sheet: Sheet, headings: Sequence[Heading]) -> set[str]:
    [column] = (heading.column for heading in headings if heading.field == "id")
    return {id_of(cells[column]) for _, cells in sheet.hidden if column < len(cells)}


def due_of(record: SheetRow) -> datetime | None:
    """From a date and a time, which may be in a column each. A date alone is due by its end."""
    due = record.values.get("due")
    clock = record.values.get("due_time")
    if isinstance(clock, time) and due is not None and not isinstance(due, time):
        return record.moment("due_time", clock, END_OF_DAY, date_of(due))
    if due is not None:
        return record.moment("due", due, END_OF_DAY)
    return None if clock is None else record.moment("due_time", clock, END_OF_DAY)


def _values(record: SheetRow, state: State, names: Names) -> dict[str, Any]:
    values = {name: value for name, value in record.values.items() if name not in _READ_HERE}
    for name in values.keys() & {"pinned_to", "assigned_to"}:
        values[name] = names.analyst_named(values[name]) or values[name]
    if state in CLOSED:
        return {name: values[name] for name in values.keys() & {"id", "type", "assigned_to"}}
    for name in values.keys() & {"not_by", "excluded"}:
        values[name] = [names.analyst_named(person) or person for person in values[name]]
    if due := due_of(record):
        values["due"] = due
    for name in values.keys() & _MOMENTS:
        values[name] = record.moment(name, values[name], time())
    if state == "waiting" and not is_blank(status := record.values.get("status", "")):
        values.setdefault("hold_reason", text_of(status))
    return values


def _read_priorities(records: Sequence[SheetRow], tool: Tool) -> None:
    for record in records:
        cell = record.values.pop("priority", "")
        try:
            if not is_blank(cell) and (priority := tool.priorities.get(text_of(cell)) or priority_of(cell)):
                record.values["priority"] = priority
        except BadCell as error:
            record.faults.append(record.fault("priority", f"{quoted(text_of(cell))} {error}"))


def _settle_types(records: Sequence[SheetRow], names: Names) -> None:
    untyped = [record for record in records if "type" not in record.values]
    if untyped:
        sheet = untyped[0].sheet
        name = next(iter(names.types)) if len(names.types) == 1 else NO_TYPE
        sheet.dialect.notify(
            f"{sheet.name}: open rows with no type ({len(untyped):,}) get the type {quoted(name)}."
            " To take it from a column, give --column type=NAME"
        )
        for record in untyped:
            record.values["type"] = name
    for record in records:
        record.values["type"] = names.type_named(record.values["type"]) or record.values["type"]


def check_types(rows: Sequence[TaskRow], names: Names) -> None:
    for row in rows:
        if row.state not in CLOSED and (name := row.values["type"]) not in names.types:
            remedy = f"{nearest(name, names.types)} Or say which it is with --means '{name}=TYPE'"
            raise BadInput(row.record.fault("type", f"{quoted(name)} is not a known type; {remedy}"))


def _settle_midnights(records: Sequence[SheetRow], tool: Tool | None) -> None:
    """Jira, and others, write a date as its first moment. Where no row has another time, none is meant."""
    dated = [record for record in records if isinstance(record.values.get("due"), datetime)]
    midnights = [r for r in dated if r.values["due"].time() == time() and r.values["due"].tzinfo is None]
    if midnights and (tool or len(midnights) == len(dated)):
        for record in midnights:
            record.values["due"] = record.values["due"].date()
        sheet = midnights[0].sheet
        sheet.dialect.notify(f"{sheet.name}: a due time of 00:00 is read as a date, and so as the end of that day")


def _keep_links_within(rows: Sequence[TaskRow]) -> None:
    """A link to another project's ticket would be waited for without end."""
    ids = {row.id for row in rows}
    by_title = {row.record.values.get("title"): row.id for row in rows}
    outside = set()
    for row in rows:
        if "after" in row.values:
            prerequisites = [
                prerequisite if prerequisite in ids else by_title.get(prerequisite, prerequisite)
                for prerequisite in row.values["after"]
            ]
            row.values["after"] = [prerequisite for prerequisite in prerequisites if prerequisite in ids]
            outside.update(set(prerequisites) - ids)
    if outside:
        sheet = rows[0].record.sheet
        sheet.dialect.notify(f"{sheet.name}: tickets outside it are not waited for: {some_of(sorted(outside))}")
