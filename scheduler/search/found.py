"""What a search returns."""

from collections.abc import Sequence
from dataclasses import dataclass

from scheduler.kernel.layout import Ints
from scheduler.model.allocation import Allocation
from scheduler.search.budget import Budget
from shared.plan import Search


@dataclass
class Found:
    best: Allocation
    generations: int = 0
    population: Sequence[Ints] = ()

    def summary(self, method: str, budget: Budget) -> Search:
        warm = self.best.instance.is_warm
        return Search(method=method, seconds=budget.elapsed(), generations=self.generations, warm=warm)
