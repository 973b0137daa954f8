"""The local search: annealing, paced to a number of moves or a number of seconds."""

import numpy as np

from scheduler.instance import Instance
from scheduler.kernel.anneal import MOST_MOVED, anneal
from scheduler.kernel.combine import combine
from scheduler.kernel.layout import Floats, Ints, empty_queues
from scheduler.kernel.queues import load, score_all
from scheduler.search.budget import Budget

HOT, COLD = 0.07, 0.002
_MOVES_BETWEEN_CHECKS = 4_000


class Annealer:
    def __init__(self, instance: Instance, budget: Budget, random: np.random.Generator) -> None:
        self._model, self._budget = instance.model, budget
        self._queues = empty_queues(instance.model)
        self._dice = random.integers(2**63, size=1, dtype=np.uint64)
        self._moved = np.zeros(2 * MOST_MOVED, np.int32)

    def objectives(self, owners: Ints) -> Floats:
        objectives = np.empty(len(owners))
        score_all(self._model, self._queues, np.ascontiguousarray(owners), objectives)
        return objectives

    def combine(self, base: Ints, other: Ints) -> Ints:
        return combine(self._model, self._queues, base, other)

    def anneal(self, owner: Ints, members: Ints, moves: float, seconds: float) -> Ints:
        """Cool from hot to cold over that many moves or seconds, whichever runs out first."""
        load(self._model, self._queues, owner)
        began, tried, progress = self._budget.elapsed(), 0, 0.0
        while progress < 1 and seconds > 0:
            stretch = int(min(_MOVES_BETWEEN_CHECKS, moves - tried + 1))
            tried += stretch
            hot, cold = (HOT * (COLD / HOT) ** at for at in (progress, max(progress, tried / moves)))
            anneal(self._model, self._queues, members, self._dice, self._moved, hot, cold, stretch)
            progress = max(tried / moves, (self._budget.elapsed() - began) / seconds)
        return self._queues.owner.copy()
