"""The logarithm of the normal distribution function, from a table of cubics good to 1e-9."""

import math

import numpy as np
from scipy.special import log_ndtr

from scheduler.kernel.jit import inlined
from scheduler.kernel.layout import Floats

CERTAIN = 7.0  # standard deviations of slack past which the chance is taken as 1
_LOWEST = -30.0
_STEPS = 32


def _cubics() -> Floats:
    z = np.arange(_LOWEST * _STEPS, CERTAIN * _STEPS + 2) / _STEPS
    value = log_ndtr(z)
    slope = np.exp(-z * z / 2 - value) / math.sqrt(2 * math.pi) / _STEPS
    rise = np.diff(value)
    left = slope[:-1]
    right = slope[1:]
    return np.column_stack([value[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise])


_TABLE = _cubics()


@inlined
def log_chance(slack: float, variance: float) -> float:
    """The log of the chance that work fits, when its mean leaves `slack` seconds to spare."""
    z = slack / math.sqrt(max(variance, 1.0))
    if z >= CERTAIN:
        return 0.0
    if z <= _LOWEST:
        inverse = 1 / (z * z)
        series = 1 - inverse * (1 - inverse * (3 - 15 * inverse))
        return -z * z / 2 + math.log(series / (-z * math.sqrt(2 * math.pi)))
    position = (z - _LOWEST) * _STEPS
    row = np.uint32(position)
    x = position - row
    value: float = _TABLE[row, 0] + x * (_TABLE[row, 1] + x * (_TABLE[row, 2] + x * _TABLE[row, 3]))
    return value
