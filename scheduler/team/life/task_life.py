"""Every change to who has a task, who has worked on it and how it ended.

Handlers check an event and call these; so do the plan and an undo. Each keeps the task's checks, what waits for it, the
day's finished work, learning and the audit trail in step, so it makes no difference who asks.
"""

from copy import deepcopy

from msgspec.structs import replace

from scheduler.team.life import dependencies, four_eyes, fund_day, lessons, life_facts
from scheduler.team.search_requests import SearchRequests
from scheduler.team.state.arrivals import forget_arrival, note_arrival, note_hold
from scheduler.team.state.facts import Ending
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import Done, Hand
from scheduler.team.state.task_state import HoldState, Stretch, TaskState
from scheduler.team.state.team import Team
from shared import limits
from shared.events import TaskCompleted
from shared.plan import Change

_STRETCHES_KEPT = 50


def arrive(team: Team, task: TaskState, when: Moment) -> None:
    if task.progress == 1:
        _end(team, task, "completed", when.at, None)
    else:
        note_arrival(team.arrivals, task, when.now)
        _open(team, task)


def note_worker(team: Team, task: TaskState, analyst: str) -> None:
    """Even a report that changes nothing else shows who may not check the task."""
    task.reports += 1
    team.touch(task)
    if analyst not in task.worked_by:
        task.worked_by += (analyst,)
        dependencies.follow_through(team, task)


def note_progress(team: Team, task: TaskState, analyst: str, progress: float, complexity: float | None) -> None:
    task.shared |= task.progress > 0 and task.holder != analyst
    task.progress = progress
    task.reported_complexity = complexity
    team.touch(task)


def start(team: Team, task: TaskState, analyst: str, when: Moment) -> None:
    """Make them its holder, and put it in their hand unless they have reported on another task since."""
    if analyst in task.declined_by:
        task.declined_by = tuple(other for other in task.declined_by if other != analyst)
    if task.holder != analyst:
        task.also_with = None
        if task.in_hand_since:
            task.also_with = task.holder
            _leave_hand(task, when.at)
    task.holder = analyst
    task.passed_over = ()
    task.returns_to = None
    task.lifted_pin = None
    if analyst == task.pinned_to:
        task.pin_declined = False
        task.next = 0
    team.touch(task)

    hand = team.hands.get(analyst)
    if hand and when.precedes(hand.at):
        _take_in_hand(task, analyst, when.at)
        _leave_hand(task, hand.at)
        return
    previous = team.tasks.get(hand.task) if hand else None
    if previous and previous is not task and previous.holder == analyst:
        _leave_hand(previous, when.at)
        team.touch(previous)
    _take_in_hand(task, analyst, when.at)
    team.hands.put(analyst, Hand(task.id, when.stamp))


def put_down(team: Team, task: TaskState, at: float) -> None:
    """It is nobody's."""
    _clear_holder(task, at)
    team.touch(task)


def set_aside_for(team: Team, task: TaskState, analyst: str | None, at: float) -> None:
    """It is in nobody's hand, and goes back to them once it is ready."""
    put_down(team, task, at)
    task.returns_to = analyst
    task.shared |= analyst is not None  # the time that they report may take in the wait


def hold(team: Team, task: TaskState, until: float | None, reason: str | None, at: float) -> None:
    if task.hold and task.held_until > at:
        task.hold = HoldState(task.hold.since, until, reason)
    else:
        task.hold = HoldState(at, until, reason)
        note_hold(team.arrivals, task)
    set_aside_for(team, task, task.holder or task.returns_to or team.silent_holder_of(task), at)


def hand_over(team: Team, task: TaskState, change: Change) -> None:
    """The plan has moved it. Take it from a holder who has lost it, and give it back to one who has regained it."""
    giver = change["from"]
    taker = change["to"]
    if task.returns_to and task.returns_to == taker and task.progress:
        task.holder = taker
        task.returns_to = None
        team.touch(task)
    if giver is None:
        return
    team.touch(task)
    if taker is None:
        task.last_assignee = giver
    if task.holder != giver:
        return
    _leave_hand(task, team.now)
    if taker:  # work that is merely deferred stays theirs
        put_down(team, task, team.now)
        task.returns_to = None if task.pinned_to else giver


def release_from(team: Team, analyst: str, at: float) -> int:
    """They have left the team. Returns how many pins that lifts."""
    lifted = 0
    for task in team.tasks.values():
        if task.holder == analyst:
            put_down(team, task, at)
        if task.pinned_to == analyst:
            _lift_pin(team, task)
            lifted += 1
    return lifted


