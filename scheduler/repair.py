"""Repair: a valid allocation with no search, moving nothing that can stay."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self, get_args

import numpy as np

from scheduler.instance import Instance
from scheduler.kernel.combine import combine
from scheduler.kernel.layout import ADMITTED, NOBODY, PRICE, Floats, Ints, Queues, empty_queues
from scheduler.kernel.outlook import outlook
from scheduler.kernel.place import find_helpers, keep_allowed, place
from scheduler.kernel.queues import load
from scheduler.kernel.screen import offer
from shared.plan import Reason
from shared.revision import Deferral

REASONS: dict[int, Reason] = {**dict(enumerate(get_args(Reason), start=1)), ADMITTED: "awaiting_review"}
# When a great many tasks need placing at once, each is tried on some analysts rather than all.
_TRIALS, _FEWEST_CANDIDATES = 20_000, 24


@dataclass
class Allocation:
    instance: Instance
    queues: Queues

    @classmethod
    def of(cls, instance: Instance, owner: Ints) -> Self:
        queues = empty_queues(instance.model)
        load(instance.model, queues, owner)
        return cls(instance, queues)

    @property
    def owner(self) -> Ints:
        return self.queues.owner

    @property
    def objective(self) -> float:
        return float(self.queues.value.sum())

    @cached_property
    def idle(self) -> Ints:
        present = self.instance.present
        idle: Ints = present[self.queues.length[present] == 0]
        return idle

    @cached_property
    def outlook(self) -> tuple[Floats, Floats]:
        """Each task's start, end and chances of being finished and on time; and each analyst's log utility."""
        timings, log_utilities = np.zeros((len(self.owner), 4)), np.zeros(len(self.queues.value))
        outlook(self.instance.model, self.queues, timings, log_utilities)
        return timings, log_utilities

    def prices(self) -> Floats:
        costs: Floats = self.queues.sums[: len(self.queues.value), PRICE]
        return costs

    def could_help(self) -> list[str]:
        """Those who could start work that waits elsewhere: any if they are idle, urgent work if between tasks."""
        helpers = np.zeros(len(self.queues.length), bool)
        find_helpers(self.instance.model, self.queues, helpers)
        return [self.instance.staff.ids[analyst] for analyst in np.flatnonzero(helpers).tolist()]

    def task_lists(self) -> dict[str, list[str]]:
        """Each non-empty queue, in working order."""
        ids = self.instance.task_ids[self.queues.slots].tolist() if len(self.owner) else []
        spans = zip(self.instance.staff.ids, self.queues.first.tolist(), self.queues.length.tolist(), strict=False)
        return {analyst: ids[first : first + length] for analyst, first, length in spans if length}

    def deferrals(self) -> dict[str, Deferral]:
        instance = self.instance
        deferred = instance.by_merit[self.owner[instance.by_merit] < 0]
        if not len(deferred):
            return {}
        offered = np.full(len(self.owner), NOBODY, np.int32)
        if instance.settings.review != "all":
            offer(instance.model, instance.reasons, deferred, self.idle, offered)
        names = [*instance.staff.ids, None]
        rows = zip(
            instance.task_ids[deferred],
            instance.reasons[deferred].tolist(),
            offered[deferred].tolist(),
            strict=True,
        )
        return {id_: {"reason": REASONS[reason], "offered_to": names[to]} for id_, reason, to in rows}

    def improved_by(self, other: Self) -> Self:
        """This allocation with those groups of changes from `other` that pay for themselves."""
        model = self.instance.model
        return self.of(self.instance, combine(model, empty_queues(model), self.owner, other.owner))


def repair(instance: Instance, wishes: Ints | None = None) -> Allocation:
    """Honour pins and started work, follow `wishes` or else the published plan, and place what is left."""
    owner = np.full(len(instance.tasks), NOBODY, np.int32)
    keep_allowed(instance.model, owner if wishes is None else wishes, instance.reasons, owner)
    allocation = Allocation.of(instance, owner)
    homeless = np.flatnonzero(instance.admitted & (owner < 0)).astype(np.int32)
    if len(homeless):
        # Urgent work goes in working order. The rest goes longest first, which packs better.
        tasks = instance.tasks.take(homeless)
        homeless = homeless[np.argsort(np.where(tasks["priority"] == 1, -np.inf, -tasks["work"]), kind="stable")]
        place(instance.model, allocation.queues, homeless, max(_TRIALS // len(homeless), _FEWEST_CANDIDATES))
    return allocation
