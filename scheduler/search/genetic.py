"""The genetic algorithm. PyGAD runs the population; fitness, crossover and mutation are the kernel's."""

import logging
from collections.abc import Callable, Sequence
from itertools import cycle, islice

import numpy as np
import pygad

from scheduler.kernel.crossover import MIN_GAIN
from scheduler.kernel.layout import Floats, Ints
from scheduler.model.allocation import Allocation
from scheduler.model.parts import spread, with_runs_as_one
from scheduler.model.repair import keep_rivals_apart
from scheduler.search.annealer import Annealer
from scheduler.search.breeding import Breeding, breeding_for
from scheduler.search.budget import Budget
from scheduler.search.found import Found

Observer = Callable[[Ints], None]
_CLONE_PENALTY = 1e6  # more than any two plans differ by
# About what PyGAD takes to start. With less of the budget left than that, the founders are the result.
_SET_UP_SECONDS = 1e-3
_SET_UP_SECONDS_PER_GENE = 1e-6


def evolve(
    start: Allocation,
    budget: Budget,
    seed: int,
    others: Sequence[Allocation] = (),
    observe: Observer = lambda best: None,
) -> Found:
    """Search from `start` and `others`. The result is never worse than `start`.

    `observe` is told each generation's best plan.
    """
    instance = start.instance
    if not instance.has_choices or budget.left() <= 0:
        return Found(start)
    if instance.runs:
        return _with_runs_whole(start, budget, seed, others)
    annealer = Annealer(instance, budget, np.random.default_rng(seed))
    base = start.assignees
    for other in others:
        base = annealer.partition_crossover(base, other.assignees)
    base = annealer.descend(base)
    breeding = breeding_for(annealer)
    population = [*breeding.founders(base), base, *(other.assignees for other in others)]
    generations = 0
    if budget.left() > _SET_UP_SECONDS + _SET_UP_SECONDS_PER_GENE * len(base):
        evolution = _Evolution(population, breeding, annealer, observe)
        evolution.run()
        population = list(evolution.population)
        generations = evolution.generations_completed
    if instance.rivals.sets:  # the kernel moves one task at a time, blind to where its rivals have gone
        population = [keep_rivals_apart(Allocation.of(instance, assignees)).assignees for assignees in population]
    ranked = [population[i] for i in np.argsort(-annealer.objectives(np.array(population)), kind="stable")]
    return Found(Allocation.of(instance, annealer.partition_crossover(start.assignees, ranked[0])), generations, ranked)


def _with_runs_whole(start: Allocation, budget: Budget, seed: int, others: Sequence[Allocation]) -> Found:
    instance = start.instance
    part, kept = with_runs_as_one(instance)
    first, *rest = (Allocation.of(part, each.assignees[kept]) for each in (start, *others))
    found = evolve(first, budget, seed, rest)
    best, *population = (
        keep_rivals_apart(Allocation.of(instance, spread(instance, kept, assignees)))
        for assignees in (found.best.assignees, *found.population)
    )
    return Found(start.improved_by(best), found.generations, [each.assignees for each in population])


class _Evolution(pygad.GA):  # type: ignore[misc]
    def __init__(self, founders: Sequence[Ints], breeding: Breeding, annealer: Annealer, observe: Observer) -> None:
        self._breeding = breeding
        self._annealer = annealer
        self._budget = annealer.budget
        self._observe = observe
        self._best = -np.inf
        self._fruitless = 0
        size = max(breeding.survivors + breeding.children, len(founders))
        super().__init__(
            num_generations=self._budget.generations or 10**9,
            initial_population=np.array(list(islice(cycle(founders), size))),
            gene_type=np.int32,
            num_parents_mating=breeding.survivors,
            keep_elitism=breeding.survivors,
            fitness_func=lambda ga, assignees, index: annealer.objectives(assignees[None])[0],
            crossover_type=lambda parents, size, ga: np.array([self._child(parents) for _ in range(size[0])]),
            mutation_type=lambda children, ga: np.array([self._mutant(child) for child in children]),
            on_generation=lambda ga: self._verdict(),
            logger=logging.getLogger(__name__),
            suppress_warnings=True,
        )

    def cal_pop_fitness(self) -> Floats:
        """One call into the kernel. Clones rank last, or the best plan would soon crowd out all others."""
        objectives = self._annealer.objectives(self.population)
        fitness = objectives - _CLONE_PENALTY
        _, originals = np.unique(objectives.round(7), return_index=True)
        fitness[originals] = objectives[originals]
        return fitness

    def _child(self, parents: Ints) -> Ints:
        first, second = parents[self._annealer.random.permutation(len(parents))[:2]]
        return self._breeding.cross(first, second) if self._budget.left() > 0 else first

    def _mutant(self, assignees: Ints) -> Ints:
        return self._breeding.mutate(assignees) if self._budget.left() > 0 else assignees

    def _verdict(self) -> str | None:
        best = self.last_generation_fitness.max()
        self._observe(self.population[self.last_generation_fitness.argmax()].copy())
        self._fruitless = 0 if best > self._best + MIN_GAIN else self._fruitless + 1
        self._best = best
        return "stop" if self._budget.left() <= 0 or self._fruitless >= self._budget.patience else None
