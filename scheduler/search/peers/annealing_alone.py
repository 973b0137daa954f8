"""The local search alone: the peer that the genetic algorithm has to beat."""

import numpy as np

from scheduler.model.allocation import Allocation
from scheduler.search.annealer import Annealer
from scheduler.search.budget import Budget
from scheduler.search.found import Found


def anneal_alone(start: Allocation, budget: Budget, seed: int) -> Found:
    annealer = Annealer(start.instance, budget, np.random.default_rng(seed))
    descended = annealer.descend(start.assignees)
    trials = budget.planned_trials(annealer.movable)
    annealed = annealer.anneal(descended, start.instance.present, trials, budget.left())
    best = annealer.partition_crossover(descended, annealed)
    return Found(Allocation.of(start.instance, annealer.partition_crossover(start.assignees, best)))
