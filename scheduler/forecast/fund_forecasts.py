"""Each fund as it is shown, with what would help one that may miss its cut-off."""

import math
from collections import defaultdict

import numpy as np

from scheduler.forecast.fund_chances import FundChance, fund_chances
from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.kernel import layout
from scheduler.kernel.layout import Array
from scheduler.model.allocation_warnings import AT_RISK_BELOW
from scheduler.model.instance import Instance
from scheduler.model.obstacles import takers
from shared.errors import some_of
from shared.fields import moment
from shared.forecast import GroupForecast
from shared.units import MINUTE

_MOST_ADVISED = 50  # groups, the most at risk first
_REMEDIES = {
    layout.ON_HOLD: "Chase what these wait on, and resume them: {}.",
    layout.NOT_PERMITTED: "Qualify someone for these, or change their rules: {}.",
    layout.DECLINED: "Pin these, which everyone able has declined: {}.",
    layout.NO_SKILL: "Find someone with the skill for {}.",
    layout.UNKNOWN_TYPE: "Set up the type of {}.",
    layout.PINNED_ANALYST_ABSENT: "Unpin these from someone who is out: {}.",
    layout.NO_ONE_AVAILABLE: "Bring in someone who may do {}.",
    layout.TOO_LONG: "Split these, which nobody has time for whole: {}.",
    layout.OVERLOAD: "Add time, or escalate these, for which there is no room: {}.",
    layout.ADMITTED: "Approve the proposal that gives out {}.",
}


def groups_of(forecast: ShiftForecast) -> list[GroupForecast]:
    """The most at risk first."""
    funds = [_Fund(forecast, fund) for fund in fund_chances(forecast).values()]
    prerequisites = _prerequisites_by_dependent(forecast.allocation.instance)
    return [fund.document(prerequisites if place < _MOST_ADVISED else None) for place, fund in enumerate(funds)]


class _Fund:
    def __init__(self, forecast: ShiftForecast, fund: FundChance) -> None:
        self._forecast = forecast
        self._instance = forecast.allocation.instance
        self._group = fund.group
        self.id = fund.id
        self.due = fund.due
        self._open = fund.open
        self.tasks = fund.tasks
        self._left_over = sum(forecast.team.tasks[id_].day is not None for id_ in self._instance.task_ids[self.tasks])
        self._ends = fund.ends
        self.chance = fund.chance

    def document(self, prerequisites: dict[int, list[int]] | None) -> GroupForecast:
        usual_end = float(np.sort(self._ends)[len(self._ends) // 2])
        is_at_risk = self.chance is not None and self.chance < AT_RISK_BELOW
        return GroupForecast(
            id=self.id,
            name=self._group.name,
            due=None if self._group.due is None else moment(self._group.due),
            open=self._open,
            left_over=self._left_over,
            expected_finish=moment(round(self._forecast.now + usual_end)) if 0 < usual_end < math.inf else None,
            on_time_probability=self.chance,
            would_help=self._remedies(prerequisites, usual_end) if is_at_risk and prerequisites is not None else [],
            owners=list(self._group.owners),
            requires=list(self._group.requires),
        )

    def _remedies(self, prerequisites: dict[int, list[int]], usual_end: float) -> list[str]:
        instance = self._instance
        assignees = self._forecast.allocation.assignees
        needed = _with_their_prerequisites(self.tasks.tolist(), prerequisites)
        remedies = []
        for reason, remedy in _REMEDIES.items():
            if len(stuck := needed[(assignees[needed] < 0) & (instance.reasons[needed] == reason)]):
                remedies.append(remedy.format(some_of(instance.task_ids[stuck])))
        unknown = {
            prerequisite for id_ in instance.task_ids[needed] for prerequisite in instance.links.unknown.get(id_, ())
        }
        if unknown:
            remedies.append(f"Send these, which it waits for, or correct the ids: {some_of(sorted(unknown))}.")
        team = self._forecast.team
        waited_for = {id_ for each in instance.task_ids[needed] for id_ in (each, *team.tasks[each].waits_for)}
        if stale := sorted(waited_for & team.stale_checks.keys()):
            remedies.append(f"Reopen or cancel these checks, whose work has changed: {some_of(stale)}.")
        blocked = needed[instance.reasons[needed] == layout.BLOCKED]
        _, one_of_each = np.unique(instance.tasks["pool"][blocked], return_index=True)
        if untakeable := [t for t in blocked[one_of_each] if not takers(instance.model, [t]).any()]:
            remedies.append(f"Bring in or qualify someone who may do {some_of(instance.task_ids[untakeable])}.")
        return remedies + self._ways_to_gain_time(needed, usual_end)

    def _ways_to_gain_time(self, needed: Array, usual_end: float) -> list[str]:
        instance = self._instance
        allocation = self._forecast.allocation
        queued = needed[allocation.assignees[needed] >= 0]
        if not len(queued):
            return [] if len(needed) else ["Keep people free for its work that is still to arrive."]
        tightest = queued[np.argmax(allocation.outlook["end"][queued] - instance.tasks["due"][queued])]
        id_ = instance.task_ids[tightest]
        wait = allocation.outlook["start"][tightest]
        lead = f"It is about {_minutes(usual_end - self.due)} short. " if self.due < usual_end < math.inf else ""
        if wait >= MINUTE:
            return [f"{lead}{id_} waits {_minutes(wait)} to start: put it next, or give it to someone who is free."]
        return [f"{lead}The tightest task is {id_}: split it, so that two can work on it."]


def _prerequisites_by_dependent(instance: Instance) -> dict[int, list[int]]:
    prerequisites = defaultdict(list)
    for dependent, prerequisite, _ in instance.links.pairs.tolist():
        prerequisites[dependent].append(prerequisite)
    return prerequisites


def _with_their_prerequisites(tasks: list[int], prerequisites: dict[int, list[int]]) -> Array:
    seen = set(tasks)
    for t in tasks:
        further = set(prerequisites.get(t, ())) - seen
        seen |= further
        tasks.extend(further)
    return np.array(sorted(seen), int)


def _minutes(seconds: float) -> str:
    return f"{math.ceil(seconds / MINUTE):,} min"
