"""Events that close a task, or open it again."""

from dataclasses import replace

from scheduler.team.handlers.outcome import (
    APPLIED,
    TAKEN_OVER,
    Outcome,
    applied,
    ignored,
    overtaken,
    rejected,
    waiting,
)
from scheduler.team.handlers.splits import rejoined
from scheduler.team.handlers.task_lookup import about_each_part, about_one_task, is_closed, is_of_an_earlier_life
from scheduler.team.handlers.task_rules import check_room, refuse_a_circle
from scheduler.team.handlers.tasks import opened
from scheduler.team.life import breaches, task_life
from scheduler.team.state.edits import UNDO_WITHIN
from scheduler.team.state.facts import Life
from scheduler.team.state.moment import Moment
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared import events, limits
from shared.errors import quoted
from shared.task import prerequisites_of


@about_each_part
def completed(team: Team, task: TaskState, data: events.TaskCompleted, when: Moment) -> Outcome:
    named = data.analyst
    if named and not is_of_an_earlier_life(task, when):
        task_life.note_worker(team, task, named)
    if task.closed and task.ending == "completed":
        return _completed_again(team, task, task.closed, data, when)
    if refusal := _claim_closing(team, task, when):
        # Work done on a task that nobody wanted is worth a manager's notice.
        return replace(refusal, harmless=False) if task.ending == "cancelled" else refusal

    previous = task.holder or team.assignee.get(task.id)
    analyst = named or team.who_has(task)
    if analyst and not named:
        task_life.note_worker(team, task, analyst)
    breach = None
    if team.breaches or not task.is_plain:
        breaches.excuse(team, task, when.at)
        breach = breaches.note_completion(team, task, analyst, when)
    report = data if task.id == data.id else None  # the time of a whole is no part's
    task_life.finish(team, task, analyst, report, when.at)

    if named and named not in team.analysts and named not in team.departed:
        unknown = f"analyst {quoted(named)} is not on the team"
        if report is None or len(team.waiting) >= limits.WAITING_EVENTS:
            return applied(f"{unknown}, so nobody is credited")
        return waiting(f"analyst:{named}", f"task {quoted(task.id)} is closed, but {unknown}; the credit waits")
    if breach:
        return applied(breach)
    return APPLIED if previous in (None, analyst) else TAKEN_OVER


def _completed_again(team: Team, task: TaskState, life: Life, data: events.TaskCompleted, when: Moment) -> Outcome:
    """The first completer stands. Their time and verdict may come later, and be corrected."""
    if is_of_an_earlier_life(task, when):
        return ignored(is_closed(task), harmless=True)
    if data.analyst and life.analyst not in (None, data.analyst):
        first = team.analysts.get(life.analyst or "")
        who = (first and first.profile.name) or life.analyst
        outcome = ignored(f"{is_closed(task)} by {quoted(who)}, so it counts for them")
        return replace(outcome, reason_for_an_analyst=f"{is_closed(task)} by a colleague, so it counts for them")
    stated = {"analyst": data.analyst, "spent_seconds": data.spent_seconds, "true_error": data.true_error}
    known = {"analyst": life.analyst, "spent_seconds": life.spent, "true_error": life.true_error}
    is_newest = when.claim(task.stamps, "ending")
    team.touch(task)
    news = {name: value for name, value in stated.items() if value is not None and (is_newest or known[name] is None)}
    is_credit_due = task.credit is None and data.analyst in team.analysts
    if known | news == known and not is_credit_due:
        return ignored(is_closed(task), harmless=True)
    task_life.correct(team, task, data.model_copy(update=known | news))
    return APPLIED


@about_each_part
def cancelled(team: Team, task: TaskState, data: events.TaskCancelled, when: Moment) -> Outcome:
    if task.ending and task.id in team.stale_checks and not when.precedes(team.stale_checks[task.id].at):
        task_life.let_check_stand(team, task)
        return applied(f"check {quoted(task.id)} stays completed, and what follows it no longer waits")
    if refusal := _claim_closing(team, task, when):
        return refusal
    breaches.excuse(team, task, when.at)
    task_life.cancel(team, task, when.at)
    return APPLIED


def reopened(team: Team, data: events.TaskReopened, when: Moment) -> Outcome:
    if data.rejoin:
        return rejoined(team, data, when)
    return _reopened(team, data, when)


@about_one_task
def _reopened(team: Team, task: TaskState, data: events.TaskReopened, when: Moment) -> Outcome:
    if task.parts:
        return rejected(f"data.id: task {quoted(task.id)} was split; reopen a part, such as {quoted(task.parts[0])}")
    if data.analyst and task.closed and not _may_take_back(task.closed, data.analyst, when):
        return rejected(f"data.analyst: they did not complete task {quoted(task.id)} in the last hour; ask a manager")
    if task.ending:
        check_room(team, task.id)
        if refusal := refuse_a_circle(team, task.id, task.part_of, prerequisites_of(task)):
            return refusal
    # Even an open task is stamped, in case the event that closed it is still on its way.
    is_newest = when.claim(task.stamps, "ending")
    team.touch(task)
    if not task.ending:
        return ignored(f"task {quoted(task.id)} is open already", harmless=True)
    if not is_newest:
        return overtaken(f"task {quoted(task.id)} as {task.ending}", task.stamps["ending"])
    pinned_to = task.pinned_to
    if data.analyst:
        task_life.take_back(team, task)
    else:
        task_life.reopen(team, task, when)
    return opened(team, task, pinned_to)


def _may_take_back(life: Life, analyst: str, when: Moment) -> bool:
    return life.ending == "completed" and life.analyst == analyst and when.now <= life.ended + UNDO_WITHIN


def _claim_closing(team: Team, task: TaskState, when: Moment) -> Outcome | None:
    """Stamp the task as closed now, or say why this event does not close it."""
    is_newest = when.claim(task.stamps, "ending")
    team.touch(task)
    if task.ending:
        return ignored(is_closed(task), harmless=True)
    if not is_newest:
        return overtaken(f"task {quoted(task.id)} as open again", task.stamps["ending"])
    return None
