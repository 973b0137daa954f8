"""Splitting a task into parts that can go to different people."""

from scheduler.team.handlers.tasks import check_room, close, find
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import Hand, Task
from scheduler.team.state.team import Team
from shared import events, limits
from shared.errors import BadInput, quoted

_SMALLEST_SHARE = 1e-9  # a complexity must stay above 0


def split(team: Team, data: events.TaskSplit, when: Moment) -> None:
    """The parts share the work that is left. Whoever had begun the task keeps the first."""
    task = find(team, data.id)
    ids = data.part_ids
    if task.ending:
        raise BadInput(f"data.id: task {quoted(task.id)} is {task.ending} already; only an open task can be split")
    for id_ in ids:
        if id_ in team.tasks or id_ in team.finished or len(id_) > limits.ID_CHARACTERS:
            raise BadInput(
                f"data.id: a part would get the id {quoted(id_)}, which is taken or too long;"
                " add the parts as new tasks"
            )
    check_room(team, task.id, more=len(ids) - 1)
    share = max(task.complexity_in_force * (1 - task.progress) / len(ids), _SMALLEST_SHARE)
    parts = [_part(team, task, id_, share) for id_ in ids]
    _keep_in_hand(team, task, parts[0], when)
    for part in parts:
        team.tasks.put(part.id, part)
    task.ending = "split"
    task.parts = ids
    close(team, task)


def _part(team: Team, task: Task, id_: str, complexity: float) -> Task:
    fresh = {
        "id": id_,
        "serial": team.take_serial(),
        "complexity": complexity,
        "progress": 0.0,
        "reported_complexity": None,
        "stamps": {},
        "moves": 0,
        "shared": True,  # the time that a part takes says little about a whole one
    }
    part = task.model_copy(update=fresh, deep=True)
    part.put_down()
    return part


def _keep_in_hand(team: Team, task: Task, part: Task, when: Moment) -> None:
    part.holder = task.holder
    if task.holder and task.in_hand_since:
        part.in_hand_since = when.at
        hand = team.hands.get(task.holder)
        team.hands.put(task.holder, Hand(part.id, hand.at if hand else when.at))
