"""Splitting a task into parts that can go to different people, and joining them again."""

from copy import deepcopy

from scheduler.team.handlers import tasks
from scheduler.team.handlers.dependencies import refuse_a_circle
from scheduler.team.handlers.outcome import APPLIED, Outcome, ignored, rejected
from scheduler.team.handlers.task_lookup import about_one_task, is_closed
from scheduler.team.handlers.trail_facts import life_of
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import Hand, TaskState
from scheduler.team.state.team import Team
from shared import events, limits
from shared.errors import quoted
from shared.task import prerequisites_of

_SMALLEST_SHARE = 1e-9  # a complexity must stay above 0


@about_one_task
def split(team: Team, task: TaskState, data: events.TaskSplit, when: Moment) -> Outcome:
    """The parts share the work that is left. Whoever had begun the task keeps the first."""
    ids = data.part_ids
    if task.ending:
        return ignored(f"{is_closed(task)}; only an open task can be split")
    for id_ in ids:
        if id_ in team.tasks or id_ in team.finished or id_ in team.open_parts or len(id_) > limits.ID_CHARACTERS:
            return rejected(
                f"data.id: a part would get the id {quoted(id_)}, which is taken or too long;"
                " add the parts as new tasks"
            )
        if refusal := refuse_a_circle(team, id_, (), prerequisites_of(task)):
            return refusal
    tasks.check_room(team, task.id, more=len(ids) - 1)
    share = max(task.complexity_in_force * (1 - task.progress) / len(ids), _SMALLEST_SHARE)
    parts = [_part(team, task, id_, share) for id_ in ids]
    _keep_in_hand(team, task, parts[0], when)
    for part in parts:
        team.tasks.put(part.id, part)
    task.ending = "split"
    task.parts = tuple(ids)
    tasks.close(team, task, life_of(team, task, when.at))
    return APPLIED


def reopened(team: Team, data: events.TaskReopened, when: Moment) -> Outcome:
    return (_rejoined if data.rejoin else tasks.reopened)(team, data, when)


@about_one_task
def _rejoined(team: Team, task: TaskState, data: events.TaskReopened, when: Moment) -> Outcome:
    """The whole is as it was, with the progress of its parts. They are forgotten, so it can be split again."""
    if not task.parts:
        return ignored(f"task {quoted(task.id)} is not split", harmless=True)
    if stuck := [id_ for id_ in task.parts if id_ not in team.tasks or id_ in team.dependents]:
        return rejected(f"data.rejoin: part {quoted(stuck[0])} is closed, split or waited for; leave the task in parts")
    parts = [team.tasks[id_] for id_ in task.parts]
    task.progress += (1 - task.progress) * sum(part.progress for part in parts) / len(parts)
    task.worked_by = tuple(dict.fromkeys(analyst for part in parts for analyst in part.worked_by))
    task.hold = parts[0].hold
    task.ending = None
    task.parts = ()
    _keep_in_hand(team, parts[0], task, when)
    for part in parts:
        team.tasks.drop(part.id)
    team.finished.drop(task.id)
    return tasks.open_up(team, task)


def _part(team: Team, task: TaskState, id_: str, complexity: float) -> TaskState:
    part = deepcopy(task)
    part.id = id_
    part.serial = team.take_serial()
    part.complexity = complexity
    part.progress = 0.0
    part.reported_complexity = None
    part.part_of = (*task.part_of, task.id)
    part.moves = 0
    part.shared = True  # the time that a part takes says little about a whole one
    part.put_down()
    return part


def _keep_in_hand(team: Team, task: TaskState, part: TaskState, when: Moment) -> None:
    part.holder = task.holder
    part.returns_to = task.returns_to
    if task.holder and task.in_hand_since:
        part.in_hand_since = when.at
        hand = team.hands.get(task.holder)
        team.hands.put(task.holder, Hand(part.id, hand.at if hand else when.at))
