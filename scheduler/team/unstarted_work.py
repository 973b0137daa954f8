"""Noticing urgent work that nobody starts, and getting it to someone who will."""

import numpy as np

from scheduler.model.allocation import Allocation
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.search_requests import SearchRequests
from scheduler.team.state.records import Unstarted
from scheduler.team.state.team import Team
from shared.units import MINUTE

_PATIENCES_TO_HAND_ON = 2  # the warning comes after one, which leaves a manager time to ask


def watch(mirror: Mirror, allocation: Allocation) -> None:
    team = mirror.team
    if not team.ledger.counts.reports_starts:
        return
    _note_heads(team, allocation)
    for analyst in kept_waiting(mirror, team.now, _PATIENCES_TO_HAND_ON):
        task = team.tasks[team.unstarted[analyst].task]
        if analyst not in task.passed_over and not task.pinned_to and _someone_is_free(team, allocation, task.id):
            task.passed_over += (analyst,)  # a cost, so the move is searched for and reviewed like any other
            team.tasks.touch(task.id)
            SearchRequests(team).want("not started")


def kept_waiting(mirror: Mirror, now: float, patiences: float = 1) -> list[str]:
    """Those who have been at work for that long with an urgent task first in their queue, and have not begun it."""
    team = mirror.team
    patience = patiences * team.settings.patience_minutes * MINUTE
    analysts = sorted(analyst for analyst, head in team.unstarted.items() if head.since <= now - patience)
    analysts = [analyst for analyst in analysts if analyst in mirror.staff.index]
    if not analysts:
        return []
    rows = np.array([mirror.staff.index[analyst] for analyst in analysts], np.int32)
    worked = mirror.shift_arrays.worked(rows, np.array([team.unstarted[analyst].since for analyst in analysts]), now)
    return [analyst for analyst, seconds in zip(analysts, worked, strict=True) if seconds >= patience]


def _note_heads(team: Team, allocation: Allocation) -> None:
    instance = allocation.instance
    heads = allocation.heads()
    heads = heads[(instance.priorities[heads] == 1) & ~instance.tasks["started"][heads]]
    analysts = [instance.staff.ids[row] for row in allocation.assignees[heads].tolist()]
    for analyst in team.unstarted.keys() - analysts:
        team.unstarted.drop(analyst)
    for analyst, task in zip(analysts, instance.task_ids[heads].tolist(), strict=True):
        known = team.unstarted.get(analyst)
        if known is None or known.since > team.now:
            team.unstarted.put(analyst, Unstarted(task, team.now))
        elif known.task != task:
            # One urgent task passing another is no sign of life.
            is_still_waiting = known.task in team.tasks and team.assignee.get(known.task) == analyst
            team.unstarted.put(analyst, Unstarted(task, known.since if is_still_waiting else team.now))


def _someone_is_free(team: Team, allocation: Allocation, id_: str) -> bool:
    instance = allocation.instance
    is_free = instance.shifts.at_work()
    is_free[allocation.assignees[instance.tasks["in_hand"]]] = False
    able = instance.able(instance.task_index[id_])
    free = {instance.staff.ids[row] for row in able[is_free[able]].tolist()}
    return bool(free - team.unstarted.keys() - set(team.tasks[id_].passed_over))
