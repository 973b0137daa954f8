"""Draws that belong to a task, so that it meets the same luck whatever else changes about the day."""

from collections.abc import Iterable
from zlib import crc32

import numpy as np

from scheduler.kernel.layout import Array, Floats

WORK, IS_HELD, HOLD, HELD_SO_FAR, COMES = range(5)  # what a draw is for


class Luck:
    def __init__(self, task_ids: Iterable[str], seed: int) -> None:
        self._keys = np.array([crc32(id_.encode()) for id_ in task_ids], np.uint64)
        self._seed = seed

    def draw(self, purpose: int, futures: int, places: int) -> Floats:
        """Uniform between 0 and 1, by [future, place]. The open tasks come first, and then the work still to come."""
        coming = np.arange(places - len(self._keys), dtype=np.uint64) + np.uint64(2**32)
        streams = _mixed(np.arange(futures, dtype=np.uint64) + np.uint64((self._seed << 24 | purpose << 20) % 2**63))
        bits = _mixed(streams[:, None] + _mixed(np.concatenate([self._keys, coming])))
        uniform: Floats = ((bits >> np.uint64(12)) + 0.5) / 2**52
        return uniform


def _mixed(bits: Array) -> Array:
    """SplitMix64 (Steele, Lea and Flood, 2014)."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    mixed: Array = bits ^ bits >> np.uint64(31)
    return mixed
