"""Loading the kernel ahead of need."""

from functools import cache

import numpy as np

from scheduler.instance import instance_of
from scheduler.kernel.outlook import factors
from scheduler.repair import repair
from scheduler.report import plan_of
from scheduler.search.annealer import Annealer
from scheduler.search.budget import Budget
from scheduler.search.methods import METHODS
from shared.plan import Search
from shared.problem import Problem

_EVERY_PATH = {
    "task_types": {"check": {"mean_seconds": 60, "sd_seconds": 10}},
    "analysts": [{"id": id_, "available_seconds": 600} for id_ in "ab"],
    "tasks": [{"id": id_, "type": "check" if id_ else "other"} for id_ in range(5)],
}


@cache
def warm_up(method: str = "ga") -> None:
    """Compile or load all that a method calls, so that no search spends its budget on that."""
    instance = instance_of(Problem.model_validate(_EVERY_PATH))
    start, budget = repair(instance), Budget(0, generations=1)
    plan_of(METHODS[method].run(start, budget, 0).best, Search(method="", seconds=0, generations=0, warm=False))
    factors(instance.model, start.queues, np.zeros((len(instance.available), 2)))
    start.could_help()
    Annealer(instance, budget, np.random.default_rng(0)).pass_round(start.owner, instance.present)
