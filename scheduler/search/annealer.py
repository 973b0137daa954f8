"""The local search: annealing, paced to a number of moves or a number of seconds."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from scheduler.instance import Instance
from scheduler.kernel.anneal import LOGGED, MOST_MOVED, anneal
from scheduler.kernel.bundles import LARGEST_BUNDLE, score_bundles, take_bundles
from scheduler.kernel.combine import MIN_GAIN, combine
from scheduler.kernel.layout import NOBODY, Floats, Ints, empty_queues
from scheduler.kernel.place import place
from scheduler.kernel.queues import load, score_all
from scheduler.search.budget import Budget

_COOLING = 25.0  # from the first temperature to the last
_FREEZE_FROM = 0.95  # of the way through, after which only gains are taken
_STRETCH = 2_000  # moves between looks at the clock
_DESCENT_MOVES = 40  # for each movable task
_BUNDLE_TASKS = (1, 1, 2, 3, 5)  # a bundle is as long as this many tasks drawn at random
_FROZEN = 1e-9


class Annealer:
    def __init__(self, instance: Instance, budget: Budget, random: np.random.Generator) -> None:
        self.instance, self.budget, self.random = instance, budget, random
        self.movable = int(instance.movable.sum())
        self.temperature = _FROZEN
        self.moves_per_second = math.inf
        self._model, self._queues = instance.model, empty_queues(instance.model)
        self._dice = random.integers(2**63, size=1, dtype=np.uint64)
        self._moved, self._changes = np.zeros(MOST_MOVED, np.int32), np.zeros(LOGGED)

    def objectives(self, owners: Ints) -> Floats:
        objectives = np.empty(len(owners))
        score_all(self._model, self._queues, np.ascontiguousarray(owners), objectives)
        return objectives

    def combine(self, base: Ints, other: Ints) -> Ints:
        return combine(self._model, self._queues, base, other)

    def completed(self, partial: Ints) -> Ints:
        """`partial`, with each admitted task that it leaves out put where it costs least."""
        load(self._model, self._queues, partial)
        homeless = np.flatnonzero(self.instance.admitted & (partial == NOBODY)).astype(np.int32)
        longest_first = homeless[np.argsort(-self.instance.tasks["work"][homeless], kind="stable")]
        place(self._model, self._queues, longest_first, len(self.instance.present))
        return self._queues.owner.copy()

    def descend(self, owner: Ints) -> Ints:
        """Take the easy gains, and learn from the moves turned down how hot this problem should be annealed."""
        began, moves = self.budget.elapsed(), max(_DESCENT_MOVES * self.movable, LOGGED)
        owner, tried = self._run(owner, self.instance.present, _FROZEN, moves, 0.3 * self.budget.left())
        self.moves_per_second = tried / max(self.budget.elapsed() - began, 1e-9)
        losses = np.sort(-self._changes[self._changes < -_FROZEN])
        if len(losses):
            self.temperature = 0.4 * float(losses[int(0.15 * len(losses))])
        return owner

    def anneal(self, owner: Ints, members: Ints, moves: float, seconds: float, heat: float = 1.0) -> Ints:
        """Cool over that many moves or seconds, whichever runs out first."""
        return self._run(owner, members, heat * self.temperature, moves, seconds)[0]

    def pass_round(self, owner: Ints, members: Ints) -> Ints:
        """Take a bundle from each member, and hand the bundles back in the best way. Never worse than `owner`."""
        model, queues, count = self._model, self._queues, len(members)
        load(model, queues, owner)
        work = self.instance.tasks["work"][
            self.random.integers(len(owner), size=_BUNDLE_TASKS[self.random.integers(len(_BUNDLE_TASKS))])
        ].sum()
        bundles, sizes = np.empty((count, LARGEST_BUNDLE), np.int32), np.empty(count, np.int32)
        values = np.empty((count, count))
        take_bundles(model, queues, members, self._dice, work, bundles, sizes)
        score_bundles(model, queues, members, bundles, sizes, values)
        values.flat[:: count + 1] += MIN_GAIN
        takers, taken = linear_sum_assignment(values, maximize=True)
        owner = owner.copy()
        for i in np.flatnonzero(takers != taken):
            owner[bundles[taken[i], : sizes[taken[i]]]] = members[i]
        return owner

    def _run(self, owner: Ints, members: Ints, hot: float, moves: float, seconds: float) -> tuple[Ints, int]:
        load(self._model, self._queues, owner)
        cold = min(self.temperature / _COOLING, hot)
        began, tried, progress = self.budget.elapsed(), 0, 0.0
        while progress < 1 and seconds > 0:
            frozen = progress >= _FREEZE_FROM
            stretch = int(min(_STRETCH, moves * ((1 if frozen else _FREEZE_FROM) - progress) + 1))
            tried += stretch
            first, last = [
                _FROZEN if frozen else hot * (cold / hot) ** at for at in (progress, progress + stretch / moves)
            ]
            anneal(self._model, self._queues, members, self._dice, self._moved, self._changes, first, last, stretch)
            progress = max(tried / moves, (self.budget.elapsed() - began) / seconds)
        return self._queues.owner.copy(), tried
