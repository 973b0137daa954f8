"""The local search alone: the peer that the genetic algorithm has to beat."""

import numpy as np

from scheduler.repair import Allocation
from scheduler.search.annealer import Annealer
from scheduler.search.budget import Budget
from scheduler.search.found import Found


def anneal_alone(start: Allocation, budget: Budget, seed: int) -> Found:
    annealer = Annealer(start.instance, budget, np.random.default_rng(seed))
    base = annealer.descend(start.owner)
    annealed = annealer.anneal(base, start.instance.present, budget.planned_moves(annealer.movable), budget.left())
    return Found(Allocation.of(start.instance, annealer.combine(start.owner, annealer.combine(base, annealed))))
