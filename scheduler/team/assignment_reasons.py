"""Why a task went to the person that it did, as far as that can be said without trying everyone else."""

from typing import Literal

from scheduler.team.state.team import Team
from shared.plan import Change
from shared.problem import UNRATED

AssignmentReason = Literal["pinned", "started", "returned", "relief", "owner", "quick", "likes", "free"]
_QUICK = 1.1  # times the usual speed


def assignment_reasons(team: Team, change: Change) -> list[AssignmentReason]:
    """Asked once the change is published."""
    analyst = change["to"]
    task = team.tasks.get(change["task"])
    if analyst is None or task is None:
        return []
    if task.pinned_to == analyst:
        return ["pinned"]
    if analyst in (task.holder, task.returns_to):
        return ["started" if task.in_hand_since else "returned"]
    profile = team.analysts[analyst].profile
    holds: dict[AssignmentReason, bool] = {
        "relief": change["from"] in task.declined_by,
        "owner": analyst in team.group_of(task).owners,
        "quick": profile.efficiency_at(task.type) >= _QUICK,
        "likes": profile.rating_of(task.type) > UNRATED,
        "free": team.queues[analyst][0] == task.id,
    }
    return [ground for ground, is_so in holds.items() if is_so]
