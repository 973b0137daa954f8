"""The genetic algorithm. PyGAD runs the population; fitness, crossover and mutation are the kernel's."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pygad

from scheduler.kernel.combine import MIN_GAIN
from scheduler.kernel.layout import Floats, Ints
from scheduler.repair import Allocation
from scheduler.search.annealer import Annealer
from scheduler.search.budget import Budget

_POPULATION = 4
_GROUP = 8


@dataclass
class Found:
    best: Allocation
    generations: int = 0
    population: Sequence[Ints] = ()


def evolve(start: Allocation, budget: Budget, seed: int, others: Sequence[Allocation] = ()) -> Found:
    """Search from `start` and `others`. The result is never worse than `start`."""
    instance = start.instance
    if not instance.has_choices or budget.left() <= 0:
        return Found(start)
    random = np.random.default_rng(seed)
    annealer = Annealer(instance, budget, random)
    moves = int(instance.movable.sum()) * 2000
    founder = annealer.anneal(start.owner, instance.present, moves, 0.6 * budget.left())
    founders = [annealer.combine(start.owner, founder), *(other.owner for other in others)]
    founders += [start.owner] * _POPULATION
    evolution = _Evolution(np.array(founders[:_POPULATION]), start, annealer, budget, random)
    evolution.run()
    ranked = evolution.population[np.argsort(-evolution.last_generation_fitness, kind="stable")]
    best = Allocation.of(instance, annealer.combine(start.owner, ranked[0]))
    return Found(best, evolution.generations_completed, list(ranked))


class _Evolution(pygad.GA):  # type: ignore[misc]
    def __init__(
        self,
        founders: Ints,
        start: Allocation,
        annealer: Annealer,
        budget: Budget,
        random: np.random.Generator,
    ) -> None:
        self._instance, self._annealer, self._budget, self._dice = start.instance, annealer, budget, random
        self._record, self._stale = -np.inf, 0
        super().__init__(
            num_generations=budget.generations or 10**9,
            num_parents_mating=len(founders),
            initial_population=founders,
            gene_type=np.int32,
            fitness_func=lambda ga, owner, index: annealer.objectives(owner[None])[0],
            crossover_type=lambda parents, size, ga: self._cross(parents, size[0]),
            mutation_type=lambda children, ga: np.array([self._mutate(child) for child in children]),
            on_generation=lambda ga: self._verdict(),
            keep_elitism=1,
            logger=logging.getLogger(__name__),
            suppress_warnings=True,
        )

    def cal_pop_fitness(self) -> Floats:
        return self._annealer.objectives(self.population)

    def _cross(self, parents: Ints, count: int) -> Any:
        pairs = (self._dice.permutation(len(parents))[:2] for _ in range(count))
        return np.array([self._annealer.combine(parents[a], parents[b]) for a, b in pairs])

    def _mutate(self, owner: Ints) -> Ints:
        members = self._dice.permutation(self._instance.present)[:_GROUP]
        return self._annealer.combine(owner, self._annealer.anneal(owner, members, 8000, self._budget.left()))

    def _verdict(self) -> str | None:
        best = self.last_generation_fitness.max()
        self._stale = 0 if best > self._record + MIN_GAIN else self._stale + 1
        self._record = best
        return "stop" if self._budget.left() <= 0 or self._stale >= self._budget.patience else None
