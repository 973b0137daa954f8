"""Short ways to write events and problems."""

from datetime import UTC, datetime, timedelta
from itertools import count

MORNING = datetime(2026, 3, 2, 9, tzinfo=UTC)
HOUR = 3600
TYPES = {
    "check": {"mean_seconds": HOUR, "sd_seconds": 300},
    "short": {"mean_seconds": 600, "sd_seconds": 60},
}
_ids = count()


def at(hours):
    return (MORNING + timedelta(hours=hours)).isoformat()


def event(kind, hours=0, /, **data):
    """`hours` after 09:00, or None for an event that states no time."""
    envelope = {"specversion": "1.0", "id": str(next(_ids)), "source": "test", "type": f"evenhand.{kind}", "data": data}
    return envelope if hours is None else envelope | {"time": at(hours)}


def configured(task_types=TYPES, **settings):
    return event("team.configured", task_types=task_types, settings={"clock": "events"} | settings)


def shift(analyst, *spans, hours=0):
    windows = [{"start": at(start), "end": at(end)} for start, end in spans]
    return event("analyst.availability_changed", hours, id=analyst, windows=windows)


def span(analyst, bounds, *spans, hours=0):
    """Hours for one span of time only."""
    changed = shift(analyst, *spans, hours=hours)
    changed["data"] |= {"from": at(bounds[0]), "until": at(bounds[1])}
    return changed


def pattern(analyst, week, timezone="UTC", hours=0):
    return event("analyst.pattern_changed", hours, id=analyst, timezone=timezone, week=week)


def staffed(*analysts, length=8, **settings):
    return [configured(**settings), *(shift(analyst, (0, length)) for analyst in analysts)]


def arrived(task, hours=0, **data):
    return event("task.arrived", hours, **{"id": task, "type": "check"} | data)


def progressed(task, analyst, progress=0, hours=0, **data):
    return event("task.progressed", hours, id=task, analyst=analyst, progress=progress, **data)


def completed(task, analyst=None, hours=0, **data):
    return event("task.completed", hours, id=task, **({"analyst": analyst} if analyst else {}), **data)


def reopened(task, hours=0, **data):
    return event("task.reopened", hours, id=task, **data)


def cut_off(group, due, hours=0):
    return event("group.updated", hours, id=group, due=None if due is None else at(due))


def tick(hours):
    return event("clock.ticked", hours)


def problem(analysts, tasks, task_types=TYPES, **settings):
    return {
        "task_types": task_types,
        "settings": settings,
        "analysts": [{"available_seconds": 8 * HOUR} | ({"id": a} if isinstance(a, str) else a) for a in analysts],
        "tasks": [{"type": "check"} | ({"id": t} if isinstance(t, str) else t) for t in tasks],
    }


def queues(plan):
    return {row["id"]: [task["id"] for task in row["tasks"]] for row in plan["analysts"] if row["tasks"]}


def assignees(plan):
    return {task: analyst for analyst, tasks in queues(plan).items() for task in tasks}


def deferred(plan):
    return {task["id"]: task["reason"] for task in plan["deferred"]}


def warnings(plan):
    return {warning["code"]: warning["message"] for warning in plan["warnings"]}


def by_id(rows):
    return {row["id"]: row for row in rows}
