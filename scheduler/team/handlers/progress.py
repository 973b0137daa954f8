"""What analysts report: progress and completion. A report is what really happened, so the plan follows it."""

from dataclasses import replace

from scheduler.team.handlers.analysts import not_on_the_team
from scheduler.team.handlers.dependencies import note_worker
from scheduler.team.handlers.holds import set_aside_for, why_not_ready
from scheduler.team.handlers.learning import learn_from
from scheduler.team.handlers.outcome import APPLIED, TAKEN_OVER, Outcome, applied, ignored, overtaken, waiting
from scheduler.team.handlers.permissions import note_breach
from scheduler.team.handlers.task_lookup import about_each_part, about_one_task, is_closed, was_split
from scheduler.team.handlers.tasks import claim_closing, close
from scheduler.team.handlers.trail_facts import completed_life
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import Done, Hand, TaskState
from scheduler.team.state.team import Team
from shared import events, limits
from shared.errors import quoted
from shared.task import work_of

_A_START = 0.2  # a tool that only ever reports more progress than this does not say when work begins


def progressed(team: Team, data: events.TaskProgressed, when: Moment) -> Outcome:
    if data.progress == 1:
        return completed(team, events.TaskCompleted(id=data.id, analyst=data.analyst), when)
    return _progress(team, data, when)


@about_one_task
def _progress(team: Team, task: TaskState, data: events.TaskProgressed, when: Moment) -> Outcome:
    if task.parts:
        return was_split(team, task.id)
    note_worker(team, task, data.analyst)
    is_from_before_its_ending = when.precedes(task.stamps.get("ending"))
    if task.ending:
        return ignored(f"{is_closed(task)}; send task.reopened first to work on it", is_from_before_its_ending)
    if data.analyst not in team.analysts:
        return not_on_the_team(team, data.analyst)
    if is_from_before_its_ending:
        return overtaken(f"task {quoted(task.id)} as open again", task.stamps["ending"], harmless=True)
    breach = None if task.is_plain else note_breach(team, task, data.analyst, False, when)
    if not when.claim(task.stamps, "report"):
        if breach:
            return applied(breach)
        return overtaken(f"the progress of task {quoted(task.id)}", task.stamps["report"], harmless=True)

    previous = task.holder or team.assignee.get(task.id)
    task.shared |= task.progress > 0 and task.holder != data.analyst
    task.progress = data.progress
    task.reported_complexity = _implied_complexity(team, task, data)
    team.tasks.touch(task.id)
    team.ledger.counts.reports_starts |= data.progress <= _A_START
    if breach:
        return applied(breach, "the progress is kept, but they may not keep the task")
    if when.precedes(task.stamps.get(f"declined:{data.analyst}")):
        return applied("the progress is kept, but they have declined the task since")
    if not task.is_plain and (still := why_not_ready(task, when.now)):
        set_aside_for(task, data.analyst)
        return applied(f"the progress is kept, but {still}")
    _take_up(team, task, data.analyst, when)
    if task.pinned_to not in (None, data.analyst):
        return applied(f"the progress is kept, but task {quoted(task.id)} stays with the person it is pinned to")
    return _reported(previous, data.analyst)


@about_each_part
def completed(team: Team, task: TaskState, data: events.TaskCompleted, when: Moment) -> Outcome:
    previous = task.holder or team.assignee.get(task.id)
    analyst = data.analyst or previous or (None if task.ending else task.returns_to)
    if analyst:
        note_worker(team, task, analyst)
    # A tool may report progress 1 and then the completion with its time, so a completed task can still have news.
    had_news = task.id == data.id and _learn(team, task, analyst, data, when)
    if task.uncredited and data.analyst in team.analysts:
        task.uncredited = False
        _credit(team, task, data.analyst, when)
        had_news = True
    ended = task.stamps.get("ending", when.at)
    if refusal := claim_closing(team, task, when):
        if had_news and task.ending:
            team.facts.append(completed_life(team, task, ended, analyst or task.returns_to, data))
        if had_news:
            return APPLIED
        # Work done on a task that nobody wanted is worth a manager's notice.
        return replace(refusal, harmless=False) if task.ending == "cancelled" else refusal

    task.shared |= task.progress > 0 and task.holder != analyst
    breach = note_breach(team, task, analyst, True, when) if analyst and (team.breaches or task.is_restricted) else None
    task.ending = "completed"
    _credit(team, task, analyst, when)
    close(team, task, completed_life(team, task, when.at, analyst, data if task.id == data.id else None))
    task.returns_to = analyst
    if data.analyst is None or data.analyst in team.analysts or data.analyst in team.departed:
        return applied(breach) if breach else _reported(previous, analyst)
    unknown = f"analyst {quoted(data.analyst)} is not on the team"
    if task.id != data.id or len(team.waiting) >= limits.WAITING_EVENTS:
        return applied(f"{unknown}, so nobody is credited")
    task.uncredited = True  # the work is done whoever did it
    return waiting(f"analyst:{data.analyst}", f"task {quoted(task.id)} is closed, but {unknown}; the credit waits")


def _reported(previous: str | None, analyst: str | None) -> Outcome:
    return APPLIED if previous in (None, analyst) else TAKEN_OVER


def _learn(team: Team, task: TaskState, analyst: str | None, data: events.TaskCompleted, when: Moment) -> bool:
    """Whether this is the first word of the task's time or verdict."""
    if (data.spent_seconds is None and data.true_error is None) or task.learned:
        return False
    was_reopened_since = task.ending is None and when.precedes(task.stamps.get("ending"))
    if was_reopened_since or task.ending not in (None, "completed"):
        return False
    if analyst is not None and analyst not in team.analysts:
        return False
    task.learned = True
    if team.settings.learning:
        learn_from(team, task, analyst, data.spent_seconds, data.true_error)
    return True


def _credit(team: Team, task: TaskState, analyst: str | None, when: Moment) -> None:
    if analyst is not None and analyst in team.analysts:
        task.credit = str(team.take_serial())
        team.done.put(task.credit, Done(**work_of(task), analyst=analyst, at=when.at, task=task.id))


def _implied_complexity(team: Team, task: TaskState, data: events.TaskProgressed) -> float | None:
    task_type = team.type_in_force(task.type)
    if data.remaining_seconds is None or task_type is None:
        return None
    efficiency = team.profile_in_force(data.analyst).efficiency_at(task.type) or 1
    work = max(data.remaining_seconds, 1.0) * efficiency
    return min(work / ((1 - data.progress) * task_type.mean_seconds), limits.AMOUNT)


def _take_up(team: Team, task: TaskState, analyst: str, when: Moment) -> None:
    """Make them its holder, and put it in their hand unless they have reported on another task since."""
    if analyst in task.declined_by:
        task.declined_by = tuple(other for other in task.declined_by if other != analyst)
    if task.holder != analyst:
        task.also_with = task.holder if task.in_hand_since else None
        task.taken_up = when.at
    task.holder = analyst
    task.passed_over = ()
    task.returns_to = None
    task.lifted_pin = None
    if analyst == task.pinned_to:
        task.pin_declined = False
        task.next = 0
    hand = team.hands.get(analyst)
    if hand and when.precedes(hand.at):
        task.in_hand_since = None
        return
    if hand and (previous := team.tasks.get(hand.task)) and previous.holder == analyst:
        previous.in_hand_since = None
        team.tasks.touch(previous.id)
    task.in_hand_since = when.at
    team.hands.put(analyst, Hand(task.id, when.stamp))
