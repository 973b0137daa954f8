"""What is expected of the rest of a shift, beyond the open tasks."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from scheduler.kernel.layout import Array, Floats

ARRIVAL = np.dtype(
    [
        ("ready", "f8"),
        ("work", "f8"),
        ("variance", "f8"),
        ("type", "i4"),
        ("priority", "i4"),
        ("group", "i4"),
        ("due", "f8"),
    ]
)


class Holds(NamedTuple):
    lengths: Floats  # of the latest, shortest first
    chances: Floats  # by type: that a task is put on hold
    so_far: Mapping[int, float]  # how long each task has been held that has no `until`
    guess: float  # at how long a new one lasts, for want of any to go by


class Expectations(NamedTuple):
    days: Sequence[Array] = ()  # what came in the rest of each earlier shift, as rows of ARRIVAL
    holds: Holds | None = None
    protected: Sequence[int] = ()  # the groups that must not be let slip
