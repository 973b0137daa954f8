"""The two ways that the genetic algorithm breeds. Which pays depends on the trials it can afford for each task.

Every number here was tuned on the benchmark problems. A heat is a factor on the annealer's own temperature.
"""

import math
from typing import Protocol

import numpy as np

from scheduler.kernel.layout import NOBODY, Ints
from scheduler.search.annealer import Annealer

_MUTATION_TRIALS = 40  # for each task involved
_MEMETIC_FROM = 40.0  # effort, in trials over the square of the tasks
_SMALL_TEAM = 10  # each analyst past this doubles the effort that a population needs


class Breeding(Protocol):
    survivors: int
    children: int

    def founders(self, start: Ints) -> list[Ints]: ...

    def cross(self, first: Ints, second: Ints) -> Ints: ...

    def mutate(self, assignees: Ints) -> Ints: ...


class Memetic:
    """Many unrelated plans that trade whole queues. It finds the packings that annealing alone gets stuck beside."""

    _FEWEST = 4
    _MOST_SURVIVORS = 48
    _MOST_SURVIVORS_HURRIED = 8
    _FOUNDING_SHARE = 0.35  # of the budget
    _FOUNDER_TRIALS = 5_000  # for each task
    _FOUNDER_TRIALS_HURRIED = 100
    _FOUNDER_HEAT = 1.5
    _MUTATION_HEAT = 0.3

    def __init__(self, annealer: Annealer, effort: float) -> None:
        self._annealer = annealer
        self._present = annealer.instance.present
        # A search that may stop early is in a hurry, and its start is good already.
        self._hurried = math.isfinite(annealer.budget.patience)
        most = self._MOST_SURVIVORS_HURRIED if self._hurried else self._MOST_SURVIVORS
        self.survivors = round(min(max(math.sqrt(effort), self._FEWEST), most))
        self.children = max(self.survivors // 2, self._FEWEST)

    def founders(self, start: Ints) -> list[Ints]:
        annealer = self._annealer
        share = self._FOUNDING_SHARE / self.survivors
        most = (self._FOUNDER_TRIALS_HURRIED if self._hurried else self._FOUNDER_TRIALS) * annealer.movable
        trials = min(most, share * annealer.budget.planned_trials(annealer.movable))
        seconds = share * annealer.budget.left()
        return [
            annealer.anneal(start, self._present, trials, seconds, self._FOUNDER_HEAT) for _ in range(self.survivors)
        ]

    def cross(self, first: Ints, second: Ints) -> Ints:
        """Some analysts' queues from the second parent, and the rest from the first as far as they go."""
        random = self._annealer.random
        shuffled = random.permutation(self._present)
        grafted = np.zeros(len(self._annealer.instance.available) + 1, bool)  # the last entry is for NOBODY
        grafted[shuffled[: random.integers(1, len(shuffled) // 2 + 1)]] = True
        rest = np.where(grafted[first], NOBODY, first)
        return self._annealer.completed(np.where(grafted[second], second, rest))

    def mutate(self, assignees: Ints) -> Ints:
        annealer = self._annealer
        trials = _MUTATION_TRIALS * annealer.movable
        return annealer.anneal(assignees, self._present, trials, annealer.budget.left(), self._MUTATION_HEAT)


class LargeNeighbourhood:
    """One long anneal, whose descendants make cyclic exchanges, rework a few analysts, and pool their gains."""

    survivors = 2
    children = 2
    _CYCLES = 4
    _CYCLE_MEMBERS = 50
    _REWORK_HEAT = 2.0

    def __init__(self, annealer: Annealer) -> None:
        self._annealer = annealer
        self._present = annealer.instance.present
        # A published plan is good nearly everywhere, so melting all of it is mostly wasted.
        warm = annealer.instance.is_mostly_published
        self._founding_share = 0.1 if warm else 0.9
        self._reworked_analysts = 4 if warm else 3

    def founders(self, start: Ints) -> list[Ints]:
        annealer = self._annealer
        trials = self._founding_share * annealer.budget.planned_trials(annealer.movable)
        annealed = annealer.anneal(start, self._present, trials, self._founding_share * annealer.budget.left())
        return [annealer.partition_crossover(start, annealed)]

    def cross(self, first: Ints, second: Ints) -> Ints:
        return self._annealer.partition_crossover(first, second)

    def mutate(self, assignees: Ints) -> Ints:
        annealer = self._annealer
        for _ in range(self._CYCLES):
            assignees = annealer.cyclic_exchange(assignees, self._some_analysts(self._CYCLE_MEMBERS))
        members = self._some_analysts(self._reworked_analysts)
        trials = _MUTATION_TRIALS * annealer.movable * len(members) / len(self._present)
        reworked = annealer.anneal(assignees, members, trials, annealer.budget.left(), self._REWORK_HEAT)
        return annealer.partition_crossover(assignees, reworked)

    def _some_analysts(self, count: int) -> Ints:
        return self._annealer.random.permutation(self._present)[:count]


def breeding_for(annealer: Annealer) -> Breeding:
    budget = annealer.budget
    trials = min(budget.planned_trials(annealer.movable), annealer.trials_per_second * budget.left())
    effort = trials / annealer.movable**2
    # Two unrelated plans for a large team share too little for a graft to take.
    doublings = max(len(annealer.instance.present) - _SMALL_TEAM, 0)
    if effort * 0.5**doublings >= _MEMETIC_FROM:
        return Memetic(annealer, effort)
    return LargeNeighbourhood(annealer)
