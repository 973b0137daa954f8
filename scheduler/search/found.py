"""What a search returns."""

from collections.abc import Sequence
from dataclasses import dataclass

from scheduler.kernel.layout import Ints
from scheduler.repair import Allocation


@dataclass
class Found:
    best: Allocation
    generations: int = 0
    population: Sequence[Ints] = ()
