"""Splitting a task into parts that can go to different people."""

from copy import deepcopy

from scheduler.team.handlers.finding import about_one_task, is_closed
from scheduler.team.handlers.gates import refuse_a_circle
from scheduler.team.handlers.outcome import APPLIED, Outcome, ignored, rejected
from scheduler.team.handlers.tasks import check_room, close
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import Hand, Task
from scheduler.team.state.team import Team
from shared import events, limits
from shared.errors import quoted
from shared.task import leaders_of

_SMALLEST_SHARE = 1e-9  # a complexity must stay above 0


@about_one_task
def split(team: Team, task: Task, data: events.TaskSplit, when: Moment) -> Outcome:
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
        if refusal := refuse_a_circle(team, id_, (), leaders_of(task)):
            return refusal
    check_room(team, task.id, more=len(ids) - 1)
    share = max(task.complexity_in_force * (1 - task.progress) / len(ids), _SMALLEST_SHARE)
    parts = [_part(team, task, id_, share) for id_ in ids]
    _keep_in_hand(team, task, parts[0], when)
    for part in parts:
        team.tasks.put(part.id, part)
    task.ending = "split"
    task.parts = tuple(ids)
    close(team, task)
    return APPLIED


def _part(team: Team, task: Task, id_: str, complexity: float) -> Task:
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


def _keep_in_hand(team: Team, task: Task, part: Task, when: Moment) -> None:
    part.holder = task.holder
    part.returns_to = task.returns_to
    if task.holder and task.in_hand_since:
        part.in_hand_since = when.at
        hand = team.hands.get(task.holder)
        team.hands.put(task.holder, Hand(part.id, hand.at if hand else when.at))
