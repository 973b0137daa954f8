"""The columns that each kind of sheet may have."""

from worker.files.tables.headings import Field, Fields
from worker.files.tables.known_exports import Tool
from worker.files.tables.words import listed

_WEAK = 0.3  # the weight of a heading that other kinds of sheet have too


def _field(kind: str, names: str, required: bool = False, weight: float = 1.0) -> Field:
    return Field(kind, listed(names), required, weight)


DURATION_FIELDS = {
    "mean_seconds": _field("duration", "mean seconds, mean, average, avg, mean time, average time, duration"),
    "sd_seconds": _field("duration", "sd seconds, sd, std, stdev, std dev, standard deviation, spread"),
}
TYPE_FIELDS = {
    "type": _field("id", "type, task type, name, id", required=True),
    **{name: field._replace(required=True) for name, field in DURATION_FIELDS.items()},
    "precision": _field("number", "precision"),
    "repeat_seconds": _field("duration", "repeat seconds"),
}
_GROUP_NAMES = "group, fund, fund id, fund code, client"
TASK_FIELDS = {
    "id": _field(
        "id", "id, task id, check id, task, key, ref, reference, ticket id, ticket, number, no", required=True
    ),
    "type": _field("id", "type, task type, check type, category", weight=1.5),
    "priority": _field("priority", "priority, prio"),
    "complexity": _field("number", "complexity"),
    "precision": _field("number", "precision"),
    "progress": _field("number", "progress, percent complete, percent done"),
    "title": _field("text", "title, summary, subject, task name, description, name", weight=0.9),
    "due": _field("date", "due, due at, due date, due by, due on, deadline, cut off, cut off date"),
    "due_time": _field("date", "due time, cut off time, deadline time"),
    "due_in_seconds": _field("duration", "due in seconds, due in"),
    "date": _field("date", "date", weight=_WEAK),
    "status": _field("cell", "status, state, task status", weight=0.9),
    "status_category": _field("cell", "status category", weight=_WEAK),
    "resolution": _field("cell", "resolution", weight=_WEAK),
    "section": _field("cell", "", weight=_WEAK),
    "closed": _field(
        "cell",
        "done, completed, complete, closed, resolved, resolved at, closed at, completed at, completed on,"
        " completed date, closed date, resolved date, date closed, date completed",
        weight=0.9,
    ),
    "created": _field(
        "evidence",
        "created, created at, created on, created date, date created, opened, opened at, raised, date raised,"
        " received, updated, updated at, last updated, last modified, modified",
        weight=_WEAK,
    ),
    "pinned_to": _field("id", "pinned to, pinned, pin"),
    "assigned_to": _field("id", "assigned to, assignee"),
    "in_hand": _field("flag", "in hand"),
    "excluded": _field("list", "excluded"),
    "group": _field("id", _GROUP_NAMES, weight=_WEAK),
    "incident": _field("id", "incident", weight=_WEAK),
    "url": _field("text", "url, link"),
    "labels": _field("list", "labels, label, tags"),
    "not_before": _field("date", "not before"),
    "after": _field("list", "after, depends on, blocked by"),
    "checks": _field("id", "checks, check of"),
    "not_by": _field("list", "not by"),
    "requires": _field("list", "requires"),
    "next": _field("flag", "next, do next"),
    "on_hold": _field("flag", "on hold, held"),
    "hold_reason": _field("text", "hold reason"),
    "hold_until": _field("date", "hold until, held until"),
    "scores": _field("map", "scores, score"),
    **DURATION_FIELDS,
}
GROUP_FIELDS = {
    "id": _field("id", _GROUP_NAMES, required=True),
    "name": _field("text", "name, fund name"),
    "owners": _field("list", "owners, owner"),
    "due": TASK_FIELDS["due"],
    "due_time": TASK_FIELDS["due_time"],
    "requires": TASK_FIELDS["requires"],
}
_NAMES = "name, analyst name, full name, employee name, staff name, employee, staff, staff member, team member, member"
ANALYST_FIELDS = {
    "id": _field(
        "id", "id, analyst id, analyst, employee id, person, staff id, employee number, staff number, user id"
    ),
    "name": _field("text", f"{_NAMES}, agent, who"),
    "first_name": _field("text", "first name, forename, given name", weight=0.6),
    "last_name": _field("text", "last name, surname, family name", weight=0.6),
    "default_efficiency": _field("number", "default efficiency, efficiency"),
    "available_seconds": _field("duration", "available seconds, available, availability, hours, minutes"),
    "date": _field("when", "date, shift date, start date, first day, from date, day, weekday"),
    "end_date": _field("date", "end date, last day, to date"),
    "start": _field("when", "start, start time, shift start, from, time in, in"),
    "end": _field("when", "end, end time, shift end, to, until, finish, finish time, time out, out"),
    "shift": _field("cell", "shift, shift time, shift times, shift hours, working hours, times, time"),
    "breaks": _field("cell", "breaks, break, lunch, lunch break, unpaid break, break minutes, break mins, break min"),
    "break_start": _field("when", "break start, lunch start"),
    "break_end": _field("when", "break end, lunch end"),
    "leave": _field("cell", "leave, leave type, type of leave, absence, absence type, time off, time off type"),
    "status": _field("cell", "status, approval status, type, shift type, reason", weight=_WEAK),
    "active": _field("flag", "active", weight=_WEAK),
    "skills": _field("list", "skills, can do"),
    "efficiency": _field("map", "efficiency, skill"),
    "preference": _field("map", "preference, rating"),
    "weights": _field("map", "weights, weight"),
    "qualified": _field("list", "qualifications, qualification"),
    "qualifications": _field("expiries", "qualification, qualifications"),
}
KINDS: dict[str, Fields] = {
    "types": TYPE_FIELDS,
    "analysts": ANALYST_FIELDS,
    "tasks": TASK_FIELDS,
    "groups": GROUP_FIELDS,
}
ROLES = sorted({role for fields in KINDS.values() for role in fields})

# In another tool's export, a column with one of these fields' names is that tool's own, and means something else.
_NOT_IN_AN_EXPORT = ("progress", "date", "due_time", "next", "url", "after", "checks", "scores", *DURATION_FIELDS)


def task_fields(tool: Tool | None) -> Fields:
    if tool is None:
        return TASK_FIELDS
    names = (
        dict.fromkeys(_NOT_IN_AN_EXPORT, "") | {"group": "fund, fund id, fund code", "incident": ""} | dict(tool.tasks)
    )
    fields = TASK_FIELDS | {role: TASK_FIELDS[role]._replace(names=listed(names[role])) for role in names}
    return fields | {"priority": fields["priority"]._replace(kind="cell")}
