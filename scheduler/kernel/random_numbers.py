"""Random numbers from a linear congruential generator, whose state is one array element."""

import numpy as np
from numpy.typing import NDArray

from scheduler.kernel.jit import inlined

Dice = NDArray[np.uint64]
# Knuth's constants for MMIX.
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)
_HALF = np.uint64(32)


def new_dice(random: np.random.Generator) -> Dice:
    return random.integers(2**63, size=1, dtype=np.uint64)


@inlined
def roll(dice: Dice, sides: int) -> int:
    """A number below `sides`, from the high bits: the low ones have short periods."""
    dice[0] = dice[0] * _MULTIPLIER + _INCREMENT
    return np.int64(((dice[0] >> _HALF) * np.uint64(sides)) >> _HALF)  # type: ignore[return-value]
