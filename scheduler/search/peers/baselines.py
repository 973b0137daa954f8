"""The paper's baselines (section 4.2) and its two simulated managers (section 4.5)."""

import numpy as np

from scheduler.kernel.climb import climb
from scheduler.kernel.layout import MEAN
from scheduler.kernel.place import place
from scheduler.kernel.random_numbers import new_dice
from scheduler.model.allocation import Allocation
from scheduler.search.budget import Budget
from scheduler.search.found import Found
from scheduler.search.peers.paper_ga import PaperSetUp

_STRETCH = 20_000  # swaps between looks at the clock


def greedy(start: Allocation, budget: Budget, seed: int) -> Found:
    """Each task in turn, most urgent first, to whoever leaves the objective highest."""
    instance = start.instance
    allocation = Allocation.of(instance, instance.locked_assignees())
    place(instance.model, allocation.queues, np.flatnonzero(instance.movable).astype(np.int32), len(instance.present))
    return Found(allocation)


def hill_climb(start: Allocation, budget: Budget, seed: int) -> Found:
    """From the greedy plan, swap two tasks at random and keep gains, for as many evaluations as the paper's GA."""
    instance = start.instance
    allocation = greedy(start, budget, seed).best
    movable = np.flatnonzero(instance.movable).astype(np.int32)
    set_up = PaperSetUp()
    dice = new_dice(np.random.default_rng(seed))
    swaps = set_up.population(len(instance.tasks)) * (budget.generations or set_up.generations)
    for done in range(0, swaps, _STRETCH):
        if budget.left() > 0:
            climb(instance.model, allocation.queues, movable, dice, np.zeros(2, np.int32), min(_STRETCH, swaps - done))
    return Found(allocation)


def manager_efficiency(start: Allocation, budget: Budget, seed: int) -> Found:
    """Each task, most urgent first, to whoever is fastest at it and not yet overburdened."""
    instance = start.instance
    assignees = start.instance.locked_assignees()
    queued = Allocation.of(instance, assignees).queues.sums[:, MEAN]
    for t in np.flatnonzero(instance.movable).tolist():
        able = instance.able(t)
        seconds = instance.tasks["work"][t] * instance.staff.pace[able, instance.tasks["type"][t]]
        spare = instance.available[able] - queued[able]
        choice = np.where(spare > 0, seconds, np.inf).argmin() if spare.max() > 0 else spare.argmax()
        assignees[t] = able[choice]
        queued[able[choice]] += seconds[choice]
    return Found(Allocation.of(instance, assignees))


def manager_balance(start: Allocation, budget: Budget, seed: int) -> Found:
    """Each task, in random order, to whoever has fewest."""
    instance = start.instance
    assignees = start.instance.locked_assignees()
    random = np.random.default_rng(seed)
    analysts = len(instance.available)
    counts = np.bincount(assignees[assignees >= 0], minlength=analysts) + random.random(analysts)  # which breaks ties
    for t in random.permutation(np.flatnonzero(instance.movable)):
        able = instance.able(t)
        assignees[t] = able[counts[able].argmin()]
        counts[assignees[t]] += 1
    return Found(Allocation.of(instance, assignees))
