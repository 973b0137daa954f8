"""Well-being as people are shown it: mean precision times mean liking, over someone's work.

The objective's term, `log_well_being` in the kernel, is the logarithm of this with weights, a floor and padding.
"""

import numpy as np
from numpy.typing import ArrayLike

from scheduler.kernel.layout import Floats

_NO_WORK = 1e-9  # a running sum may not come back to exactly 0


def well_being_from_sums(precision: ArrayLike, liking: ArrayLike, size: ArrayLike) -> Floats:
    """From each person's totals, where `size` is how many tasks, or their total weight. NaN for one with no work."""
    product = np.multiply(precision, liking)
    has_work = np.greater(size, _NO_WORK)
    scores: Floats = np.divide(product, np.square(size), out=np.full(np.shape(size), np.nan), where=has_work)
    return scores
