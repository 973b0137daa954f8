"""The paper's genetic algorithm: PyGAD's own operators, set up as in its Table 3."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pygad

from scheduler.instance import Instance
from scheduler.kernel.layout import Floats, Ints, empty_queues
from scheduler.kernel.queues import score_all
from scheduler.repair import Allocation
from scheduler.search.budget import Budget
from scheduler.search.found import Found
from shared.errors import TooLarge

_PAPER_TASKS = 65
_MOST_TASKS = 1_000  # its population grows with the tasks, so its memory and time grow with their square


@dataclass(frozen=True)
class PaperSetUp:
    selection: str = "sss"
    mutation: str = "adaptive"
    generations: int = 50

    def population(self, tasks: int) -> int:
        return _scaled(500, tasks)


def _scaled(count: int, tasks: int) -> int:
    return round(count * max(tasks, _PAPER_TASKS / 5) / _PAPER_TASKS)


class _Genes:
    """A gene for each movable task picks among the analysts who can take it."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._queues = instance, empty_queues(instance.model)
        self.tasks = np.flatnonzero(instance.movable)
        # An analyst who cannot take a task stands for one who can, so that every chromosome is a valid plan.
        present = instance.present
        able = [instance.able(t) for t in self.tasks]
        self._choices = np.array([np.where(np.isin(present, a), present, np.resize(a, len(present))) for a in able])

    def owners(self, chromosomes: Any) -> Ints:
        owners = np.tile(self._instance.tasks["keeper"], (len(chromosomes), 1))
        owners[:, self.tasks] = self._choices[np.arange(len(self.tasks)), np.asarray(chromosomes, np.intp)]
        return owners

    def objectives(self, chromosomes: Any) -> Floats:
        objectives = np.empty(len(chromosomes))
        score_all(self._instance.model, self._queues, self.owners(chromosomes), objectives)
        return objectives


def paper_ga(
    start: Allocation,
    budget: Budget,
    seed: int,
    set_up: PaperSetUp | None = None,
    observe: Callable[[Ints, float], None] = lambda best, objective: None,
) -> Found:
    """`observe` is told each generation's best plan."""
    instance, tasks, set_up = start.instance, len(start.owner), set_up or PaperSetUp()
    if tasks > _MOST_TASKS:
        raise TooLarge(f"method: paper is limited to {_MOST_TASKS:,} tasks, not {tasks:,}; use ga")
    genes, population = _Genes(instance), set_up.population(tasks)

    def best(ga: Any) -> Ints:
        owner: Ints = genes.owners(ga.population[[np.argmax(ga.last_generation_fitness)]])[0]
        return owner

    def after_generation(ga: Any) -> str | None:
        observe(best(ga), genes.objectives(ga.population).max())
        return "stop" if budget.left() <= 0 else None

    # Adaptive mutation compares each plan with the mean fitness, so fitness is the paper's utility, not its log.
    # Dividing by the repaired plan's keeps it in range.
    ga = pygad.GA(
        num_generations=budget.generations or set_up.generations,
        sol_per_pop=population,
        num_parents_mating=_scaled(50, tasks),
        keep_elitism=_scaled(10, tasks),
        num_genes=len(genes.tasks),
        gene_space=range(len(instance.present)),
        gene_type=int,
        parent_selection_type=set_up.selection,
        crossover_type="single_point",
        mutation_type=set_up.mutation,
        mutation_probability=[0.9, 0.05] if set_up.mutation == "adaptive" else None,
        fitness_func=lambda ga, batch, indices: _utilities(genes.objectives(batch) - start.objective),
        fitness_batch_size=population,
        on_generation=after_generation,
        random_seed=seed % 2**32,
        logger=logging.getLogger(__name__),
        suppress_warnings=True,
    )
    ga.run()
    return Found(Allocation.of(instance, best(ga)), ga.generations_completed)


def _utilities(logs: Floats) -> Floats:
    """exp, going over to a slower fall where it would underflow, so that the order of plans is kept."""
    return np.exp(np.where(logs > -500, np.minimum(logs, 700), -500 - np.log1p(np.abs(logs + 500))))
