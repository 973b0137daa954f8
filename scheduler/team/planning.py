"""Planning: repair the published plan, and take from a search what beats that. It changes no state."""

from typing import NamedTuple

import numpy as np

from scheduler.kernel.layout import NOBODY
from scheduler.look_ahead.last_word import LookAhead
from scheduler.model.allocation import Allocation
from scheduler.model.instance import Assignments, Instance
from scheduler.model.repair import repair
from scheduler.team.arrays.task_columns import inertia_after
from scheduler.team.state.team import Team


class Plans(NamedTuple):
    wanted: Allocation
    publishable: Allocation  # as much of that as needs no manager's approval


def plan(
    team: Team, instance: Instance, ahead: LookAhead, found: Assignments | None = None, was_called_for: bool = False
) -> Plans:
    """`found` is a search's result. The state may have moved on since its snapshot."""
    repaired = repair(instance)
    if team.settings.review == "off":
        best = repaired
        if found is not None:
            searched = repaired.improved_by(repair(instance, instance.assignees_from(found)))
            best = ahead.better_of(repaired, searched, was_called_for)
        best = ahead.decided(best)
        return Plans(best, best)
    if team.settings.review == "moves":
        publishable = ahead.decided(_with_new_work_placed(repaired, found) if found else repaired)
        return Plans(_wanted(team, _as_published(team, publishable), found), publishable)
    publishable = Allocation.of(instance, np.where(instance.admitted, instance.incumbents, NOBODY))
    return Plans(_wanted(team, repaired, found), publishable)


def _with_new_work_placed(repaired: Allocation, found: Assignments) -> Allocation:
    instance = repaired.instance
    suggested = np.where(instance.incumbents >= 0, instance.incumbents, instance.assignees_from(found))
    return repaired.improved_by(repair(instance, suggested))


def _as_published(team: Team, allocation: Allocation) -> Allocation:
    """What is placed now is announced now, so a proposal to place it otherwise must be worth a move."""
    instance = allocation.instance
    placed = np.flatnonzero(allocation.assignees != instance.incumbents)
    instance.incumbents[placed] = allocation.assignees[placed]
    for t in placed.tolist():
        task = team.tasks[instance.task_ids[t]]
        if task.id in team.assignee:
            instance.tasks["inertia"][t] *= inertia_after(task.moves + 1) / inertia_after(task.moves)
    return allocation


def _wanted(team: Team, base: Allocation, found: Assignments | None) -> Allocation:
    wanted = base
    if pending := team.pending_proposal:
        # Proposed new work stays where the manager saw it. A proposed move stays only while it pays.
        proposed = _unless_refused(team, base, {task: move.taker for task, move in pending.moves.items()})
        new_work_only = np.where(base.instance.incumbents >= 0, base.assignees, proposed.assignees)
        wanted = Allocation.of(base.instance, new_work_only).improved_by(proposed)
    if found:
        wanted = wanted.improved_by(_unless_refused(team, base, found))
    return wanted


def _unless_refused(team: Team, base: Allocation, changes: Assignments) -> Allocation:
    """`base` with these changes, but none that a manager has just refused: the same task, or the same two people."""
    pairs = {(refusal.giver, refusal.taker) for refusal in team.refusals.values() if refusal.giver}
    kept = {
        task: taker
        for task, taker in changes.items()
        if task not in team.refusals and (team.assignee.get(task), taker) not in pairs
    }
    suggested = base.instance.assignees_from(kept)
    return repair(base.instance, np.where(suggested >= 0, suggested, base.assignees))
