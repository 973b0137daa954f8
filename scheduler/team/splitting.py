"""Splitting a task into parts that can go to different people."""

from dataclasses import replace

from scheduler.team.records import Hand
from scheduler.team.state import Moment, Team
from scheduler.team.task_events import archive, check_room, find
from shared import events, limits
from shared.errors import BadInput, quoted


def split(team: Team, data: events.TaskSplit, when: Moment) -> None:
    """The parts share the work that is left. Whoever had begun the task keeps the first."""
    task, ids = find(team, data.id), data.part_ids
    if task.outcome:
        raise BadInput(f"data.id: task {quoted(task.id)} is {task.outcome} already; only an open task can be split")
    for id_ in ids:
        if id_ in team.tasks or id_ in team.finished or len(id_) > limits.ID_CHARACTERS:
            raise BadInput(
                f"data.id: a part would get the id {quoted(id_)}, which is taken or too long;"
                " add the parts as new tasks"
            )
    check_room(team, task.id, more=len(ids) - 1)
    share = max((task.reported_complexity or task.complexity) * (1 - task.progress) / len(ids), 1e-9)
    for number, id_ in enumerate(ids, start=1):
        part = replace(
            task, id=id_, serial=team.next_serial(), complexity=share, progress=0.0, reported_complexity=None,
            scores=dict(task.scores), declined_by=list(task.declined_by), stamps={}, moves=0, shared=True,
            holder=task.holder if number == 1 else None,
            in_hand_since=when.at if number == 1 and task.in_hand_since else None,
        )  # fmt: skip
        team.tasks.put(id_, part)
        if part.holder and part.in_hand_since:
            team.hands.put(part.holder, Hand(id_, team.hands[part.holder].at if part.holder in team.hands else when.at))
    task.outcome, task.parts = "split", ids
    archive(team, task)
