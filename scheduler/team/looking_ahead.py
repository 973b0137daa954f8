"""A live team's decisions on days with funds or chains, which the look-ahead has the last word on."""

from collections.abc import Mapping
from functools import cached_property
from typing import TypeVar

import numpy as np

from scheduler.kernel.layout import NOBODY
from scheduler.look_ahead.deciding import Decider
from scheduler.look_ahead.futures import Futures, is_surely_better
from scheduler.look_ahead.rules import is_decided_ahead
from scheduler.model.allocation import Allocation
from scheduler.model.instance import Instance
from scheduler.model.repair import repair
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.expectations import expectations_of
from scheduler.team.state.table import Table
from scheduler.team.state.team import Team

V = TypeVar("V")
# The budget is a count, so that the same events give the same plan on any machine.
_JOBS_A_SECOND = 5_000_000  # that one core plays
_MOST_JOBS = 200_000  # in one step
_FEWEST_FUTURES = 16
_MOST_FUTURES = 48
_PLAYS_WANTED = 12  # enough for the funds' order and one person's start
_FEWEST_PLAYS = 4
_MOST_FREE = 50  # people who are chosen for in one step
_DAYS_BORROWED = 4
_DEEP_BACKLOG = Mirror.shelves_from  # the plan must not depend on whether some of it is on the shelf


class LookAhead:
    """For one step. It does nothing on other days, or where there are too many tasks to play within its budget."""

    def __init__(self, team: Team, instance: Instance) -> None:
        self._team = team
        self._instance = instance
        self._offsets = dict(team.fund_offsets)
        self.has_decided = False
        settings = team.settings
        self._budget = _MOST_JOBS
        if settings.search_generations is None:
            self._budget = min(int(settings.search_seconds * _JOBS_A_SECOND), _MOST_JOBS)
        can_afford = len(instance.tasks) * _FEWEST_FUTURES * _FEWEST_PLAYS <= self._budget
        can_afford &= instance.backlog is None and len(team.deferred) < _DEEP_BACKLOG
        self._is_on = can_afford and settings.review != "all" and is_decided_ahead(instance)
        if not self._is_on:
            instance.up_next.clear()
            self._offsets.clear()

    def better_of(self, standing: Allocation, searched: Allocation, was_called_for: bool) -> Allocation:
        """A search that only drift started must prove its moves. One that a change called for need only do no harm."""
        is_moved = (searched.assignees != standing.assignees) & (self._instance.incumbents != NOBODY)
        if not (self._is_on and is_moved.any()):
            return searched
        futures = self._futures
        before, after = (futures.play(futures.choices_of(each, self._offsets)).costs for each in (standing, searched))
        evidence = self._instance.staff.tuning.search_evidence
        if was_called_for:
            return standing if is_surely_better(before, after, evidence) else searched
        return searched if is_surely_better(after, before, evidence) else standing

    def decided(self, allocation: Allocation) -> Allocation:
        instance = self._instance
        if not self._is_on:
            return allocation
        is_new = instance.movable & (instance.incumbents == NOBODY)
        self._drop_outdated_choices(allocation, is_urgent_work_new=bool((instance.priorities[is_new] == 1).any()))
        allocation = Allocation(instance, allocation.queues)  # whose order is yet to be worked out
        free = self._free(allocation)
        if not (free or is_new.any()):
            return allocation
        futures = self._futures
        decision = Decider(futures, allocation, self._offsets, self._budget // futures.scene.draws.size).decide(free)
        instance.up_next.update(decision.starts)
        self._offsets = decision.offsets
        self.has_decided = True
        return repair(instance, decision.assignees)

    def keep(self) -> None:
        """Once the plan that it decided on is published."""
        instance = self._instance
        if instance.up_next or self._team.up_next:
            starts = {instance.staff.ids[analyst]: instance.task_ids[t] for analyst, t in instance.up_next.items()}
            _set_to(self._team.up_next, starts)
        _set_to(self._team.fund_offsets, self._offsets)

    @cached_property
    def _futures(self) -> Futures:
        team = self._team
        instance = self._instance
        expected = expectations_of(team, instance, team.now, _DAYS_BORROWED)
        jobs = len(instance.tasks) + max(map(len, expected.days), default=0)
        count = min(max(self._budget // (jobs * _PLAYS_WANTED), _FEWEST_FUTURES), _MOST_FUTURES)
        # Other luck each time, or the funds' order would come to suit one set of futures.
        return Futures(instance, expected, count // 2 * 2, seed=team.ledger.counts.applied)

    def _drop_outdated_choices(self, allocation: Allocation, is_urgent_work_new: bool) -> None:
        """Otherwise, what someone was told to start stays first until they do."""
        instance = self._instance
        heads = set(allocation.heads().tolist())
        for analyst, t in list(instance.up_next.items()):
            stands = t in heads and allocation.assignees[t] == analyst and not instance.tasks["in_hand"][t]
            if not stands or (is_urgent_work_new and instance.priorities[t] > 1):
                del instance.up_next[analyst]

    def _free(self, allocation: Allocation) -> list[int]:
        """Those at work who have nothing in hand or chosen for them, and could start something."""
        instance = self._instance
        tasks = instance.tasks
        has_work = allocation.queues.length > 0
        has_work[[instance.staff.index[analyst] for analyst in allocation.could_help()]] = True
        is_free = instance.shifts.at_work() & has_work
        is_free[allocation.assignees[(tasks["in_hand"] | (tasks["next"] > 0)) & (allocation.assignees >= 0)]] = False
        is_free[list(instance.up_next)] = False
        free: list[int] = np.flatnonzero(is_free)[:_MOST_FREE].tolist()
        return free


def _set_to(table: Table[V], values: Mapping[str, V]) -> None:
    for id_ in table.keys() | values.keys():
        if table.get(id_) != values.get(id_):
            table.put_or_drop(id_, values.get(id_))
