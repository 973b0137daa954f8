"""Why a task left one person and went to another, as far as that can be said without trying everyone else."""

from typing import Literal

from scheduler.model.shifts import within
from scheduler.team.life.breaches import why_barred
from scheduler.team.state.team import Team
from shared.plan import Change
from shared.problem import UNRATED

# Revisions of release 2 were archived with "relief" for a decline.
AssignmentReason = Literal["pinned", "started", "returned", "relief", "owner", "quick", "likes", "free"]
LeavingReason = Literal["left", "absent", "declined", "barred", "unskilled", "not_started", "approved", "undone"]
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
        "owner": analyst in team.group_of(task).owners,
        "quick": profile.efficiency_at(task.type) >= _QUICK,
        "likes": profile.rating_of(task.type) > UNRATED,
        "free": team.queues[analyst][0] == task.id,
    }
    return [reason for reason, is_so in holds.items() if is_so]


def leaving_reason(team: Team, change: Change, cause: str) -> LeavingReason | None:
    """None if its giver could have kept it."""
    giver = change["from"]
    task = team.tasks.get(change["task"])
    if giver is None or task is None:
        return None
    analyst = team.analysts.get(giver)
    if analyst is None:
        return "left"
    holds: dict[LeavingReason, bool] = {
        "declined": giver in task.declined_by,
        "barred": why_barred(team, task, giver, team.now) is not None,
        "unskilled": not analyst.profile.efficiency_at(task.type),
        "absent": not within(analyst.hours.windows(team.now, team.rest), (team.now, team.now + 1)),
        "undone": cause == "undo",
        "approved": cause == "approval",
        "not_started": giver in task.passed_over,
    }
    return next((reason for reason, is_so in holds.items() if is_so), None)
