"""An allocation: who has each task of an instance, scored."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from scheduler.kernel import layout
from scheduler.kernel.crossover import partition_crossover
from scheduler.kernel.layout import NOBODY, OUTLOOK, Array, Flags, Floats, Ints, Queues, empty_queues
from scheduler.kernel.outlook import find_outlook, find_utilities, find_working_order
from scheduler.kernel.place import find_who_could_help
from scheduler.kernel.precedence import pass_forward
from scheduler.kernel.queues import load
from scheduler.kernel.screen import find_offers
from scheduler.model.instance import Instance
from shared.plan import Reason
from shared.revision import Deferral

REASONS: dict[int, Reason] = {
    layout.OVERLOAD: "overload",
    layout.TOO_LONG: "too_long",
    layout.NO_SKILL: "no_skill",
    layout.NO_ONE_AVAILABLE: "no_one_available",
    layout.PINNED_ANALYST_ABSENT: "pinned_analyst_absent",
    layout.UNKNOWN_TYPE: "unknown_type",
    layout.ON_HOLD: "on_hold",
    layout.BLOCKED: "blocked",
    layout.NOT_PERMITTED: "not_permitted",
    layout.DECLINED: "declined",
    layout.ADMITTED: "awaiting_review",  # nothing else keeps an admitted task from an analyst
}


class LogUtilities(NamedTuple):
    """By analyst."""

    whole: Floats
    completion: Floats
    well_being: Floats


@dataclass
class Allocation:
    instance: Instance
    queues: Queues

    @classmethod
    def of(cls, instance: Instance, assignees: Ints) -> Self:
        queues = empty_queues(instance.model)
        load(instance.model, queues, assignees)
        return cls(instance, queues)

    @property
    def assignees(self) -> Ints:
        return self.queues.assignee

    @property
    def objective(self) -> float:
        return float(self.queues.value.sum())

    @property
    def log_utility(self) -> float:
        return float(self.log_utilities.whole[self.instance.present].sum())

    @cached_property
    def _working_order(self) -> Ints:
        if not self.instance.tasks["pressing"].any():
            return self.queues.slots
        slots = self.queues.slots.copy()
        find_working_order(self.instance.model, self.queues, slots)
        for analyst, t in self.instance.up_next.items():
            first = self.queues.first[analyst]
            queue = slots[first : first + self.queues.length[analyst]]
            if self.assignees[t] == analyst and self.instance.may_pass(t, ahead := queue[: queue.tolist().index(t)]):
                queue[: len(ahead) + 1] = [t, *ahead]
        return slots

    @cached_property
    def outlook(self) -> Array:
        """A row of layout.OUTLOOK for each task. A deferred task's is all zeros."""
        outlook = np.zeros(len(self.assignees), OUTLOOK)
        find_outlook(self.instance.model, self.queues, self._working_order, outlook)
        return outlook

    @cached_property
    def earliest_ends(self) -> Floats:
        """When each task ends, if one that is not ready is begun as soon as it is. Infinite where nothing says."""
        instance = self.instance
        unready = np.where(instance.tasks["not_ready"], instance.tasks["ready"] + instance.typical_seconds, np.inf)
        ends = np.where(self.assignees >= 0, self.outlook["end"], unready)
        pass_forward(instance.links.pairs, instance.typical_seconds, ends)
        return ends

    @property
    def becoming_ready(self) -> Flags:
        """The tasks that are not ready, and should be before the shift is over."""
        instance = self.instance
        unready: Flags = instance.tasks["not_ready"] > 0
        if unready.any():
            unready &= self.earliest_ends - instance.typical_seconds < instance.shifts.ends().max(initial=0)
        return unready

    def heads(self) -> Ints:
        """The first task of each queue that has any."""
        heads: Ints = self._working_order[self.queues.first[:-1][self.queues.length > 0]]
        return heads

    @cached_property
    def log_utilities(self) -> LogUtilities:
        utilities = LogUtilities(*np.zeros((3, len(self.queues.value))))
        find_utilities(self.instance.model, self.queues, *utilities)
        return utilities

    def sums(self, column: int) -> Floats:
        """One of layout's running sums, by analyst."""
        sums: Floats = self.queues.sums[: len(self.queues.value), column]
        return sums

    def shares(self) -> dict[str, float]:
        """Each present analyst's share of the objective, leaving out the one-off price of moves."""
        queues = self.queues
        if self.sums(layout.PRICE).any():
            queues = empty_queues(self.instance.model)
            load(self.instance.model._replace(move_cost=0.0), queues, self.assignees)
        shares = queues.value.tolist()
        return {self.instance.staff.ids[analyst]: shares[analyst] for analyst in self.instance.present.tolist()}

    def could_help(self) -> list[str]:
        """Those who could start work that waits elsewhere: any if they are idle, urgent work if between tasks."""
        could_help = np.zeros(len(self.queues.length), bool)
        find_who_could_help(self.instance.model, self.queues, could_help)
        return [self.instance.staff.ids[analyst] for analyst in np.flatnonzero(could_help).tolist()]

    def in_working_order(self) -> Iterator[tuple[int, Ints]]:
        """Each analyst who has a queue, with it."""
        for analyst, (first, length) in enumerate(
            zip(self.queues.first.tolist(), self.queues.length.tolist(), strict=False)
        ):
            if length:
                yield analyst, self._working_order[first : first + length]

    def task_lists(self) -> dict[str, list[str]]:
        """Each non-empty queue, in working order."""
        ids = self.instance.task_ids[self._working_order].tolist() if len(self.assignees) else []
        spans = zip(self.instance.staff.ids, self.queues.first.tolist(), self.queues.length.tolist(), strict=False)
        return {analyst: ids[first : first + length] for analyst, first, length in spans if length}

    @cached_property
    def deferred(self) -> Ints:
        """In the order that they would be admitted."""
        by_merit = self.instance.by_merit
        deferred: Ints = by_merit[self.assignees[by_merit] < 0]
        return deferred

    @cached_property
    def offered_to(self) -> Ints:
        """By task."""
        instance = self.instance
        offered_to = np.full(len(self.assignees), NOBODY, np.int32)
        if len(self.deferred) and instance.settings.review != "all":
            idle = instance.present[self.queues.length[instance.present] == 0]
            find_offers(instance.model, instance.reasons, self.deferred, idle, offered_to)
        return offered_to

    def deferrals(self, chosen: Ints | None = None) -> dict[str, Deferral]:
        """Of those deferred tasks, or of all."""
        instance = self.instance
        tasks = self.deferred if chosen is None else chosen
        if not len(tasks):
            return {}
        names = [*instance.staff.ids, None]  # NOBODY indexes the last
        rows = zip(
            instance.task_ids[tasks], instance.reasons[tasks].tolist(), self.offered_to[tasks].tolist(), strict=True
        )
        return {id_: {"reason": REASONS[reason], "offered_to": names[to]} for id_, reason, to in rows}

    def improved_by(self, other: Self) -> Self:
        """This allocation with those groups of changes from `other` that pay for themselves."""
        model = self.instance.model
        return self.of(self.instance, partition_crossover(model, empty_queues(model), self.assignees, other.assignees))
