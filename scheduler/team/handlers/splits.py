"""Splitting a task into parts that can go to different people, and joining them again."""

from scheduler.team.handlers.outcome import APPLIED, Outcome, ignored, rejected
from scheduler.team.handlers.task_lookup import about_one_task, is_closed
from scheduler.team.handlers.task_rules import check_room, refuse_a_circle
from scheduler.team.handlers.tasks import opened
from scheduler.team.life import task_life
from scheduler.team.state.moment import Moment
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared import events, limits
from shared.errors import quoted
from shared.task import OFFSET_NAMES, TaskDetails, prerequisites_of

_LISTS = ("requires", "not_by", "after", "labels", "declined_by", "cleared", "earlier_makers", "makers", "passed")
_SINGLE = {*TaskDetails.model_fields, *OFFSET_NAMES, "day", "hold"} - {"complexity", *_LISTS}
_PIN = ("pinned_to", "next", "pin_declined", "lifted_pin")


@about_one_task
def split(team: Team, task: TaskState, data: events.TaskSplit, when: Moment) -> Outcome:
    ids = data.part_ids
    if task.ending:
        return ignored(f"{is_closed(task)}; only an open task can be split")
    for id_ in ids:
        if team.known(id_) or id_ in team.open_parts or len(id_) > limits.ID_CHARACTERS:
            return rejected(
                f"data.id: a part would get the id {quoted(id_)}, which is taken or too long;"
                " add the parts as new tasks"
            )
        if refusal := refuse_a_circle(team, id_, (), prerequisites_of(task)):
            return refusal
    check_room(team, task.id, more=len(ids) - 1)
    task_life.split(team, task, ids, when.at)
    return APPLIED


@about_one_task
def rejoined(team: Team, task: TaskState, data: events.TaskReopened, when: Moment) -> Outcome:
    if not task.parts:
        return ignored(f"task {quoted(task.id)} is not split", harmless=True)
    if stuck := [id_ for id_ in task.parts if id_ not in team.tasks or id_ in team.dependents]:
        return rejected(f"data.rejoin: part {quoted(stuck[0])} is closed, split or waited for; leave the task in parts")
    parts = [team.tasks[id_] for id_ in task.parts]
    for name in ("checks", "group", "pinned_to"):
        if len({getattr(part, name) for part in parts} - {None}) > 1:
            return rejected(f"data.rejoin: its parts differ in {name}; make them agree, or leave the task in parts")
    _take_from_parts(task, parts)
    pinned_to = task.pinned_to
    task_life.rejoin(team, task, when.at)
    return opened(team, task, pinned_to)


def _take_from_parts(task: TaskState, parts: list[TaskState]) -> None:
    """What was said of any part is said of the whole. Where they differ, the stricter holds, or else the first."""
    for name in _LISTS:
        setattr(task, name, tuple(dict.fromkeys(item for part in parts for item in getattr(part, name))))
    for name in _SINGLE:
        given = (value for part in parts if (value := getattr(part, name)) is not None)
        setattr(task, name, next(given, None))
    task.priority = min(part.priority for part in parts)
    task.due = min((part.due for part in parts if part.due), default=None)
    task.not_before = max((part.not_before for part in parts if part.not_before), default=None)
    pinned = next((part for part in parts if part.pinned_to), parts[0])
    for name in _PIN:
        setattr(task, name, getattr(pinned, name))
    for part in parts:
        task.stamps |= {aspect: at for aspect, at in part.stamps.items() if at > task.stamps.get(aspect, 0)}
