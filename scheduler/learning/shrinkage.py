"""How far a person's own record is believed. Logs and live completions share this."""

from typing import NamedTuple

import numpy as np

from scheduler.kernel.layout import Floats

SLOWNESS_RANGE = (0.25, 4.0)
# How much people truly differ, as a share of the mean: overall, and from type to type.
_BETWEEN_PEOPLE = 0.45
_BETWEEN_TYPES = 0.17
_FEWEST_PRIOR_ROWS = 4.0
_A_HANDFUL = 10.0


class Slowness(NamedTuple):
    overall: Floats
    by_type: Floats


def slowness(rows: Floats, ratios: Floats, noise: Floats) -> Slowness:
    """Each person's time over the type's mean, overall and by type.

    `rows` and `ratios` are weighted counts and sums by [person, type]; `noise` is each type's squared
    coefficient of variation. A type is pulled towards the person's overall figure, and that towards 1.
    """
    total = rows.sum(axis=1)
    typical_noise = (rows @ noise) / np.maximum(total, 1e-12)
    overall = _pulled(ratios.sum(axis=1), total, 1.0, typical_noise / _BETWEEN_PEOPLE**2)
    by_type = _pulled(ratios, rows, overall[:, None], noise / _BETWEEN_TYPES**2)
    return Slowness(overall.clip(*SLOWNESS_RANGE), by_type.clip(*SLOWNESS_RANGE))


def _pulled(sums: Floats, rows: Floats, prior: Floats | float, prior_rows: Floats) -> Floats:
    # A handful of rows is often one odd afternoon, so they count for less than their number.
    evidence = rows * rows / (rows + _A_HANDFUL)
    trust = evidence / (evidence + np.maximum(prior_rows, _FEWEST_PRIOR_ROWS))
    pulled: Floats = prior + trust * (sums / np.maximum(rows, 1e-12) - prior)
    return pulled
