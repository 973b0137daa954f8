"""Recognising the columns of a work log, and so finding the time worked among the times that passed."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

from shared.errors import BadInput, nearest, quoted
from worker.files.tables.cells import UNITS, is_blank, is_flag, text_of
from worker.files.tables.dialect import Dialect
from worker.files.tables.headings import SAMPLE
from worker.files.tables.known_exports import tool_of
from worker.files.tables.sheet import Sheet, column_named
from worker.files.tables.words import key_of, listed

ROLES = ("analyst", "type", "start", "end", "seconds", "minutes", "hours", "true_error")
DURATIONS = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "duration": None}
# Best first. A heading may also have one of these among other words.
_NAMES = {
    "analyst": "analyst, org resource, resource, assignee, assigned to, performer, worker, employee, agent, person,"
    " user, username, member, staff, operator, technician, handler, author, owner, resolved by, full name, first name,"
    " name",
    "type": "type, task type, activity, concept name, issue type, ticket type, work type, check type, category,"
    " phase short name, phase name, phase, task name, task, step, event, service, project",
    "start": "start time, start timestamp, start, started, start date, begin, began, from,"
    " date, work date, spent on, opened, created",
    "end": "end time, end timestamp, complete timestamp, end, ended, end date, finish, finished, completed, complete,"
    " time timestamp, timestamp, stop, stopped, resolved, solved, closed, to",
    "duration": "time spent, time worked, time tracked, actual time, handle time, handling time, effort, duration,"
    " spent,"
    " delta, worked, processing time, logged, time taken, seconds, minutes, hours, mins, secs, hrs, time, elapsed",
    "true_error": "true error, is error, true positive, real error, error found, confirmed",
    "start_date": "start date, date, day, work date",
    "end_date": "end date",
    "lifecycle": "lifecycle transition, lifecycle, transition",
    "case": "case concept name, case id, case",
    "ticket": "issue key, number, ticket id, ticket number, ticket",
    "status": "status, state, incident state",
    "last_name": "last name, surname",
}
_NEVER = set(
    listed(
        "interrupt, break, estimate, estimated, planned, remaining, due, billed, wait, waiting, sla, rate, response,"
        " reply, resolution, hold, business, calendar, lead, cycle, age, rounded"
    )
)
_ONLY_WHOLE = set(
    listed("to, from, time, date, day, case, event, task, project, service, step, name, number, ticket, status, state")
)
_OF_A_TICKETS_LIFE = {"opened", "created", "resolved", "solved", "closed"}

Usable = Callable[[str, int], bool]  # whether a column's cells could play a role


def recognise(headers: Sequence[str], dialect: Dialect, usable: Usable = lambda role, column: True) -> dict[str, int]:
    """Each role's column. A duration's role is its unit, where the heading or the tool gives one."""
    columns = {role: i for role, name in dialect.columns.items() if (i := column_named(headers, name)) is not None}
    ignored = {column_named(headers, name) for name in dialect.ignored}
    keys = {i: key_of(header) for i, header in enumerate(headers) if i not in ignored}
    told_times = dialect.columns.keys() >= {"start", "end"}
    tool = tool_of(headers)
    for table, whole in ((tool.log if tool else {}, True), (_NAMES, True), (_NAMES, False)):
        for role, names in table.items():
            is_timed = role in DURATIONS and (told_times or bool(columns.keys() & DURATIONS.keys()))
            if role in columns or is_timed:
                continue
            free = {i: key for i, key in keys.items() if i not in columns.values() or role.endswith("_date")}
            i = next((i for i in _matches(free, listed(names), whole) if usable(role, i)), None)
            if i is not None:
                columns[_with_unit(keys[i]) if role == "duration" else role] = i
    return columns


def could_matter(headers: Sequence[str], dialect: Dialect) -> Collection[int]:
    found: set[int] = set()

    def note(role: str, column: int) -> bool:
        found.add(column)
        return False

    named = recognise(headers, dialect, note)
    return found | set(named.values())


def columns_of(sheet: Sheet) -> dict[str, int]:
    def usable(role: str, column: int) -> bool:
        """An empty column is no use, and one of yes and no names nobody."""
        cells = [cell for cell in sheet.column(column) if cell != ""][:SAMPLE]
        filled = {text_of(cell) for cell in cells if not is_blank(cell)}
        is_yes_or_no = all(is_flag(text) and len(text) > 1 for text in filled)
        return bool(filled) and not (role in ("analyst", "type") and is_yes_or_no)

    columns = recognise(sheet.headers, sheet.dialect, usable)
    _check_complete(sheet, columns)
    _check_one_duration(sheet, columns)
    return columns


def is_a_tickets_life(sheet: Sheet, columns: Mapping[str, int]) -> bool:
    """Whether its start or end is when a ticket was opened or closed, and not when someone worked."""
    told = sheet.dialect.columns
    ends = (sheet.keys[columns[role]] for role in ("start", "end") if role in columns and role not in told)
    return any(_OF_A_TICKETS_LIFE & set(key.split()) for key in ends)


def _check_complete(sheet: Sheet, columns: Mapping[str, int]) -> None:
    for role, header in sheet.dialect.columns.items():
        if role not in columns:
            known = [*sheet.headers, *sheet.dropped]
            raise BadInput(f"--column {role}: {sheet.name} has no column {quoted(header)}; {nearest(header, known)}")
    lacking = [role for role in ("analyst", "type") if role not in columns]
    if not columns.keys() & DURATIONS.keys() and not columns.keys() >= {"lifecycle", "case", "end"}:
        if not lacking and "end" in columns and "start" not in columns:
            raise only_completions(sheet)
        lacking += [role for role in ("start", "end") if role not in columns]
    if lacking:
        raise BadInput(
            f"{sheet.name}: no column was recognised as {' or '.join(lacking)} among {quoted(sheet.headers, 300)};"
            f" name it with --column {lacking[0]}=NAME. The roles are {', '.join(ROLES)}"
        )


def only_completions(sheet: Sheet) -> BadInput:
    return BadInput(
        f"{sheet.name}: says when work was completed, but not when it began or how long it took, so no time can be"
        " learned from it; export it with starts or durations, or if a column has them, give --column start=NAME"
    )


def _check_one_duration(sheet: Sheet, columns: Mapping[str, int]) -> None:
    """Where only a unit in its heading marks a column as a duration, it must be the only such column."""
    role = next((role for role in DURATIONS if role in columns), None)
    if role is None or role in sheet.dialect.columns or tool_of(sheet.headers):
        return
    units = set(listed("seconds, minutes, hours, mins, secs, hrs"))
    telling = [name for name in listed(_NAMES["duration"]) if name not in units and name != "time"]
    chosen = sheet.keys[columns[role]]
    if chosen in units or any(name in chosen for name in telling):
        return
    free = {i: key for i, key in enumerate(sheet.keys) if sheet.headers[i] not in sheet.dialect.ignored}
    rivals = [sheet.headers[i] for i in dict.fromkeys(_matches(free, sorted(units), whole=False))]
    if len(rivals) > 1:
        raise BadInput(
            f"{sheet.name}: any of {quoted(rivals, 200)} could be the time worked;"
            f" say which with --column {role}={quoted(sheet.headers[columns[role]])}, or another"
        )


def _matches(keys: Mapping[int, str], names: Sequence[str], whole: bool) -> Iterator[int]:
    for name in names:
        for i, key in keys.items():
            if whole:
                if key.replace(" ", "") == name.replace(" ", ""):
                    yield i
            elif name not in _ONLY_WHOLE and f" {name} " in f" {key} " and not set(key.split()) & {*_NEVER, "case"}:
                yield i


def _with_unit(key: str) -> str:
    unit = next((UNITS[word] for word in key.split() if word in UNITS), None)
    return next(role for role, seconds in DURATIONS.items() if seconds == unit)
