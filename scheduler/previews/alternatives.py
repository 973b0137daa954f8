"""Why this analyst: the task pinned to each of the others in turn, on a copy, by the very code that a pin runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from typing import Any

import numpy as np

from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.forecast.summary import well_being
from scheduler.forecast.timetable import Timetable
from scheduler.kernel.layout import MEAN
from scheduler.kernel.soft_rule_costs import ALREADY_ON_IT
from scheduler.model.allocation import Allocation
from scheduler.model.instance import Instance
from scheduler.model.obstacles import why_not
from scheduler.previews.fund_changes import chances_by_fund, fund_changes
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.handlers.holds import why_not_ready
from scheduler.team.handlers.pins import pin
from scheduler.team.looking_ahead import keep_decisions, look_ahead
from scheduler.team.planning import plan
from scheduler.team.state.moment import Moment
from scheduler.team.state.table import Table
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared.board import Alternative

_TASKS_SCORED = 2_000_000  # past this, only the analysts with most time to spare are tried
_PLAYED_OUT = 10  # the best so many are given chances, since each costs a forecast


def alternatives(copy: Mirror, now: float, id_: str, only: str | None = None) -> list[Alternative]:
    """Best first, then those who cannot take it."""
    team = copy.team
    task = team.tasks[id_]
    standing = ShiftForecast(copy, now)
    funds = chances_by_fund(standing)
    before = _publishable(copy, now)
    instance = before.instance
    obstacles = why_not(instance.model, instance.task_index[id_])
    spare = instance.available - before.sums(MEAN)
    able: list[Alternative] = []
    unable = []
    team.ledger.counts.applied += 1  # as the pin would, which decides the luck that the look-ahead chooses by
    for row in np.argsort(-spare, kind="stable").tolist():
        analyst = instance.staff.ids[row]
        if only not in (None, analyst):
            continue
        if obstacles[row]:
            unable.append(Alternative(analyst=analyst, cannot=obstacles[row]))
        elif len(able) * len(team.tasks) < _TASKS_SCORED or analyst == team.assignee.get(id_):
            with _pinned(copy, now, task, analyst) as after:
                able.append(_compared(before, after, id_, row))
            able[-1].notes = _notes(team, task, instance, row, now)
    able.sort(key=lambda a: (-round(a.objective_change or 0, 9), not a.current, a.analyst))

    for place, alternative in enumerate(able):
        if place < _PLAYED_OUT or alternative.current:
            with _pinned(copy, now, task, alternative.analyst) as after:
                forecast = ShiftForecast(copy, now, allocation=after)
                _add_chances(alternative, id_, standing, forecast)
                alternative.funds = fund_changes(funds, forecast)
    return able + unable


def _publishable(mirror: Mirror, now: float) -> Allocation:
    instance = mirror.instance(now)
    return plan(mirror.team, instance, look_ahead(mirror.team, instance)).publishable


@contextmanager
def _pinned(copy: Mirror, now: float, task: TaskState, analyst: str) -> Iterator[Allocation]:
    """The plan that the pin would publish. Afterwards, what the look-ahead decided is taken back."""
    team = copy.team
    decided: list[tuple[Table[Any], dict[str, Any]]] = [
        (each, dict(each)) for each in (team.up_next, team.fund_offsets)
    ]
    team.tasks.put(task.id, deepcopy(task))
    pin(team, team.tasks[task.id], analyst, Moment(now, now))
    instance = copy.instance(now)
    ahead = look_ahead(team, instance)
    publishable = plan(team, instance, ahead).publishable
    keep_decisions(copy.team, ahead)
    yield publishable
    for table, values in decided:
        for key in table.keys() | values.keys():
            table.put_or_drop(key, values.get(key))


def _compared(before: Allocation, after: Allocation, id_: str, row: int) -> Alternative:
    return Alternative(
        analyst=before.instance.staff.ids[row],
        current=bool(before.assignees[before.instance.task_index[id_]] == row),
        log_utility_change=after.log_utility - before.log_utility,
        objective_change=after.objective - before.objective,
        end_seconds=after.outlook["end"].item(after.instance.task_index[id_]) or None,
        well_being_change=np.nan_to_num(well_being(after)[row]) - np.nan_to_num(well_being(before)[row]),
        defers=sorted(_deferred(after) - _deferred(before)),
    )


def _add_chances(alternative: Alternative, id_: str, before: ShiftForecast, after: ShiftForecast) -> None:
    instance = after.allocation.instance
    t = instance.task_index[id_]
    row = instance.staff.index[alternative.analyst]
    had, has = (each.prospects.all_finished(each.allocation.assignees == row) for each in (before, after))
    alternative.probability = after.prospects.finished.item(t)
    alternative.completion_change = has - had
    alternative.end_seconds = Timetable(after).times(t)[1] or None


def _notes(team: Team, task: TaskState, instance: Instance, row: int, now: float) -> list[str]:
    analyst = instance.staff.ids[row]
    owners = team.group_of(task).owners
    record = instance.tasks[instance.task_index[task.id]]
    soft_rules = instance.model.soft_rules[record["soft_from"] : record["soft_to"]]
    is_on_it = (soft_rules["distance"][soft_rules["analyst"] == row] == ALREADY_ON_IT).any()
    notes = {
        "is its fund's first owner": analyst in owners[:1],
        "is one of its fund's owners": analyst in owners[1:],
        "is already on its fund today": is_on_it,
        "is the only one who could check it afterwards": row in instance.soft_rules.only_checkers.get(task.id, ()),
        "had it, and did not start": analyst in task.passed_over,
        "had it before it was set aside": analyst == task.returns_to,
        "would get it only once it is ready": why_not_ready(task, now),
    }
    return [note for note, is_so in notes.items() if is_so]


def _deferred(allocation: Allocation) -> set[str]:
    return set(allocation.instance.task_ids[allocation.assignees < 0])
