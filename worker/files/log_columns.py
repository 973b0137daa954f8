"""Recognising the columns of a work log."""

from collections.abc import Mapping, Sequence

from shared.errors import BadInput, nearest, quoted
from worker.files.cells import UNITS
from worker.files.sheet import key_of

ROLES = ("analyst", "type", "start", "end", "seconds", "minutes", "hours", "true_error")
DURATIONS = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "duration": None}
# Best first. A heading may also have one of these among other words.
_NAMES = {
    "analyst": "analyst, org resource, resource, assignee, assigned to, performer, worker, employee, agent, person,"
    " user, username, member, staff, operator, technician, handler, author, owner, resolved by, full name, first name",
    "type": "type, task type, activity, concept name, issue type, ticket type, work type, check type, category,"
    " phase short name, phase name, phase, task name, task, step, event, service, project",
    "start": "start time, start timestamp, start, started, start date, begin, began, from,"
    " date, work date, spent on, opened, created",
    "end": "end time, end timestamp, complete timestamp, end, ended, end date, finish, finished, completed, complete,"
    " time timestamp, timestamp, stop, stopped, resolved, solved, closed, to",
    "duration": "duration, time spent, spent, elapsed, delta, worked, time worked, effort, handle time, handling time,"
    " processing time, logged, time taken, seconds, minutes, hours, mins, secs, hrs, time",
    "true_error": "true error, is error, true positive, real error, error found, confirmed",
    "start_date": "start date, date, day, work date",
    "end_date": "end date",
    "lifecycle": "lifecycle transition, lifecycle, transition",
    "case": "case concept name, case id, case",
}
_NEVER = {"interrupt", "break", "estimate", "estimated", "planned", "remaining", "due", "billed", "wait", "sla", "rate"}
_ONLY_WHOLE = {"to", "from", "time", "date", "day", "case", "event", "task", "project", "service", "step"}


def recognise(headers: Sequence[str], given: Mapping[str, str]) -> dict[str, int]:
    """Each role's column. A duration's role is its unit, where the heading gives one."""
    keys = [key_of(header) for header in headers]
    columns = {role: keys.index(key_of(name)) for role, name in given.items() if key_of(name) in keys}
    told_times = given.keys() >= {"start", "end"}
    for whole in (True, False):
        for role, names in _NAMES.items():
            timed = role == "duration" and (told_times or columns.keys() & DURATIONS.keys())
            free = {i: key for i, key in enumerate(keys) if i not in columns.values() or role.endswith("_date")}
            if role not in columns and not timed and (i := _best(free, names.split(", "), whole)) is not None:
                columns[_with_unit(keys[i]) if role == "duration" else role] = i
    return columns


def check_complete(name: str, headers: Sequence[str], given: Mapping[str, str], columns: Mapping[str, int]) -> None:
    for role, header in given.items():
        if key_of(header) not in map(key_of, headers):
            raise BadInput(f"--column {role}: {name} has no column {quoted(header)}; {nearest(header, headers)}")
    lacking = [role for role in ("analyst", "type") if role not in columns]
    if not columns.keys() & DURATIONS.keys() and not columns.keys() >= {"lifecycle", "case", "end"}:
        lacking += [role for role in ("start", "end") if role not in columns]
    if lacking:
        raise BadInput(
            f"{name}: no column was recognised as {' or '.join(lacking)} among {quoted(list(headers), 300)};"
            f" name it with --column {lacking[0]}=NAME. The roles are {', '.join(ROLES)}"
        )


def _best(keys: Mapping[int, str], names: Sequence[str], whole: bool) -> int | None:
    for name in names:
        for i, key in keys.items():
            words = set(key.split())
            within = name not in _ONLY_WHOLE and f" {name} " in f" {key} " and not words & (_NEVER | {"case"})
            if key.replace(" ", "") == name.replace(" ", "") if whole else within:
                return i
    return None


def _with_unit(key: str) -> str:
    unit = next((UNITS[word] for word in key.split() if word in UNITS), None)
    return next(role for role, seconds in DURATIONS.items() if seconds == unit)
