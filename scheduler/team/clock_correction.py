"""The server's clock was ahead, and has been put right. Nothing that has happened may stay dated in the future."""

from typing import Any

from msgspec.structs import replace

from scheduler.team import attendance
from scheduler.team.state.ledger import ClockCorrection
from scheduler.team.state.table import Table
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared.units import DAY, MINUTE

LEAST_CORRECTION = MINUTE  # a smaller one, such as servers' clocks differ by, does no harm
_TOLD_FOR = DAY


def follow_correction(team: Team, wall: float) -> None:
    """Before the step's events, so that they come after all that was done while the clock was wrong."""
    clock = team.ledger.clock
    if clock.correction and clock.correction.at + _TOLD_FOR <= wall:
        clock.correction = None
    if team.settings.clock != "wall" or clock.now - wall < LEAST_CORRECTION:
        return
    clock.correction = ClockCorrection(at=wall, read=clock.now)
    for refusal_id, refusal in team.refusals.items():
        refusal.until = min(refusal.until, wall + max(refusal.until - clock.now, 0))
        team.refusals.touch(refusal_id)
    dated: list[Table[Any]] = [team.done, team.hands, team.breaches, team.stale_checks]
    for table in dated:
        for id_, record in list(table.items()):
            if record.at > wall:
                record.at = wall
                table.touch(id_)
    for task in team.tasks.values():
        _bring_back(task, wall)
        team.tasks.touch(task.id)
    for analyst in team.analysts.values():
        # The hours that the leap passed over were counted as worked.
        attendance.count_again_from(analyst, wall)
        attendance.count(team, analyst, wall, clock.now)


def _bring_back(task: TaskState, now: float) -> None:
    task.arrived = min(task.arrived, now)
    task.reopened = task.reopened and min(task.reopened, now)
    task.in_hand_since = task.in_hand_since and min(task.in_hand_since, now)
    task.stretches = tuple(
        replace(stretch, start=min(stretch.start, now), end=stretch.end and min(stretch.end, now))
        for stretch in task.stretches
    )
    if task.hold:
        task.hold.since = min(task.hold.since, now)
