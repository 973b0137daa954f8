"""Events that bring a task or change what is said of it."""

from dataclasses import replace
from typing import Any

from scheduler.team.handlers.field_merging import claim_fields, overlaid, stated_in
from scheduler.team.handlers.outcome import APPLIED, Outcome, applied, ignored, merged, rejected
from scheduler.team.handlers.task_lookup import about_each_part, is_closed, kept_for_reopening, was_split
from scheduler.team.handlers.task_rules import check_room, refuse_a_circle, refuse_a_pin
from scheduler.team.life import dependencies, four_eyes, fund_day, life_facts, task_life
from scheduler.team.search_requests import SearchRequests
from scheduler.team.state.moment import Moment
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared import events
from shared.errors import quoted, some_of
from shared.fields import readable_time
from shared.task import CLEARED, OFFSET_NAMES, prerequisites_of

_TIMES = frozenset(OFFSET_NAMES)
_COMPARED = frozenset(events.TaskUpdated.model_fields)


def arrived(team: Team, data: events.TaskArrived, when: Moment) -> Outcome:
    fields = vars(data)
    if not _TIMES.isdisjoint(data.model_fields_set):
        fields = fields | _times_in(data)
    id_ = data.id
    if known := team.known(id_):
        return _arrived_again(known, {name: fields[name] for name in data.model_fields_set})
    if id_ in team.open_parts:
        return ignored(f"task {quoted(id_)} has arrived already, and was split", harmless=True)
    check_room(team, id_)
    task = TaskState(**fields, serial=team.take_serial(), arrived=when.at)
    if task.progress < 1 and not task.is_plain and (refusal := _refuse_arrival(team, task, when)):
        return refusal
    task_life.arrive(team, task, when)
    if task.ending:
        return APPLIED
    return opened(team, task, data.pinned_to)


def opened(team: Team, task: TaskState, was_pinned_to: str | None) -> Outcome:
    """The outcome of an event that has made a task open."""
    note = _about_prerequisites(team, task) if task.after or task.checks else None
    if was_pinned_to and not task.pinned_to:
        outcome = applied(f"analyst {quoted(was_pinned_to)} has left the team, so the pin is lifted", note)
        return replace(outcome, reason_for_an_analyst=applied("its pin is lifted", note).reason)
    return applied(_unknown_type(team, task), note)


def _refuse_arrival(team: Team, task: TaskState, when: Moment) -> Outcome | None:
    if task.pinned_to:
        if task.checks:
            task.makers = four_eyes.makers_of(team, task)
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
    stated = {name: value for name, value in stated_in(data).items() if value is not None or name in CLEARED}
    stated |= {name: CLEARED[name] for name, value in stated.items() if value is None} | _times_in(data)
    if task.id != data.id:
        stated.pop("complexity", None)  # a part has its own share
    if not stated:
        return ignored(f"it gives no field to change; null clears only {', '.join(sorted(CLEARED))}")
    if not task.ending and (refusal := refuse_a_circle(team, task.id, task.part_of, prerequisites_of(data))):
        return refusal

    claimed = claim_fields(stated, task.stamps, when)
    values = overlaid(task, claimed.fresh)
    changes = {name: value for name, value in values.items() if value != getattr(task, name)}
    team.touch(task)
    _change(team, task, changes, when)
    if claimed.fresh.keys() & {"type", "complexity"}:
        task.reported_complexity = None
    if task.ending:
        return kept_for_reopening(task)

    notes = [
        _unknown_type(team, task) if "type" in values else None,
        _about_prerequisites(team, task) if values.keys() & {"after", "checks"} else None,
    ]
    if "due" in values and task.due is None and (cut_off := team.due_of(task)):
        note = f"task {quoted(task.id)} is due at its fund's cut-off, {readable_time(cut_off)}"
        if values.keys() == {"due"} and not changes:
            return ignored(f"{note}, and has no due time of its own to clear; give it a later one, or move the cut-off")
        notes.append(note)
    return merged(bool(values), claimed.overtaken, f"task {quoted(task.id)}", *notes)


def _change(team: Team, task: TaskState, changes: dict[str, Any], when: Moment) -> None:
    before = life_facts.open_life(team, task)
    for name, value in changes.items():
        setattr(task, name, value)
    if "group" in changes:
        task.day = None
    if "checks" in changes:
        task.makers = ()
        task.earlier_makers = ()
        team.stale_checks.drop(task.id)
    if not task.ending:
        team.tasks.put(task.id, task)  # which files it afresh
        fund_day.keep_a_miss(team, task, before, when.at)
        if changes.get("priority") == 1:
            SearchRequests(team).want("urgent task")
        if changes.keys() & {"after", "checks"}:
            dependencies.look_at_prerequisites(team, task)
    if "checks" in changes:
        dependencies.follow_through(team, task)


def _times_in(data: events.TaskArrived | events.TaskUpdated) -> dict[str, float]:
    return {name: time.timestamp() for name in _TIMES if (time := getattr(data, name))}


def _about_prerequisites(team: Team, task: TaskState) -> str | None:
    if unknown := dependencies.unheard_of(team, task):
        return f"task {quoted(task.id)} waits for {some_of(unknown)}, which Evenhand has not heard of yet"
    if task.id in team.stale_checks:
        return f"task {quoted(task.checks)} was cancelled, so its check waits until that is reopened"
    if task.checks in task.cleared and not task.makers:
        return f"nobody is known to have worked on task {quoted(task.checks)}; name who did in not_by"
    return None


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
