"""The two ways that the genetic algorithm breeds. Which pays depends on the moves it can afford for each task."""

import math
from typing import Protocol

import numpy as np

from scheduler.kernel.layout import NOBODY, Ints
from scheduler.search.annealer import Annealer

_FOUNDER_MOVES, _HURRIED_FOUNDER_MOVES, _MUTATION_MOVES = 5_000, 100, 40  # for each task involved
_RINGS, _RING_SIZE = 4, 50
_BROAD_FROM = 40.0


class Breeding(Protocol):
    survivors: int
    children: int

    def founders(self, start: Ints) -> list[Ints]: ...

    def cross(self, first: Ints, second: Ints) -> Ints: ...

    def mutate(self, owner: Ints) -> Ints: ...


class Broad:
    """Many unrelated plans that trade whole queues. It finds the packings that annealing alone gets stuck beside."""

    def __init__(self, annealer: Annealer, survivors: int) -> None:
        self._annealer, self._present = annealer, annealer.instance.present
        self.survivors, self.children = survivors, max(survivors // 2, 4)

    def founders(self, start: Ints) -> list[Ints]:
        annealer = self._annealer
        budget, share = annealer.budget, 0.35 / self.survivors
        # A search that may stop early is in a hurry, and its start is good already.
        most = (_HURRIED_FOUNDER_MOVES if math.isfinite(budget.patience) else _FOUNDER_MOVES) * annealer.movable
        moves, seconds = min(most, share * budget.planned_moves(annealer.movable)), share * budget.left()
        return [annealer.anneal(start, self._present, moves, seconds, heat=1.5) for _ in range(self.survivors)]

    def cross(self, first: Ints, second: Ints) -> Ints:
        """Some analysts' queues from the second parent, and the rest from the first as far as they go."""
        random, count = self._annealer.random, len(self._present)
        grafted = np.zeros(len(self._annealer.instance.available) + 1, bool)  # the last entry is for NOBODY
        grafted[random.permutation(self._present)[: random.integers(1, count // 2 + 1)]] = True
        return self._annealer.completed(np.where(grafted[second], second, np.where(grafted[first], NOBODY, first)))

    def mutate(self, owner: Ints) -> Ints:
        annealer = self._annealer
        return annealer.anneal(
            owner, self._present, _MUTATION_MOVES * annealer.movable, annealer.budget.left(), heat=0.3
        )


class Deep:
    """One long anneal, whose descendants pass work round rings, rework a few analysts, and pool their gains."""

    survivors = children = 2

    def __init__(self, annealer: Annealer, moves: float) -> None:
        self._annealer, self._present, self._moves = annealer, annealer.instance.present, moves
        # A published plan is good nearly everywhere, so melting all of it is mostly wasted.
        self._warm = annealer.instance.is_mostly_announced

    def founders(self, start: Ints) -> list[Ints]:
        annealer = self._annealer
        share = 0.1 if self._warm else 0.9
        annealed = annealer.anneal(start, self._present, share * self._moves, share * annealer.budget.left())
        return [annealer.combine(start, annealed)]

    def cross(self, first: Ints, second: Ints) -> Ints:
        return self._annealer.combine(first, second)

    def mutate(self, owner: Ints) -> Ints:
        annealer = self._annealer
        for _ in range(_RINGS):
            owner = annealer.pass_round(owner, annealer.random.permutation(self._present)[:_RING_SIZE])
        group = annealer.random.permutation(self._present)[: 4 if self._warm else 3]
        moves = _MUTATION_MOVES * annealer.movable * len(group) / len(self._present)
        return annealer.combine(owner, annealer.anneal(owner, group, moves, annealer.budget.left(), heat=2.0))


def breeding_for(annealer: Annealer) -> Breeding:
    budget = annealer.budget
    planned = budget.planned_moves(annealer.movable)
    effort = min(planned, annealer.moves_per_second * budget.left()) / annealer.movable**2
    # Two unrelated plans for a large team share too little for a graft to take.
    if effort < _BROAD_FROM * 2 ** min(max(len(annealer.instance.present) - 10, 0), 60):
        return Deep(annealer, planned)
    most = 8 if math.isfinite(budget.patience) else 48
    return Broad(annealer, round(min(max(math.sqrt(effort), 4), most)))
