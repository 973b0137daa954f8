"""A further task of an incident, done by someone who has done one already."""

from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared.units import HOUR

_REMEMBERED_FOR = 12 * HOUR  # about the shift, for which the plan counts on it


def share_for(team: Team, task: TaskState, analyst: str | None, at: float) -> float:
    """Of the task's usual time, that it takes them."""
    if task.incident is None or task.checks or analyst is None:
        return 1.0
    task_type = team.type_in_force(task.type)
    for id_, done in reversed(team.done_by.get(analyst, {}).items()):
        is_earlier = task.credit is None or int(id_) < int(task.credit)
        if task_type and done.incident == task.incident and is_earlier and done.at > at - _REMEMBERED_FOR:
            return task_type.repeat_share
    return 1.0
