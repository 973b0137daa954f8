"""The paper's baselines (section 4.2) and its two simulated managers (section 4.5)."""

import numpy as np

from scheduler.kernel.climb import climb
from scheduler.kernel.layout import MEAN
from scheduler.kernel.place import place
from scheduler.repair import Allocation
from scheduler.search.budget import Budget
from scheduler.search.found import Found
from scheduler.search.paper import PaperSetUp

_STRETCH = 20_000


def greedy(start: Allocation, budget: Budget, seed: int) -> Found:
    """Each task in turn, most urgent first, to whoever leaves the objective highest."""
    instance = start.instance
    allocation = Allocation.of(instance, instance.tasks["keeper"].copy())
    place(instance.model, allocation.queues, np.flatnonzero(instance.movable).astype(np.int32), len(instance.present))
    return Found(allocation)


def hill_climb(start: Allocation, budget: Budget, seed: int) -> Found:
    """From the greedy plan, swap two tasks at random and keep gains, for as many evaluations as the paper's GA."""
    instance, allocation = start.instance, greedy(start, budget, seed).best
    movable, set_up = np.flatnonzero(instance.movable).astype(np.int32), PaperSetUp()
    dice = np.random.default_rng(seed).integers(2**63, size=1, dtype=np.uint64)
    swaps = set_up.population(len(instance.tasks)) * (budget.generations or set_up.generations)
    for done in range(0, swaps, _STRETCH):
        if budget.left() > 0:
            climb(instance.model, allocation.queues, movable, dice, np.zeros(2, np.int32), min(_STRETCH, swaps - done))
    return Found(allocation)


def manager_efficiency(start: Allocation, budget: Budget, seed: int) -> Found:
    """Each task, most urgent first, to whoever is fastest at it and not yet overburdened."""
    instance, owner = start.instance, start.instance.tasks["keeper"].copy()
    queued = Allocation.of(instance, owner).queues.sums[:, MEAN]
    for t in np.flatnonzero(instance.movable):
        able = instance.able(t)
        seconds = instance.tasks["work"][t] * instance.staff.pace[able, instance.tasks["kind"][t]]
        spare = instance.available[able] - queued[able]
        choice = np.where(spare > 0, seconds, np.inf).argmin() if spare.max() > 0 else spare.argmax()
        owner[t] = able[choice]
        queued[able[choice]] += seconds[choice]
    return Found(Allocation.of(instance, owner))


def manager_balance(start: Allocation, budget: Budget, seed: int) -> Found:
    """Each task, in random order, to whoever has fewest."""
    instance, owner, random = start.instance, start.instance.tasks["keeper"].copy(), np.random.default_rng(seed)
    counts = np.bincount(owner[owner >= 0], minlength=len(instance.available)) + random.random(len(instance.available))
    for t in random.permutation(np.flatnonzero(instance.movable)):
        able = instance.able(t)
        owner[t] = able[counts[able].argmin()]
        counts[owner[t]] += 1
    return Found(Allocation.of(instance, owner))
