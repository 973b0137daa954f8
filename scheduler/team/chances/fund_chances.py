"""Whether each fund will make its cut-off. Every figure for that which anyone is shown comes from here."""

import math

import numpy as np

from scheduler.kernel.layout import Array, Floats
from scheduler.team.chances.played_plan import PlayedPlan
from scheduler.team.expectations import group_numbers
from scheduler.team.state.records import GroupState

_SURE = 0.95


class FundChance:
    def __init__(self, forecast: PlayedPlan, id_: str, number: int, tasks: Array) -> None:
        self._instance = forecast.allocation.instance
        self.group = forecast.team.groups.get(id_) or GroupState()
        self.id = id_
        self.due = math.inf if self.group.due is None else self.group.due - forecast.now
        self.open = len(tasks)
        self.tasks = tasks[self._instance.stated_due[tasks] <= self.due]  # one with a later time of its own can wait
        playings = forecast.playings
        self.ends: Floats = np.maximum(
            playings.ends[:, self.tasks].max(axis=1, initial=0), playings.arrivals_ends[:, number]
        )
        self.chance = self._chance()

    def _chance(self) -> float | None:
        if self.due == math.inf or (self.due <= 0 and not len(self.tasks)):
            return None
        chance = float((self.ends <= self.due).mean())
        pressing = self._instance.tasks["pressing"][self.tasks]
        is_left_to_a_later_shift = self.due > self._instance.shifts.ends().max(initial=0) and not pressing.any()
        return None if is_left_to_a_later_shift and chance < _SURE else chance


def fund_chances(forecast: PlayedPlan) -> dict[str, FundChance]:
    """By id, the most at risk first."""
    instance = forecast.allocation.instance
    numbers = group_numbers(forecast.team, instance)
    if not numbers:
        return {}
    by_group = np.argsort(instance.tasks["group"], kind="stable")
    members = np.split(by_group, np.searchsorted(instance.tasks["group"][by_group], range(1, len(numbers) + 1)))
    funds = [FundChance(forecast, id_, number, members[number]) for id_, number in numbers.items()]
    funds = [fund for fund in funds if fund.id not in forecast.team.removed_groups]
    funds.sort(key=lambda fund: (fund.chance is None, fund.chance, not len(fund.tasks), fund.due, fund.id))
    return {fund.id: fund for fund in funds}