def finish(team: Team, task: TaskState, analyst: str | None, report: TaskCompleted | None, at: float) -> None:
    task.shared |= task.progress > 0 and task.holder != analyst
    _end(team, task, "completed", at, analyst, report)
    if task.checks or (analyst and not (report and report.analyst)):
        life_facts.note_completion(team, task)


def correct(team: Team, task: TaskState, report: TaskCompleted) -> None:
    """More is known of a completed task: who did it, how long it took, or the verdict."""
    assert task.closed is not None
    task.closed = life_facts.completed(team, task, replace(task.closed, analyst=report.analyst), report)
    life_facts.note(team, task.closed)
    lessons.unlearn(team, task)
    lessons.learn(team, task)
    _credit(team, task)
    team.touch(task)


def cancel(team: Team, task: TaskState, at: float) -> None:
    _end(team, task, "cancelled", at, team.who_has(task))


def let_check_stand(team: Team, check: TaskState) -> None:
    """Its work has changed since it was completed, and someone has decided that no new check is needed."""
    check.ended_serial = team.take_serial()
    team.touch(check)
    dependencies.follow_through(team, check)


def reopen(team: Team, task: TaskState, when: Moment) -> None:
    """Begin a new life. The last keeps its ending, its makers and what it taught."""
    assert task.closed is not None
    four_eyes.note_unchecked_makers(team, task)
    if task.ending == "completed":
        task.shared = True
        if task.due is not None and task.closed.ended <= task.due <= when.now:
            task.due = None  # it was met, so the task is not overdue now
    task.life = team.take_serial()
    task.reopened = when.at
    task.learned |= task.lesson is not None
    task.lesson = None
    task.credit = None
    task.worked_by = ()
    task.stretches = ()
    task.makers = ()
    task.earlier_makers = ()
    task.day = None
    task.passed = ()
    _open_again(team, task)


def take_back(team: Team, task: TaskState) -> None:
    """It was not finished after all, so the same life goes on."""
    assert task.closed is not None
    life_facts.withdraw(team, task.closed)
    lessons.unlearn(team, task)
    team.done.drop(task.credit or "")
    task.credit = None
    fund_day.return_to_its_day(team, task, task.closed)
    _open_again(team, task)


def split(team: Team, task: TaskState, ids: list[str], at: float) -> None:
    """The parts share the work that is left. Whoever had begun the task keeps the first."""
    parts = [_part_of(team, task, id_, (1 - task.progress) / len(ids)) for id_ in ids]
    _pass_hand(team, task, parts[0], at)
    for part in parts:
        team.tasks.put(part.id, part)
    task.parts = tuple(ids)
    _end(team, task, "split", at, team.who_has(task))


def rejoin(team: Team, task: TaskState, at: float) -> None:
    """The whole takes on its parts' progress. They are forgotten, so it can be split again."""
    assert task.closed is not None
    parts = [team.tasks[id_] for id_ in task.parts]
    life_facts.withdraw(team, task.closed)
    task.progress += (1 - task.progress) * sum(part.progress for part in parts) / len(parts)
    task.worked_by = tuple(dict.fromkeys(analyst for each in (task, *parts) for analyst in each.worked_by))
    task.ending = None
    task.closed = None
    task.parts = ()
    _pass_hand(team, parts[0], task, at)
    for part in parts:
        team.tasks.drop(part.id)
        team.stale_checks.drop(part.id)
    _open(team, task)


def restore(team: Team, restored: list[tuple[TaskState | None, TaskState | None]], at: float) -> None:
    """For an undo. Each pair is a task as it is and as it is to be, or None where it does not exist."""
    for task, wanted in restored:
        was = task.closed if task else None
        will_be = wanted.closed if wanted else None
        if was and was != will_be:
            life_facts.withdraw(team, was)
        if will_be and will_be != was:
            life_facts.note(team, will_be)
        if wanted:
            _put_in_place(team, task, wanted, at)
        elif task:
            _remove(team, task)
    for task, wanted in restored:
        if wanted and not wanted.ending:
            dependencies.look_at_prerequisites(team, wanted)
        if changed := wanted or task:
            dependencies.follow_through(team, changed)


def _put_in_place(team: Team, task: TaskState | None, wanted: TaskState, at: float) -> None:
    if wanted.ending:
        team.tasks.drop(wanted.id)
        team.finished.put(wanted.id, wanted)
        return
    if task and task.closed:
        fund_day.return_to_its_day(team, wanted, task.closed)
        if four_eyes.was_checked_since_its_ending(team, task):
            wanted.opened_serial = team.take_serial()
    if task and task.hold and not wanted.hold:
        note_hold(team.arrivals, task, -1)
    team.finished.drop(wanted.id)
    team.tasks.put(wanted.id, wanted)

    # The people may have moved on meanwhile.
    hand = team.hands.get(wanted.holder or "")
    if hand is None or hand.task != wanted.id:
        _leave_hand(wanted, hand.at if hand else at)
    if wanted.holder and wanted.holder not in team.analysts:
        put_down(team, wanted, at)
    if wanted.pinned_to in team.departed:
        _lift_pin(team, wanted)


