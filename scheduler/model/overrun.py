"""What is left of a task that has been worked on and is not over."""

import numpy as np
from scipy.special import log_ndtr

from scheduler.kernel.layout import Floats

_LEAST_LEFT = 0.05  # of the estimate; a task with no spread would otherwise be finished before anyone says so
_TINY = 1e-9


def work_left(mean: Floats, variance: Floats, worked: Floats) -> Floats:
    """The mean of what remains of a lognormal time. With a wide spread, that grows as the task runs on."""
    log_variance = np.maximum(np.log1p(variance / mean**2), _TINY)
    sigma = np.sqrt(log_variance)
    z = (np.log(mean / np.maximum(worked, _TINY)) - log_variance / 2) / sigma
    whole = mean * np.exp(log_ndtr(z + sigma) - log_ndtr(z))
    left: Floats = np.maximum(whole - worked, _LEAST_LEFT * mean)
    return left
