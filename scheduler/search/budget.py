"""The rule that stops a search."""

import math
import time
from collections.abc import Callable

_TRIALS_A_GENERATION = 300  # for each task
_GENERATIONS_OF_PATIENCE = 20  # an impatient search seldom lasts longer than this many times its patience


class Budget:
    """Seconds from now, or a number of generations. Only the second gives the same result every time.

    With `patience`, the search also stops once that many generations in a row have found nothing better.
    Generations or not, it stops at `most_seconds`.
    """

    def __init__(
        self,
        seconds: float,
        generations: int | None = None,
        patience: float = math.inf,
        stopwatch: Callable[[], float] = time.perf_counter,
        most_seconds: float = math.inf,
    ) -> None:
        self.seconds = math.inf if generations else seconds
        self.generations = generations
        self.patience = patience
        self._most_seconds = most_seconds
        self._stopwatch = stopwatch
        self._started = stopwatch()

    def elapsed(self) -> float:
        return self._stopwatch() - self._started

    def planned_trials(self, tasks: int) -> float:
        """The work that the generations stand for, where a search does not run in generations."""
        if not self.generations:
            return math.inf
        return min(self.generations, _GENERATIONS_OF_PATIENCE * self.patience) * tasks * _TRIALS_A_GENERATION

    def left(self) -> float:
        elapsed = self.elapsed()
        return self.seconds - elapsed if elapsed < self._most_seconds else 0.0