def _remove(team: Team, task: TaskState) -> None:
    if not (task.part_of or task.ending):
        forget_arrival(team.arrivals, task)
    team.tasks.drop(task.id)
    team.finished.drop(task.id)
    team.stale_checks.drop(task.id)
    dependencies.forget_prerequisite(team, task.id)


def _open(team: Team, task: TaskState) -> None:
    if task.id in team.finished:
        team.finished.drop(task.id)
    team.tasks.put(task.id, task)
    if task.after or task.checks:
        dependencies.look_at_prerequisites(team, task)
    dependencies.follow_through(team, task)
    if task.priority == 1:
        SearchRequests(team).want("urgent task")
    if task.pinned_to in team.departed:
        _lift_pin(team, task)


def _open_again(team: Team, task: TaskState) -> None:
    assert task.closed is not None
    if task.ending == "completed":
        task.progress = 0.0
        task.reported_complexity = None
        task.returns_to = task.closed.analyst
    task.opened_serial = team.take_serial()
    task.ending = None
    task.closed = None
    _open(team, task)


def _end(
    team: Team, task: TaskState, ending: Ending, at: float, analyst: str | None, report: TaskCompleted | None = None
) -> None:
    task.ending = ending
    task.ended_serial = team.take_serial()
    task.closed = life_facts.life_of(team, task, at, analyst)
    if ending == "completed":
        task.closed = life_facts.completed(team, task, task.closed, report)
        lessons.learn(team, task)
        _credit(team, task)
    life_facts.note(team, task.closed)
    team.tasks.drop(task.id)
    team.finished.put(task.id, task)
    _clear_holder(task, at)
    task.hold = None
    task.next = 0
    dependencies.follow_through(team, task)


def _credit(team: Team, task: TaskState) -> None:
    """Count it towards its analyst's day, once they are on the team."""
    life = task.closed
    if life and life.analyst and life.analyst in team.analysts and task.credit is None:
        task.credit = str(team.take_serial())
        done = Done(
            type=task.type,
            complexity=life.complexity,
            precision=task.precision,
            scores=task.scores,
            group=task.group,
            incident=task.incident,
            analyst=life.analyst,
            at=life.ended,
            task=task.id,
        )
        team.done.put(task.credit, done)


def _lift_pin(team: Team, task: TaskState) -> None:
    task.lifted_pin = task.pinned_to
    task.pinned_to = None
    task.pin_declined = False
    task.next = 0
    team.touch(task)


def _clear_holder(task: TaskState, at: float) -> None:
    _leave_hand(task, at)
    task.holder = None
    task.returns_to = None
    task.also_with = None
    task.passed_over = ()


def _take_in_hand(task: TaskState, analyst: str, at: float) -> None:
    if task.in_hand_since is None:
        task.stretches = (*task.stretches[1 - _STRETCHES_KEPT :], Stretch(analyst, at))
    task.in_hand_since = at


def _leave_hand(task: TaskState, at: float) -> None:
    task.in_hand_since = None
    if task.stretches and task.stretches[-1].end is None:
        last = task.stretches[-1]
        task.stretches = (*task.stretches[:-1], Stretch(last.analyst, last.start, max(at, last.start)))


def _pass_hand(team: Team, task: TaskState, successor: TaskState, at: float) -> None:
    """From a whole to its first part, or back."""
    successor.holder = task.holder
    successor.returns_to = task.returns_to
    if task.holder and task.in_hand_since:
        _take_in_hand(successor, task.holder, at)
        hand = team.hands.get(task.holder)
        team.hands.put(task.holder, Hand(successor.id, hand.at if hand else at))


def _part_of(team: Team, task: TaskState, id_: str, share: float) -> TaskState:
    part = deepcopy(task)
    part.id = id_
    part.serial = team.take_serial()
    part.part_of = (*task.part_of, task.id)
    part.complexity = max(task.complexity_in_force * share, limits.LEAST_AMOUNT)
    part.share = max((task.share or 1) * share, limits.LEAST_AMOUNT)
    part.progress = 0.0
    part.reported_complexity = None
    part.shared = True  # the time that a part takes says little about a whole one
    part.stretches = ()
    part.checked_by = ()
    part.moves = 0
    _clear_holder(part, task.began)
    return part
