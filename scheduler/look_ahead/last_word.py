"""On days with funds or chains, the look-ahead has the last word on a plan."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from scheduler.kernel.layout import NOBODY, Floats, Ints
from scheduler.look_ahead.budget import Allowance, allowance, most_free
from scheduler.look_ahead.deciding import Decider
from scheduler.look_ahead.expectations import Expectations
from scheduler.look_ahead.futures import Futures, is_surely_better
from scheduler.look_ahead.rules import is_decided_ahead
from scheduler.model.allocation import Allocation
from scheduler.model.instance import Instance
from scheduler.model.parts import without_inert_tasks
from scheduler.model.repair import repair


class LookAhead:
    """For one moment. It does nothing on other days."""

    def __init__(
        self,
        instance: Instance,
        offsets: Mapping[str, float],
        expect: Callable[[Instance], Expectations],
        seed: int,
        seconds: float,
    ) -> None:
        self.instance = instance
        self.is_on = is_decided_ahead(instance)
        self.offsets = dict(offsets) if self.is_on else {}
        self.has_decided = False
        self._expect = expect
        self._seed = seed
        self._seconds = seconds
        self._plays_made = 0
        if not self.is_on:
            instance.up_next.clear()

    def best_of(self, plans: Sequence[Allocation]) -> Allocation:
        """The first, unless another is surely better."""
        best = plans[0]
        if not self.is_on or not 1 < len(plans) <= self._plays_left:
            return best
        lowest = self._costs(best)
        for plan in plans[1:]:
            if is_surely_better(costs := self._costs(plan), lowest, self.instance.staff.tuning.evidence):
                best = plan
                lowest = costs
        return best

    def better_of(self, standing: Allocation, searched: Allocation, was_called_for: bool) -> Allocation:
        """A search that only drift started must prove its moves. One that a change called for need only do no harm."""
        is_moved = (searched.assignees != standing.assignees) & (self.instance.incumbents != NOBODY)
        if not (self.is_on and is_moved.any()):
            return searched
        if not self._plays_left:
            return searched if was_called_for else standing
        before = self._costs(standing)
        after = self._costs(searched)
        tuning = self.instance.staff.tuning
        if was_called_for:
            return standing if is_surely_better(before, after, tuning.evidence) else searched
        return searched if is_surely_better(after, before, tuning.search_evidence) else standing

    def decided(self, allocation: Allocation, places_new_work: bool = True) -> Allocation:
        instance = self.instance
        if not self.is_on:
            return allocation
        is_new = instance.movable & (instance.incumbents == NOBODY) & places_new_work
        self._drop_outdated_choices(allocation, is_urgent_work_new=bool((instance.priorities[is_new] == 1).any()))
        allocation = Allocation(instance, allocation.queues)  # whose order is yet to be worked out
        free = self._free(allocation)
        if not (free or (is_new.any() and self._plays_left)):
            return allocation
        kept = self._in_play[1]
        decider = Decider(self._futures, self._part_of(allocation), is_new[kept], self.offsets, self._plays_left)
        decision = decider.decide(free)
        instance.up_next.update({analyst: kept.item(t) for analyst, t in decision.starts.items()})
        self.offsets = decision.offsets
        self.has_decided = True
        assignees = allocation.assignees.copy()
        assignees[kept] = decision.assignees
        return repair(instance, assignees)

    def _costs(self, plan: Allocation) -> Floats:
        self._plays_made += 1
        return self._futures.play(self._futures.choices_of(self._part_of(plan), self.offsets)).costs

    @cached_property
    def _in_play(self) -> tuple[Instance, Ints]:
        """What can matter, and each of its tasks' index. The depths of a backlog would only use up the budget."""
        if self.instance.has_deep_backlog:
            return without_inert_tasks(self.instance)
        return self.instance, np.arange(len(self.instance.tasks), dtype=np.int32)

    def _part_of(self, plan: Allocation) -> Allocation:
        part, kept = self._in_play
        if part is self.instance:
            return plan
        part.up_next = {analyst: int(kept.searchsorted(t)) for analyst, t in self.instance.up_next.items() if t in kept}
        return Allocation.of(part, plan.assignees[kept])

    @cached_property
    def _expected(self) -> Expectations:
        return self._expect(self._in_play[0])

    @cached_property
    def _allowance(self) -> Allowance:
        for_queued_work = allowance(self._seconds, int(self.instance.admitted.sum()))
        if not for_queued_work.plays:
            return for_queued_work  # which is known at no cost to a large team's step
        coming = max(map(len, self._expected.days), default=0)
        return allowance(self._seconds, len(self._in_play[1]) + coming)

    @property
    def _plays_left(self) -> int:
        return max(self._allowance.plays - self._plays_made, 0)

    @cached_property
    def _futures(self) -> Futures:
        return Futures(self._in_play[0], self._expected, self._allowance.futures, self._seed)

    def _drop_outdated_choices(self, allocation: Allocation, is_urgent_work_new: bool) -> None:
        """Otherwise, what someone was told to start stays first until they do."""
        instance = self.instance
        heads = set(allocation.heads().tolist())
        for analyst, t in list(instance.up_next.items()):
            stands = t in heads and allocation.assignees[t] == analyst and not instance.tasks["in_hand"][t]
            if not stands or (is_urgent_work_new and instance.priorities[t] > 1):
                del instance.up_next[analyst]

    def _free(self, allocation: Allocation) -> list[int]:
        """Those at work who have nothing in hand or chosen for them, and could start something."""
        instance = self.instance
        tasks = instance.tasks
        has_work = allocation.queues.length > 0
        has_work[[instance.staff.index[analyst] for analyst in allocation.could_help()]] = True
        is_free = instance.shifts.at_work() & has_work
        is_free[allocation.assignees[(tasks["in_hand"] | (tasks["next"] > 0)) & (allocation.assignees >= 0)]] = False
        is_free[list(instance.up_next)] = False
        free: list[int] = np.flatnonzero(is_free)[: most_free(int(instance.admitted.sum()))].tolist()
        return free
