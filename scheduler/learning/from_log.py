"""Estimates from a work log, and their back-test."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from scheduler.kernel.layout import Floats
from scheduler.learning.shrinkage import slowness
from shared.errors import BadInput
from shared.units import HOUR

Codes = NDArray[np.intp]
LONGEST_SITTING = 8 * HOUR
_LEFT_RUNNING = 3  # times a type's median
_SLIP_IN_EFFORT = 10  # times its upper quartile
_HALF_LIFE = 0.25  # of the log's span
_CAP_QUANTILE = 0.99
_TRAINING_SHARE = 0.8
_Z_90 = 1.2816


@dataclass(frozen=True)
class Log:
    """Rows in time order. `day` is each row's local date, or None when the log has no times."""

    analysts: list[str]
    types: list[str]
    analyst: Codes
    type: Codes
    time: Floats
    day: Codes | None
    seconds: Floats
    true_error: Floats  # 1, 0, or NaN where it is not known
    is_effort: bool = False  # people wrote the times down, so no clock can have been left running

    def rows(self, chosen: Any) -> Self:
        columns: dict[str, Any] = {name: c[chosen] for name, c in vars(self).items() if isinstance(c, np.ndarray)}
        return replace(self, **columns)

    def by_type(self, values: Floats | None = None) -> Floats:
        return np.bincount(self.type, values, len(self.types)).astype(float)

    def by_pair(self, values: Floats | None = None) -> Floats:
        shape = len(self.analysts), len(self.types)
        return (
            np.bincount(self.analyst * shape[1] + self.type, values, shape[0] * shape[1]).reshape(shape).astype(float)
        )

    def type_quantiles(self, *shares: float) -> list[Floats]:
        ordered = self.seconds[np.lexsort((self.seconds, self.type))]
        counts = self.by_type()
        places = (counts.cumsum() - counts + np.round(share * np.maximum(counts - 1, 0)) for share in shares)
        return [ordered[np.minimum(place, len(ordered) - 1).astype(int)] for place in places]


@dataclass
class Estimates:
    mean: Floats  # by type
    sd: Floats
    precision: Floats
    slowness: Floats  # [analyst, type]
    overall_slowness: Floats


class BackTestScore(NamedTuple):
    error: float
    coverage: float


class BackTest(NamedTuple):
    person_days: int
    learned: BackTestScore
    plain_means: BackTestScore


def left_open(log: Log) -> NDArray[np.bool_]:
    """Rows longer than a working day, unless their type usually is."""
    median, upper = log.type_quantiles(0.5, 0.75)
    usual = _SLIP_IN_EFFORT * upper if log.is_effort else _LEFT_RUNNING * median
    return log.seconds > np.maximum(LONGEST_SITTING, usual[log.type])


def learn(log: Log) -> Estimates:
    """From rows that took some time and were not left open."""
    estimates = _fit(log)
    estimates.sd *= _widening(log)
    return estimates


def back_test(log: Log) -> BackTest:
    """Learn from the first 80% of the rows, and predict each later day of the people seen in them."""
    if log.day is None:
        raise BadInput("--check: the log has no start or end times to split it by; name one with --column start=NAME")
    earlier, later = _split(log)
    usable = earlier.rows(earlier.seconds > 0)
    later = later.rows((later.seconds > 0) & (later.seconds <= LONGEST_SITTING))
    if not len(later.seconds) or not len(usable.seconds):
        raise BadInput("--check: nobody in the last fifth of the log is also in the rest; give a longer log")
    counts = np.maximum(earlier.by_type(), 1)
    mean = earlier.by_type(earlier.seconds) / counts
    sd = np.sqrt(earlier.by_type((earlier.seconds - mean[earlier.type]) ** 2) / counts)
    plain = Estimates(mean, sd, mean, np.ones((len(log.analysts), len(log.types))), np.ones(len(log.analysts)))
    scores = []
    for estimates in (learn(usable.rows(~left_open(usable))), plain):
        true, predicted, spread = _person_days(later, estimates)
        scores.append(
            BackTestScore(abs(true - predicted).sum() / true.sum(), (true <= predicted + _Z_90 * spread).mean())
        )
    return BackTest(len(true), *scores)


