"""People's decisions about who has a task: a manager's pin, and an analyst's decline."""

from scheduler.team.handlers.analysts import not_on_the_team
from scheduler.team.handlers.holds import why_not_ready
from scheduler.team.handlers.outcome import APPLIED, Outcome, applied, ignored, overtaken
from scheduler.team.handlers.task_lookup import about_each_part, kept_for_reopening, was_split
from scheduler.team.handlers.task_rules import refuse_a_pin
from scheduler.team.life import task_life
from scheduler.team.state.moment import Moment
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared import events
from shared.errors import quoted


@about_each_part
def pinned(team: Team, task: TaskState, data: events.TaskPinned, when: Moment) -> Outcome:
    if data.analyst in team.departed:
        return not_on_the_team(team, data.analyst)
    if refusal := refuse_a_pin(team, task, data.analyst, "analyst", when):
        return refusal
    return pin(team, task, data.analyst, when, data.next)


@about_each_part
def unpinned(team: Team, task: TaskState, data: events.TaskUnpinned, when: Moment) -> Outcome:
    return pin(team, task, None, when)


def pin(team: Team, task: TaskState, analyst: str | None, when: Moment, is_next: bool = False) -> Outcome:
    if task.parts:
        return was_split(team, task.id)
    if not when.claim(task.stamps, "pin"):
        return overtaken(f"the pin of task {quoted(task.id)}", task.stamps["pin"], harmless=task.pinned_to == analyst)
    changes = task.pinned_to != analyst or task.lifted_pin is not None
    task.pinned_to = analyst
    task.also_with = None
    task.lifted_pin = None
    task.next = team.take_serial() if is_next and not task.ending else 0
    task.pin_declined = analyst in task.declined_by and when.precedes(task.stamps.get(f"declined:{analyst}"))
    if analyst not in (None, task.holder):
        task_life.put_down(team, task, when.at)
    team.touch(task)
    if task.ending:
        return kept_for_reopening(task)
    if analyst is None:
        return APPLIED if changes else ignored(f"task {quoted(task.id)} is not pinned", harmless=True)
    if analyst not in team.analysts:
        return applied(f"analyst {quoted(analyst)} is not on the team, so the task is deferred until they join")
    return applied(why_not_ready(task, when.now))


@about_each_part
def declined(team: Team, task: TaskState, data: events.TaskDeclined, when: Moment) -> Outcome:
    name = quoted(task.id)
    aspect = f"declined:{data.analyst}"
    if task.parts:
        return was_split(team, task.id)
    if data.analyst not in team.analysts:
        return not_on_the_team(team, data.analyst)
    if task.holder == data.analyst and not data.withdrawn and when.precedes(task.stamps.get("report")):
        return ignored(f"analyst {quoted(data.analyst)} has worked on task {name} since", harmless=True)
    if not when.claim(task.stamps, aspect):
        return overtaken(f"their decline of task {name}", task.stamps[aspect], harmless=True)
    if data.withdrawn:
        return _decline_withdrawn(team, task, data.analyst)
    task.declined_by = tuple(sorted({*task.declined_by, data.analyst}))
    if data.analyst == (task.holder or task.returns_to):
        task_life.put_down(team, task, when.at)
    if task.also_with == data.analyst:
        task.also_with = None
    team.touch(task)
    if task.ending:
        return kept_for_reopening(task)
    if task.pinned_to != data.analyst:
        return APPLIED
    task.pin_declined |= not when.precedes(task.stamps.get("pin"))
    return applied(f"a manager pinned task {name} to them, so it stays with them until the pin is moved or lifted")


def _decline_withdrawn(team: Team, task: TaskState, analyst: str) -> Outcome:
    team.touch(task)
    if analyst not in task.declined_by:
        return ignored(f"analyst {quoted(analyst)} has not declined task {quoted(task.id)}", harmless=True)
    task.declined_by = tuple(other for other in task.declined_by if other != analyst)
    task.pin_declined &= task.pinned_to != analyst
    return APPLIED
