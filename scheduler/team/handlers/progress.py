"""What analysts report as they work. A report is what really happened, so the plan follows it."""

from scheduler.team.handlers.analysts import not_on_the_team
from scheduler.team.handlers.endings import completed
from scheduler.team.handlers.holds import why_not_ready
from scheduler.team.handlers.outcome import APPLIED, TAKEN_OVER, Outcome, applied, ignored, overtaken
from scheduler.team.handlers.task_lookup import about_one_task, is_closed, is_of_an_earlier_life, was_split
from scheduler.team.life import breaches, repeats, task_life
from scheduler.team.state.moment import Moment
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared import events
from shared.errors import quoted
from shared.fields import complexity_in_range

_A_START = 0.2  # a tool that only ever reports more progress than this does not say when work begins


def progressed(team: Team, data: events.TaskProgressed, when: Moment) -> Outcome:
    if data.progress == 1:
        return completed(team, events.TaskCompleted(id=data.id, analyst=data.analyst), when)
    return _progress(team, data, when)


@about_one_task
def _progress(team: Team, task: TaskState, data: events.TaskProgressed, when: Moment) -> Outcome:
    analyst = data.analyst
    if task.parts:
        return was_split(team, task.id)
    if not is_of_an_earlier_life(task, when):
        task_life.note_worker(team, task, analyst)
    is_from_before_its_ending = when.precedes(task.stamps.get("ending"))
    if task.ending:
        return ignored(f"{is_closed(task)}; send task.reopened first to work on it", is_from_before_its_ending)
    if analyst not in team.analysts:
        return not_on_the_team(team, analyst)
    if is_from_before_its_ending:
        return overtaken(f"task {quoted(task.id)} as open again", task.stamps["ending"], harmless=True)
    is_plain = task.is_plain
    breach = None if is_plain else breaches.note_work(team, task, analyst, when)
    if not when.claim(task.stamps, "report"):
        if breach:
            return applied(breach)
        return overtaken(f"the progress of task {quoted(task.id)}", task.stamps["report"], harmless=True)

    previous = task.holder or team.assignee.get(task.id)
    task_life.note_progress(team, task, analyst, data.progress, _implied_complexity(team, task, data, when))
    team.ledger.counts.reports_starts |= data.progress <= _A_START
    if breach:
        return applied(breach, "the progress is kept, but they may not keep the task")
    if when.precedes(task.stamps.get(f"declined:{analyst}")):
        return applied("the progress is kept, but they have declined the task since")
    if not is_plain and (still := why_not_ready(task, when.now)):
        task_life.set_aside_for(team, task, analyst, when.at)
        return applied(f"the progress is kept, but {still}")
    task_life.start(team, task, analyst, when)
    if task.pinned_to not in (None, analyst):
        return applied(f"the progress is kept, but task {quoted(task.id)} stays with the person it is pinned to")
    return APPLIED if previous in (None, analyst) else TAKEN_OVER


def _implied_complexity(team: Team, task: TaskState, data: events.TaskProgressed, when: Moment) -> float | None:
    if data.remaining_seconds is None or (task_type := team.type_in_force(task.type)) is None:
        share = repeats.share_for(team, task, data.analyst, when.at)
        return task.complexity * share if share < 1 else None
    efficiency = team.profile_in_force(data.analyst).efficiency_at(task.type) or 1
    work = max(data.remaining_seconds, 1.0) * efficiency
    return complexity_in_range(work / ((1 - data.progress) * task_type.mean_seconds))
