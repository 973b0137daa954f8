"""A task's life: arriving, being changed, being cancelled and being reopened."""

from typing import Any

from scheduler.team.handlers.dependencies import look_at_prerequisites, makers_of, refuse_a_circle, tell_dependents
from scheduler.team.handlers.field_merging import claim_fields, overlaid, stated_in
from scheduler.team.handlers.outcome import APPLIED, Outcome, applied, ignored, merged, overtaken, rejected
from scheduler.team.handlers.permissions import refuse_a_pin
from scheduler.team.handlers.task_lookup import about_each_part, about_one_task, is_closed, was_split
from scheduler.team.handlers.trail_facts import life_of
from scheduler.team.search_requests import SearchRequests
from scheduler.team.state.arrivals import note_arrival
from scheduler.team.state.facts import Life
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import TaskState
from scheduler.team.state.team import Team
from shared import events, limits
from shared.errors import BadInput, quoted
from shared.fields import readable_time
from shared.task import CLEARED, prerequisites_of
from shared.units import HOUR

_TIMES = ("due", "not_before")
_CLEARED = CLEARED | dict.fromkeys(_TIMES)
_COMPARED = frozenset(events.TaskUpdated.model_fields)


def arrived(team: Team, data: events.TaskArrived, when: Moment) -> Outcome:
    fields = vars(data) | _times_in(data) if data.due or data.not_before else vars(data)
    known = team.tasks.get(data.id) or team.finished.get(data.id)
    if known:
        return _arrived_again(known, {name: fields[name] for name in data.model_fields_set})
    if data.id in team.open_parts:
        return ignored(f"task {quoted(data.id)} has arrived already, and was split", harmless=True)
    check_room(team, data.id)
    task = TaskState(**fields, serial=team.take_serial(), arrived=when.at)
    if task.progress == 1:
        task.ending = "completed"
        close(team, task, life_of(team, task, when.at))
        return APPLIED
    if not task.is_plain and (refusal := _refuse_arrival(team, task, when)):
        return refusal
    note_arrival(team.arrivals, task, when.now)
    return open_up(team, task)


def _refuse_arrival(team: Team, task: TaskState, when: Moment) -> Outcome | None:
    if task.pinned_to:
        if task.checks:
            task.makers = makers_of(team, task.checks)
        if refusal := refuse_a_pin(team, task, task.pinned_to, "pinned_to", when):
            return refusal
    return refuse_a_circle(team, task.id, (), prerequisites_of(task))


def updated(team: Team, data: events.TaskUpdated, when: Moment) -> Outcome:
    if data.complexity is not None and data.id in team.open_parts:
        whole = team.finished.get(data.id)
        if whole is None or data.complexity != whole.complexity:
            part = quoted(team.parts_of(data.id)[0].id)
            return rejected(f"data.complexity: task {quoted(data.id)} was split; set it for each part, such as {part}")
    return _update(team, data, when)


@about_each_part
def _update(team: Team, task: TaskState, data: events.TaskUpdated, when: Moment) -> Outcome:
    if task.parts:
        return was_split(team, task.id)
    stated = {name: value for name, value in stated_in(data).items() if value is not None or name in _CLEARED}
    stated |= {name: _CLEARED[name] for name, value in stated.items() if value is None} | _times_in(data)
    if task.id != data.id:
        stated.pop("complexity", None)  # a part has its own share
    if not stated:
        return ignored(f"it gives no field to change; null clears only {', '.join(sorted(_CLEARED))}")
    if not task.ending and (refusal := refuse_a_circle(team, task.id, task.part_of, prerequisites_of(data))):
        return refusal

    claimed = claim_fields(stated, task.stamps, when)
    was_urgent = task.priority == 1
    if claimed.fresh.get("checks", task.checks) != task.checks:
        task.makers = ()
    for name, value in overlaid(task, claimed.fresh).items():
        setattr(task, name, value)
    if claimed.fresh.keys() & {"type", "complexity"}:
        task.reported_complexity = None
    team.touch(task)
    if task.ending:
        return kept_for_reopening(task)
    if task.priority == 1 and not was_urgent:
        SearchRequests(team).want("urgent task")
    notes = [
        _unknown_type(team, task) if "type" in claimed.fresh else None,
        look_at_prerequisites(team, task) if claimed.fresh.keys() & {"after", "checks"} else None,
    ]
    return merged(bool(claimed.fresh), claimed.overtaken, f"task {quoted(task.id)}", *notes)


def _times_in(data: events.TaskArrived | events.TaskUpdated) -> dict[str, float]:
    return {name: time.timestamp() for name in _TIMES if (time := getattr(data, name))}


@about_each_part
def cancelled(team: Team, task: TaskState, data: events.TaskCancelled, when: Moment) -> Outcome:
    if refusal := claim_closing(team, task, when):
        return refusal
    task.ending = "cancelled"
    close(team, task, life_of(team, task, when.at))
    return APPLIED


