"""The paper's genetic algorithm: PyGAD's own operators, set up as in its Table 3."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pygad

from scheduler.kernel.layout import Floats, Ints, empty_queues
from scheduler.kernel.queues import score_all
from scheduler.model.allocation import Allocation
from scheduler.model.instance import Instance
from scheduler.model.to_plan import LARGEST_LOG
from scheduler.search.budget import Budget
from scheduler.search.found import Found
from shared.errors import TooLarge

# Table 3, whose counts are for 65 tasks.
_PAPER_TASKS = 65
_POPULATION = 500
_PARENTS = 50
_ELITES = 10
_MUTATION_CHANCES = (0.9, 0.05)  # for a plan below the mean fitness, and above it

_SMALLEST_LOG = -500.0
_MOST_TASKS = 1_000  # its population grows with the tasks, so its memory and time grow with their square


@dataclass(frozen=True)
class PaperSetUp:
    selection: str = "sss"
    mutation: str = "adaptive"
    generations: int = 50

    def population(self, tasks: int) -> int:
        return _scaled(_POPULATION, tasks)


def _scaled(count: int, tasks: int) -> int:
    return round(count * max(tasks, _PAPER_TASKS / 5) / _PAPER_TASKS)


class _Genes:
    """A gene for each movable task picks among the analysts who can take it."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._queues = empty_queues(instance.model)
        self.tasks = np.flatnonzero(instance.movable)
        # An analyst who cannot take a task stands for one who can, so that every chromosome is a valid plan.
        present = instance.present
        able = [instance.able(t) for t in self.tasks.tolist()]
        self._choices = np.array([np.where(np.isin(present, a), present, np.resize(a, len(present))) for a in able])

    def decoded(self, chromosomes: Any) -> Ints:
        population = np.tile(self._instance.locked_assignees(), (len(chromosomes), 1))
        population[:, self.tasks] = self._choices[np.arange(len(self.tasks)), np.asarray(chromosomes, np.intp)]
        return population

    def objectives(self, chromosomes: Any) -> Floats:
        objectives = np.empty(len(chromosomes))
        score_all(self._instance.model, self._queues, self.decoded(chromosomes), objectives)
        return objectives


def paper_ga(
    start: Allocation,
    budget: Budget,
    seed: int,
    set_up: PaperSetUp | None = None,
    observe: Callable[[Ints, float], None] = lambda best, objective: None,
) -> Found:
    """`observe` is told each generation's best plan."""
    instance = start.instance
    tasks = len(start.assignees)
    set_up = set_up or PaperSetUp()
    if tasks > _MOST_TASKS:
        raise TooLarge(f"method: paper is limited to {_MOST_TASKS:,} tasks, not {tasks:,}; use ga")
    genes = _Genes(instance)
    population = set_up.population(tasks)

    def best(ga: Any) -> Ints:
        assignees: Ints = genes.decoded(ga.population[[np.argmax(ga.last_generation_fitness)]])[0]
        return assignees

    def after_generation(ga: Any) -> str | None:
        observe(best(ga), genes.objectives(ga.population).max())
        return "stop" if budget.left() <= 0 else None

    # Adaptive mutation compares each plan with the mean fitness, so fitness is the paper's utility, not its log.
    # Dividing by the repaired plan's keeps it in range.
    ga = pygad.GA(
        num_generations=budget.generations or set_up.generations,
        sol_per_pop=population,
        num_parents_mating=_scaled(_PARENTS, tasks),
        keep_elitism=_scaled(_ELITES, tasks),
        num_genes=len(genes.tasks),
        gene_space=range(len(instance.present)),
        gene_type=int,
        parent_selection_type=set_up.selection,
        crossover_type="single_point",
        mutation_type=set_up.mutation,
        mutation_probability=list(_MUTATION_CHANCES) if set_up.mutation == "adaptive" else None,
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
    slower = _SMALLEST_LOG - np.log1p(np.abs(logs - _SMALLEST_LOG))
    return np.exp(np.where(logs > _SMALLEST_LOG, np.minimum(logs, LARGEST_LOG), slower))
