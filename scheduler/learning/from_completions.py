"""Learning from each completion. The configured values are the starting point, and bound the result.

The evidence is stored as it is, so a change to its fields changes the storage format.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from scheduler.learning.shrinkage import slowness
from shared import limits
from shared.personal import Key
from shared.problem import Profile, TaskType

_PRIOR_TIMES = 3.0  # a configured time counts as this many completions
_PRIOR_VERDICTS = 9.0  # and a configured precision as this many: a yes or no says less than a time does
# What is left of the evidence after each new completion: it halves in about 140 and 70 of them.
_TYPE_MEMORY = 0.995
_ANALYST_MEMORY = 0.99
_MOST_OFF = 5.0  # one completion counts as at most this many times its estimate
_TYPE_RANGE = 10.0  # a mean stays within this factor of the configured one
_WORTH_TELLING = 0.01  # a smaller change would rescore the whole team for nothing
_ROUNDING = 1e-9


class Observation(NamedTuple):
    sums: int  # the id of those that it went into
    number: int
    value: float


@dataclass(slots=True)
class Sums:
    """Sums over observations, each fading as more come."""

    id: int = 0  # evidence is begun afresh when a manager sets a figure, and what went before must not come out of it
    added: int = 0
    count: float = 0.0
    total: float = 0.0
    squares: float = 0.0  # only a type's times use it

    def add(self, value: float, memory: float) -> Observation:
        self.added += 1
        self.count = memory * self.count + 1
        self.total = memory * self.total + value
        self.squares = memory * self.squares + value * value
        return Observation(self.id, self.added, value)

    def remove(self, observation: Observation | None, memory: float) -> bool:
        """Whether it was in them. Unless it was the latest, those before it stay one step more faded."""
        if observation is None or observation.sums != self.id:
            return False
        weight = memory ** (self.added - observation.number)
        faded = 1.0
        if observation.number == self.added:
            self.added -= 1
            faded = memory
        self.count = (self.count - weight) / faded
        self.total = max(self.total - weight * observation.value, 0) / faded
        self.squares = max(self.squares - weight * observation.value**2, 0) / faded
        if self.count < _ROUNDING:
            self.count = self.total = self.squares = 0.0
        return True


@dataclass(slots=True)
class TypeEvidence:
    completions: int = 0
    times: Sums = field(default_factory=Sums)  # seconds at efficiency 1 and complexity 1
    true_errors: Sums = field(default_factory=Sums)

    def add(self, work: float | None, true_error: bool | None) -> tuple[Observation | None, Observation | None]:
        time = verdict = None
        if work:
            time = self.times.add(work, _TYPE_MEMORY)
        if true_error is not None:
            verdict = self.true_errors.add(float(true_error), _TYPE_MEMORY)
        self.completions += 1
        return time, verdict

    def remove(self, time: Observation | None, verdict: Observation | None) -> bool:
        had_time = self.times.remove(time, _TYPE_MEMORY)
        had_verdict = self.true_errors.remove(verdict, _TYPE_MEMORY)
        self.completions -= had_time or had_verdict
        return had_time or had_verdict

    def estimate(self, configured: TaskType) -> TaskType:
        times = self.times
        mean = (_PRIOR_TIMES * configured.mean_seconds + times.total) / (_PRIOR_TIMES + times.count)
        mean = max(mean, configured.mean_seconds / _TYPE_RANGE, limits.LEAST_MEAN_SECONDS)
        mean = min(mean, configured.mean_seconds * _TYPE_RANGE, limits.MEAN_SECONDS)

        scatter = max(times.squares - times.total * times.total / times.count, 0) if times.count else 0.0
        prior_scatter = _PRIOR_TIMES * (configured.sd_seconds * mean / configured.mean_seconds) ** 2
        variance = (prior_scatter + scatter) / (_PRIOR_TIMES + max(times.count - 1, 0))

        errors = _PRIOR_VERDICTS * configured.precision + self.true_errors.total
        precision = errors / (_PRIOR_VERDICTS + self.true_errors.count)
        sd = min(math.sqrt(variance), limits.SECONDS)
        repeat = configured.repeat_seconds
        return TaskType(mean_seconds=mean, sd_seconds=sd, precision=min(precision, 1), repeat_seconds=repeat)


@dataclass(slots=True)
class AnalystEvidence:
    """By type."""

    times: dict[Key[str], Sums] = field(default_factory=dict)  # each over what their configured efficiency predicts
    efficiency: dict[Key[str], float] = field(default_factory=dict)  # as learned

    def add(self, type_name: str, ratio: float, id_: int) -> Observation:
        """`ratio` is the time taken over what was expected. The id is for the sums, if this is their first."""
        return self.times.setdefault(type_name, Sums(id_)).add(ratio, _ANALYST_MEMORY)

    def remove(self, type_name: str, observation: Observation | None) -> bool:
        if type_name not in self.times or not self.times[type_name].remove(observation, _ANALYST_MEMORY):
            return False
        if not self.times[type_name].count:
            self.forget(type_name)
        return True

    def estimate(self, configured: Profile, types: Mapping[str, TaskType]) -> None:
        names = sorted(self.times)
        counts = np.array([[self.times[name].count for name in names]])
        totals = np.array([[self.times[name].total for name in names]])
        noise = np.array([(types[name].sd_seconds / types[name].mean_seconds) ** 2 for name in names])
        [by_type] = slowness(counts, totals, noise).by_type.tolist()
        for name, slow in zip(names, by_type, strict=True):
            efficiency = configured.efficiency_at(name) / slow
            self.efficiency[name] = min(max(efficiency, limits.LEAST_EFFICIENCY), limits.AMOUNT)

    def forget(self, type_name: str) -> None:
        self.times.pop(type_name, None)
        self.efficiency.pop(type_name, None)


def believable(seconds: float, expected: float) -> float:
    return min(max(seconds, expected / _MOST_OFF), expected * _MOST_OFF)


def is_worth_telling(learned: TaskType, in_force: TaskType) -> bool:
    names = ("mean_seconds", "sd_seconds", "precision")
    return not all(
        math.isclose(getattr(learned, name), getattr(in_force, name), rel_tol=_WORTH_TELLING) for name in names
    )
