"""What is known of other tools' exports. It is all data: to add a tool, add it here.

Headings are written as `key_of` gives them, best first. They were compared with published samples of the tools' English
exports, and of Jira's Spanish ones.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from worker.files.tables.words import key_of, listed


class Tool(NamedTuple):
    name: str
    signatures: tuple[str, ...]  # an export has all the headings of one of these
    tasks: Mapping[str, str] = {}  # headings by role, in a list of tasks
    log: Mapping[str, str] = {}  # and in a work log
    statuses: Mapping[str, str] = {}  # the words that it uses in its own way
    priorities: Mapping[str, int] = {}


TOOLS = (
    Tool(
        "Jira",
        ("issue key", "key, issue type, summary", "clave de incidencia", "vorgangsschlüssel"),
        tasks={
            "id": "issue key, key, clave de incidencia, vorgangsschlüssel",
            "type": "issue type, work type, tipo de incidencia, vorgangstyp, request type, components, component s",
            "title": "summary, resumen, zusammenfassung",
            "priority": "priority, prioridad, priorität",
            "due": "due date, due, fecha de vencimiento, fälligkeitsdatum",
            "status": "status, estado",
            "status_category": "status category, categoría de estado, statuskategorie",
            "resolution": "resolution, resolución, lösung",
            "closed": "resolved, resuelta, erledigt",
            "assigned_to": "assignee, persona asignada, responsable, bearbeiter",
            "labels": "labels, etiquetas, stichwörter",
            "after": "inward issue link blocks",
            "created": "created, updated, creada, actualizada, erstellt, aktualisiert",
        },
        log={
            "analyst": "author, worklog author, full name, assignee, persona asignada, responsable, bearbeiter",
            "type": "issue type, work type, tipo de incidencia, vorgangstyp",
            "seconds": "time spent, tiempo trabajado, benötigte zeit",
        },
        statuses={"pending": "waiting"},
    ),
    Tool(
        "ServiceNow",
        ("number, short description", "number, state", "number, incident state", "number, sys created on"),
        tasks={
            "id": "number",
            "type": "category, subcategory, task type, sys class name, item, cat item, type",
            "title": "short description",
            "due": "due date, sla due",
            "status": "state, incident state",
            "closed": "resolved at, resolved, closed at, closed",
            "hold_reason": "on hold reason, hold reason",
            "assigned_to": "assigned to",
            "created": "opened at, opened, sys created on, created, sys updated on, updated",
        },
        log={"analyst": "assigned to, resolved by", "type": "category, subcategory", "seconds": "time worked"},
        # An incident's states by number, as an export of raw values has them.
        statuses={"pending": "waiting", "1": "open", "2": "open", "3": "waiting"}
        | {"6": "done", "7": "done", "8": "cancelled"},
    ),
    Tool(
        "Freshdesk",
        ("ticket id, created time", "ticket id, due by time", "ticket id, subject, agent"),
        tasks={
            "id": "ticket id",
            "type": "type, category, group, product",
            "title": "subject",
            "due": "due by time, due by",
            "status": "status",
            "closed": "resolved time, closed time",
            "assigned_to": "agent",
            "created": "created time, last update time, last updated time",
        },
        log={"analyst": "agent", "type": "type, category, group", "hours": "time tracked"},
        statuses={"pending": "waiting", "2": "open", "3": "waiting", "4": "done", "5": "done"},
        priorities={"1": 3, "2": 2, "3": 1, "4": 1},  # its numbers rise with urgency
    ),
    Tool(
        "Zendesk",
        ("summation column", "id, requester, subject", "id, subject, requested", "ticket id, ticket status"),
        tasks={
            "id": "id, ticket id",
            "type": "ticket type, type, ticket form, group",
            "title": "subject, ticket subject",
            "priority": "priority, ticket priority",
            "due": "due date, due at",
            "status": "status, ticket status",
            "status_category": "status category",
            "closed": "solved at, solved",
            "assigned_to": "assignee, assignee name",
            "created": "created at, requested, updated at, updated",
        },
        log={
            "analyst": "assignee, assignee name",
            "type": "ticket type, type, group",
            "seconds": "total time spent sec",
        },
        statuses={"pending": "waiting"},
    ),
    Tool(
        "Asana",
        ("task id, created at, completed at", "task id, section column"),
        tasks={
            "id": "task id",
            "type": "type, category, task type, section column, projects, tags",
            "title": "name",
            "due": "due date",
            "status": "status, task progress",
            "section": "section column",
            "closed": "completed at",
            "assigned_to": "assignee, assignee email",
            "after": "blocked by dependencies",
            "created": "created at, last modified",
        },
        log={"analyst": "assignee", "type": "type, category, section column, projects", "hours": "actual time"},
    ),
    Tool(
        "Planner",
        ("task name, bucket name", "task id, task name, bucket"),
        tasks={
            "id": "task id, task name",
            "type": "bucket name, bucket, labels",
            "title": "task name",
            "due": "due date",
            "status": "progress, status",
            "section": "bucket name, bucket",
            "closed": "completed date",
            "assigned_to": "assigned to",
            "created": "created date, start date",
        },
        log={"analyst": "completed by, assigned to", "type": "bucket name, bucket"},
    ),
    Tool(
        "Clockify",
        ("user, duration h", "user, duration decimal", "user, time h", "user, time decimal"),
        log={
            "analyst": "user",
            "type": "task, project, description",
            "hours": "duration h, time h, duration decimal, time decimal",
        },
    ),
    Tool(
        "Toggl",
        ("user, project, start date, start time, duration", "member, project, start date, start time, duration"),
        log={"analyst": "user, member", "type": "task, project, description"},
    ),
    Tool(
        "Harvest",
        ("first name, last name, hours, task",),
        log={"analyst": "first name", "type": "task, project", "hours": "hours"},
    ),
)


def tool_of(headers: Iterable[str]) -> Tool | None:
    keys = set(map(key_of, headers))
    return next((tool for tool in TOOLS if any(keys.issuperset(listed(each)) for each in tool.signatures)), None)