def _fit(log: Log) -> Estimates:
    seconds = np.minimum(log.seconds, _caps(log)[log.type])
    half_life = max(_HALF_LIFE * (log.time[-1] - np.quantile(log.time, 0.01)), 1e-9)
    if log.day is None:
        half_life = np.inf  # nothing says that later rows are newer
    latest = np.full(len(log.analysts), -np.inf)
    np.maximum.at(latest, log.analyst, log.time)
    recency = 0.5 ** ((log.time[-1] - log.time) / half_life) + 1e-4
    # A person's age of evidence runs from their own last row, so leave does not erase them.
    own_recency = 0.5 ** ((latest[log.analyst] - log.time) / half_life)
    weight = np.maximum(log.by_type(recency), 1e-12)
    rows = log.by_pair(own_recency)

    pace = np.ones(len(seconds))
    for _ in range(2):  # the second round takes out of each mean the speed of those who happened to do the type
        mean = log.by_type(recency * seconds) / np.maximum(log.by_type(recency * pace), 1e-12)
        mean[mean == 0] = seconds.mean()
        variance = log.by_type(recency * (seconds - mean[log.type] * pace) ** 2) / weight
        overall, by_type = slowness(rows, log.by_pair(own_recency * seconds / mean[log.type]), variance / mean**2)
        pace = by_type[log.analyst, log.type]

    # A type with few rows borrows the relative spread of the rest.
    variance = log.by_type(recency * (seconds - mean[log.type] * pace) ** 2) / weight
    counts = log.by_type()
    usual = np.average(variance / mean**2, weights=log.by_type())
    variance = (counts * variance + 3 * max(usual, 0.01) * mean**2) / (counts + 3)
    judged = recency * ~np.isnan(log.true_error)
    precision = (log.by_type(judged * np.nan_to_num(log.true_error)) + 0.5) / (log.by_type(judged) + 1)
    return Estimates(mean, np.sqrt(variance), precision, by_type, overall)


def _caps(log: Log) -> Floats:
    """The most that one row may count for: near the top of its type, and never far beyond the bulk."""
    low, high, top = log.type_quantiles(0.25, 0.75, _CAP_QUANTILE)
    return np.minimum(top, high * np.maximum((high / low) ** 3, 2))


def _widening(log: Log) -> float:
    """The factor on the spreads that makes the 90% bound hold on the log's own last days.

    The model adds tasks' variances as if they were independent. Real ones are not: a slow day is slow throughout.
    """
    earlier, later = _split(log)
    if log.day is None or not len(later.seconds):
        return 1.0
    true, predicted, spread = _person_days(later, _fit(earlier))
    needed = float(np.clip(np.quantile((true - predicted) / spread, 0.9) / _Z_90, 0.25, 6))
    return 1 + (needed - 1) * len(true) / (len(true) + 20)


def _split(log: Log) -> tuple[Log, Log]:
    cut = int(_TRAINING_SHARE * len(log.seconds))
    earlier = log.rows(slice(cut))
    later = log.rows(slice(cut, None))
    return earlier, later.rows(np.isin(later.analyst, earlier.analyst) & np.isin(later.type, earlier.type))


def _person_days(log: Log, estimates: Estimates) -> tuple[Floats, Floats, Floats]:
    """Each person-day's true total, its prediction, and the prediction's standard deviation."""
    assert log.day is not None
    _, day = np.unique(log.day * len(log.analysts) + log.analyst, return_inverse=True)
    predicted = estimates.mean[log.type] * estimates.slowness[log.analyst, log.type]
    true, total, variance = (
        np.bincount(day, x).astype(float) for x in (log.seconds, predicted, estimates.sd[log.type] ** 2)
    )
    return true, total, np.sqrt(variance)
