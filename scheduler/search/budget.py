"""The rule that stops a search."""

import math
import time
from collections.abc import Callable

_TRIALS_A_GENERATION = 300  # for each task


class Budget:
    """Seconds from now, or a number of generations. Only the second gives the same result every time.

    With `patience`, the search also stops once that many generations in a row have found nothing better.
    """

    def __init__(
        self,
        seconds: float,
        generations: int | None = None,
        patience: float = math.inf,
        stopwatch: Callable[[], float] = time.perf_counter,
    ) -> None:
        self.seconds = math.inf if generations else seconds
        self.generations = generations
        self.patience = patience
        self._stopwatch = stopwatch
        self._started = stopwatch()

    def elapsed(self) -> float:
        return self._stopwatch() - self._started

    def planned_trials(self, tasks: int) -> float:
        """The work that the generations stand for, where a search does not run in generations."""
        return self.generations * tasks * _TRIALS_A_GENERATION if self.generations else math.inf

    def left(self) -> float:
        return self.seconds - self.elapsed()
