"""A task that waits on someone outside the team."""

from scheduler.team.handlers.outcome import APPLIED, Outcome, applied, ignored, overtaken, rejected
from scheduler.team.handlers.task_lookup import about_each_part, is_closed, was_split
from scheduler.team.life import task_life
from scheduler.team.state.moment import Moment
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import ONLY, Team
from shared import events
from shared.errors import quoted
from shared.fields import readable_time

_LENGTHS_KEPT = 200


@about_each_part
def held(team: Team, task: TaskState, data: events.TaskHeld, when: Moment) -> Outcome:
    until = data.until.timestamp() if data.until else None
    if until is not None and until <= when.at:
        return rejected(f"data.until: {readable_time(until)} has passed; give a later time, or leave it out")
    is_held = task.held_until > when.at
    if refusal := _claim(team, task, when, is_as_wished=is_held):
        return refusal
    if until and not is_held:
        _note_length(team, until - when.at)
    task_life.hold(team, task, until, data.reason, when.at)
    return APPLIED


@about_each_part
def resumed(team: Team, task: TaskState, data: events.TaskResumed, when: Moment) -> Outcome:
    hold = task.hold if task.held_until > when.at else None
    if refusal := _claim(team, task, when, is_as_wished=hold is None):
        return refusal
    task.hold = None
    still = why_not_ready(task, when.now)
    if hold is None:
        return ignored(f"{still}, and is not on hold" if still else f"task {quoted(task.id)} is not on hold", not still)
    if hold.until is None:
        _note_length(team, max(when.at - hold.since, 0))
    return applied(still)


def why_not_ready(task: TaskState, now: float) -> str | None:
    if task.held_until > now:
        return f"task {quoted(task.id)} is on hold until it is resumed"
    if task.ready_at > now:
        return f"task {quoted(task.id)} may not start before {readable_time(task.ready_at)}"
    if waits_for := task.waits_for:
        return f"task {quoted(task.id)} waits for {quoted(waits_for[0])}"
    return None


def _claim(team: Team, task: TaskState, when: Moment, is_as_wished: bool) -> Outcome | None:
    if task.parts:
        return was_split(team, task.id)
    if task.ending:
        return ignored(is_closed(task), harmless=when.precedes(task.stamps.get("ending")))
    if not when.claim(task.stamps, "hold"):
        return overtaken(f"whether task {quoted(task.id)} is on hold", task.stamps["hold"], harmless=is_as_wished)
    team.tasks.touch(task.id)
    return None


def _note_length(team: Team, seconds: float) -> None:
    """The forecast goes by these for a hold with no end."""
    team.hold_lengths.put(ONLY, [*team.hold_lengths.get(ONLY, ()), seconds][-_LENGTHS_KEPT:])
