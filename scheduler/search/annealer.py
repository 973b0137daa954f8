"""The local search: annealing, paced to a number of trials or a number of seconds."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from scheduler.kernel.anneal import LOGGED, MOST_MOVED, Kin, anneal
from scheduler.kernel.bundles import LARGEST_BUNDLE, score_bundles, take_bundles
from scheduler.kernel.crossover import MIN_GAIN, partition_crossover
from scheduler.kernel.layout import NOBODY, Flags, Floats, Ints, empty_queues
from scheduler.kernel.place import place
from scheduler.kernel.queues import load, score_all
from scheduler.kernel.random_numbers import new_dice
from scheduler.model.instance import Instance
from scheduler.search.budget import Budget

# The schedule, as tuned on generated problems.
_DESCENT_TRIALS = 40  # for each movable task
_DESCENT_SHARE = 0.3  # the most of the budget that the descent may take
_SMALL_LOSS_QUANTILE = 0.15  # of the losses that the descent turned down
_TEMPERATURE_OVER_SMALL_LOSS = 0.5  # so that such a loss is first accepted about one time in seven
_COOLING = 30.0  # from the first temperature to the last
_FREEZE_FROM = 0.94  # of the way through, after which only gains are taken
_BUNDLE_TASKS = (1, 1, 2, 3, 5)  # a bundle is as long as this many tasks drawn at random

_STRETCH = 2_000  # trials between looks at the clock
_FROZEN = 1e-9


def kin_of(instance: Instance, included: Flags) -> Kin:
    tasks = np.flatnonzero(included).astype(np.int32)
    types = instance.tasks["type"][tasks]
    counts = np.bincount(types, minlength=instance.model.pace.shape[1])
    return Kin(tasks[np.argsort(types, kind="stable")], np.append(0, counts.cumsum()).astype(np.int32))


class Annealer:
    """Its methods take and give each task's assignee."""

    def __init__(self, instance: Instance, budget: Budget, random: np.random.Generator) -> None:
        self.instance = instance
        self.budget = budget
        self.random = random
        self.movable = int(instance.movable.sum())
        self.temperature = _FROZEN
        self.trials_per_second = math.inf
        self._model = instance.model
        self._queues = empty_queues(instance.model)
        self._kin = kin_of(instance, instance.movable)
        self._no_kin = kin_of(instance, np.zeros_like(instance.movable))
        self._dice = new_dice(random)
        self._changes = np.zeros(LOGGED)
        self._scratch = self._dice, np.zeros(MOST_MOVED, np.int32), self._changes

    def objectives(self, population: Ints) -> Floats:
        objectives = np.empty(len(population))
        score_all(self._model, self._queues, np.ascontiguousarray(population), objectives)
        return objectives

    def partition_crossover(self, base: Ints, other: Ints) -> Ints:
        return partition_crossover(self._model, self._queues, base, other)

    def completed(self, partial: Ints) -> Ints:
        """`partial`, with each admitted task that it leaves out put where it costs least."""
        load(self._model, self._queues, partial)
        unplaced = np.flatnonzero(self.instance.admitted & (partial == NOBODY)).astype(np.int32)
        longest_first = unplaced[np.argsort(-self.instance.tasks["work"][unplaced], kind="stable")]
        place(self._model, self._queues, longest_first, len(self.instance.present))
        return self._queues.assignee.copy()

    def descend(self, assignees: Ints) -> Ints:
        """Take the easy gains, and learn from the exchanges turned down how hot this problem should be annealed."""
        began = self.budget.elapsed()
        trials = max(_DESCENT_TRIALS * self.movable, LOGGED)
        seconds = _DESCENT_SHARE * self.budget.left()
        # Losses between kin are too small to tell how hot it must be for work to change hands between types.
        tried = self._run(assignees, self.instance.present, self._no_kin, _FROZEN, trials, seconds)
        self.trials_per_second = tried / max(self.budget.elapsed() - began, 1e-9)
        losses = np.sort(-self._changes[self._changes < -_FROZEN])
        if len(losses):
            small_loss = float(losses[int(_SMALL_LOSS_QUANTILE * len(losses))])
            self.temperature = _TEMPERATURE_OVER_SMALL_LOSS * small_loss
        return self._queues.assignee.copy()

    def anneal(self, assignees: Ints, members: Ints, trials: float, seconds: float, heat: float = 1.0) -> Ints:
        """Cool over that many trials or seconds, whichever runs out first."""
        kin = self._kin if len(members) == len(self.instance.present) else self._no_kin  # kin may be with anyone
        self._run(assignees, members, kin, heat * self.temperature, trials, seconds)
        return self._queues.assignee.copy()

    def cyclic_exchange(self, assignees: Ints, members: Ints) -> Ints:
        """Take a bundle from each member, and hand the bundles back in the best way. Never worse than before."""
        count = len(members)
        load(self._model, self._queues, assignees)
        drawn = self.random.integers(len(assignees), size=_BUNDLE_TASKS[self.random.integers(len(_BUNDLE_TASKS))])
        work = self.instance.tasks["work"][drawn].sum()
        bundles = np.empty((count, LARGEST_BUNDLE), np.int32)
        sizes = np.empty(count, np.int32)
        values = np.empty((count, count))
        take_bundles(self._model, self._queues, members, self._dice, work, bundles, sizes)
        score_bundles(self._model, self._queues, members, bundles, sizes, values)
        values[np.diag_indices(count)] += MIN_GAIN  # on a tie, each keeps their own
        takers, taken = linear_sum_assignment(values, maximize=True)
        assignees = assignees.copy()
        for i in np.flatnonzero(takers != taken):
            assignees[bundles[taken[i], : sizes[taken[i]]]] = members[i]
        return assignees

    def _run(self, assignees: Ints, members: Ints, kin: Kin, hot: float, trials: float, seconds: float) -> int:
        """Leaves the result in the queues, and returns how many trials it made."""
        load(self._model, self._queues, assignees)
        cold = min(self.temperature / _COOLING, hot)
        began = self.budget.elapsed()
        tried = 0
        progress = 0.0
        while progress < 1 and seconds > 0 and self.budget.left() > 0:
            frozen = progress >= _FREEZE_FROM
            stretch = int(min(_STRETCH, trials * ((1 if frozen else _FREEZE_FROM) - progress) + 1))
            first = _FROZEN if frozen else hot * (cold / hot) ** progress
            last = _FROZEN if frozen else hot * (cold / hot) ** (progress + stretch / trials)
            anneal(self._model, self._queues, members, kin, *self._scratch, first, last, stretch)
            tried += stretch
            progress = max(tried / trials, (self.budget.elapsed() - began) / seconds)
        return tried
