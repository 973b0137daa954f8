"""A task that waits on someone outside the team."""

from scheduler.team.handlers.outcome import APPLIED, Outcome, applied, ignored, overtaken, rejected
from scheduler.team.handlers.task_lookup import about_each_part, is_closed, was_split
from scheduler.team.state.arrivals import note_hold
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import HoldState, TaskState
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
    if not is_held:
        note_hold(team.arrivals, task)
        if until:
            _note_length(team, until - when.at)
    task.hold = HoldState(task.hold.since if task.hold and is_held else when.at, until, data.reason)
    set_aside_for(task, task.holder or task.returns_to or _silent_holder(team, task))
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


def set_aside_for(task: TaskState, analyst: str | None) -> None:
    """It is in nobody's hand, and goes back to them once it is ready."""
    task.put_down()
    task.returns_to = analyst
    task.shared |= analyst is not None  # the time that they report may take in the wait


def _silent_holder(team: Team, task: TaskState) -> str | None:
    """Where nobody reports starts, the head of a queue is as good as in hand."""
    analyst = team.assignee.get(task.id)
    if analyst is None or team.ledger.counts.reports_starts:
        return None
    return analyst if team.queues[analyst][0] == task.id else None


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