@about_one_task
def reopened(team: Team, task: TaskState, data: events.TaskReopened, when: Moment) -> Outcome:
    if task.parts:
        return rejected(f"data.id: task {quoted(task.id)} was split; reopen a part, such as {quoted(task.parts[0])}")
    if data.analyst and task.ending and not _may_take_back(task, data.analyst, when):
        return rejected(f"data.analyst: they did not complete task {quoted(task.id)} in the last hour; ask a manager")
    if task.ending:
        check_room(team, task.id)
        if refusal := refuse_a_circle(team, task.id, task.part_of, prerequisites_of(task)):
            return refusal
    closed_at = task.stamps.get("ending", task.arrived)
    # Even an open task is stamped, in case the event that closed it is still on its way.
    is_newest = when.claim(task.stamps, "ending")
    team.touch(task)
    if not task.ending:
        return ignored(f"task {quoted(task.id)} is open already", harmless=True)
    if not is_newest:
        return overtaken(f"task {quoted(task.id)} as {task.ending}", task.stamps["ending"])
    if task.ending == "completed":
        task.progress = 0.0
        task.reported_complexity = None
        task.shared = True
        if data.analyst:
            team.done.drop(task.credit or "")
        if task.due is not None and closed_at <= task.due <= when.now:
            task.due = None  # it was met, so the task is not overdue now
    task.ending = None
    task.reopened = when.at
    task.uncredited = False
    team.finished.drop(task.id)
    return open_up(team, task)


def _may_take_back(task: TaskState, analyst: str, when: Moment) -> bool:
    is_recent = when.now <= task.stamps.get("ending", 0) + HOUR
    return task.ending == "completed" and task.returns_to == analyst and is_recent


def claim_closing(team: Team, task: TaskState, when: Moment) -> Outcome | None:
    """Stamp the task as closed now, or say why this event does not close it."""
    already = is_closed(task) if task.ending else None
    is_newest = when.claim(task.stamps, "ending")
    team.touch(task)
    if already:
        return ignored(already, harmless=True)
    if not is_newest:
        return overtaken(f"task {quoted(task.id)} as open again", task.stamps["ending"])
    return None


def close(team: Team, task: TaskState, life: Life) -> None:
    team.facts.append(life)
    task.put_down()
    task.hold = None
    task.next = 0
    team.tasks.drop(task.id)
    team.finished.put(task.id, task)
    tell_dependents(team, task)


def kept_for_reopening(task: TaskState) -> Outcome:
    """The reopening may be on its way, or be sent next."""
    return ignored(f"{is_closed(task)}, so this counts only if it is reopened with task.reopened")


def check_room(team: Team, id_: str, more: int = 1) -> None:
    if len(team.tasks) + more > limits.OPEN_TASKS:
        raise BadInput(
            f"data.id: task {quoted(id_)} is past the limit of {limits.OPEN_TASKS:,} open tasks in a team;"
            " finish or cancel some, then send it again"
        )


def open_up(team: Team, task: TaskState) -> Outcome:
    team.tasks.put(task.id, task)
    tell_dependents(team, task)
    note = look_at_prerequisites(team, task) if task.after or task.checks else None
    if task.priority == 1:
        SearchRequests(team).want("urgent task")
    if task.pinned_to in team.departed:
        task.lift_pin()
        return applied(f"analyst {quoted(task.lifted_pin)} has left the team, so the pin is lifted", note)
    return applied(_unknown_type(team, task), note)


def _unknown_type(team: Team, task: TaskState) -> str | None:
    types = team.configuration.task_types
    if task.type in types:
        return None
    return f"the team has no type {quoted(task.type)}, so it is deferred; configure the type"


def _arrived_again(known: TaskState, stated: dict[str, Any]) -> Outcome:
    """A detector may raise the same check twice, but a different one under the same id must not vanish."""
    name = quoted(known.id)
    if known.part_of:
        return rejected(f"data.id: {name} is a part of task {quoted(known.part_of[-1])}; give the new task another id")
    if known.parts:
        return ignored(f"task {name} has arrived already, and was split; give a new task its own id")
    if known.ending:
        return ignored(f"{is_closed(known)}; send task.reopened to have it done again, or give a new task its own id")
    changed_since = {aspect.partition(":")[0] for aspect in known.stamps}
    for field in sorted(stated.keys() & _COMPARED - changed_since):
        value = getattr(known, field)
        if value != stated[field]:
            return rejected(
                f"data.id: task {name} exists with {_described(field, value)};"
                " send task.updated to change it, or give the new task its own id"
            )
    if stated.get("pinned_to") not in (None, known.pinned_to) and "pin" not in known.stamps:
        return ignored(f"task {name} has arrived already; send task.pinned to pin it")
    return ignored(f"task {name} has arrived already", harmless=True)


def _described(field: str, value: Any) -> str:
    if value in (None, ()):
        return "no due time" if field == "due" else f"no {field}"
    if field in _TIMES:
        return f"{'the due time' if field == 'due' else field} {readable_time(value)}"
    return f"{field} {quoted(list(value) if isinstance(value, tuple) else value)}"
