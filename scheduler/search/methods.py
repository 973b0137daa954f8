"""The search methods by name. All share one scorer and one set of rules."""

from collections.abc import Callable
from typing import NamedTuple

from scheduler.model.allocation import Allocation
from scheduler.search.budget import Budget
from scheduler.search.found import Found
from scheduler.search.genetic import evolve
from scheduler.search.peers import baselines
from scheduler.search.peers.annealing_alone import anneal_alone
from scheduler.search.peers.paper_ga import paper_ga


class Method(NamedTuple):
    run: Callable[[Allocation, Budget, int], Found]
    ends_by_itself: bool


METHODS = {
    "ga": Method(evolve, False),
    "anneal": Method(anneal_alone, False),
    "paper": Method(paper_ga, True),
    "greedy": Method(baselines.greedy, True),
    "hill-climb": Method(baselines.hill_climb, True),
    "manager-efficiency": Method(baselines.manager_efficiency, True),
    "manager-balance": Method(baselines.manager_balance, True),
}
