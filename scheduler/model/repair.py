"""Repair: a valid allocation with no search, moving nothing that can stay."""

import numpy as np

from scheduler.kernel.layout import NOBODY, Ints
from scheduler.kernel.place import keep_allowed, place
from scheduler.model.allocation import Allocation
from scheduler.model.instance import Instance

# When a great many tasks need placing at once, each is tried on some analysts rather than all.
_TRIALS = 20_000  # a few milliseconds' worth
_FEWEST_CANDIDATES = 24


def repair(instance: Instance, suggested: Ints | None = None) -> Allocation:
    """Honour pins and started work, follow the suggested assignees or else the incumbents, and place the rest."""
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
    return allocation
