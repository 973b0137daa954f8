"""Repair: a valid allocation with no search, moving nothing that can stay."""

import numpy as np

from scheduler.kernel.layout import NOBODY, Ints
from scheduler.kernel.place import keep_allowed, place
from scheduler.model.allocation import Allocation
from scheduler.model.instance import Instance
from scheduler.model.obstacles import takers
from scheduler.model.parts import spread, with_runs_as_one
from scheduler.model.rivals import Checks

# When a great many tasks need placing at once, each is tried on some analysts rather than all.
_TRIALS = 20_000  # a few milliseconds' worth
_FEWEST_CANDIDATES = 24


def repair(instance: Instance, suggested: Ints | None = None) -> Allocation:
    """Honour pins and started work, follow the suggested assignees or else the incumbents, and place the rest."""
    if instance.runs:
        part, kept = with_runs_as_one(instance)
        placed = repair(part, None if suggested is None else suggested[kept])
        return keep_rivals_apart(Allocation.of(instance, spread(instance, kept, placed.assignees)))
    assignees = np.full(len(instance.tasks), NOBODY, np.int32)
    keep_allowed(instance.model, assignees if suggested is None else suggested, instance.reasons, assignees)
    allocation = Allocation.of(instance, assignees)
    unplaced = np.flatnonzero(instance.admitted & (assignees < 0)).astype(np.int32)
    if len(unplaced):
        # Urgent work goes in working order. The rest goes longest first, which packs better.
        tasks = instance.tasks.take(unplaced)
        order = np.argsort(np.where(tasks["priority"] == 1, -np.inf, -tasks["work"]), kind="stable")
        candidates = max(_TRIALS // len(unplaced), _FEWEST_CANDIDATES)
        place(instance.model, allocation.queues, unplaced[order], candidates)
    return keep_rivals_apart(allocation)


def keep_rivals_apart(allocation: Allocation) -> Allocation:
    """The same allocation, unless someone has two checks of one task. Whatever places several at once ends here."""
    for rivals in allocation.instance.rivals.clashing(allocation.assignees):
        allocation = _parted(allocation, rivals)
    return allocation


def _parted(allocation: Allocation, rivals: Checks) -> Allocation:
    instance = allocation.instance
    assignees = allocation.assignees.copy()
    given = [t for t in rivals if assignees[t] >= 0]
    given.sort(key=lambda t: assignees[t] != instance.incumbents[t])  # the newcomer is the one to go
    kept: dict[int, str] = {}
    losers = [t for t in given if kept.setdefault(assignees.item(t), rivals[t]) != rivals[t]]
    assignees[losers] = NOBODY
    parted = Allocation.of(instance, assignees)
    for t in losers:
        # To the kernel, those who have a rival look as if they had no time.
        analysts = instance.model.analysts.copy()
        analysts["available"][list(instance.rivals.analysts_with_a_rival(t, parted.assignees))] = 0
        model = instance.model._replace(analysts=analysts)
        if not takers(model, [t]).any():
            assignees[given] = [instance.rivals.seats[each] for each in given]
            return Allocation.of(instance, assignees)
        place(model, parted.queues, np.array([t], np.int32), len(analysts))
    return parted
