"""Loading the kernel ahead of need."""

from functools import cache

import numpy as np

from scheduler.look_ahead.expectations import Expectations
from scheduler.look_ahead.futures import Futures
from scheduler.model.from_problem import instance_of
from scheduler.model.obstacles import why_not
from scheduler.model.repair import repair
from scheduler.model.to_plan import plan_of
from scheduler.search.annealer import Annealer
from scheduler.search.budget import Budget
from scheduler.search.methods import METHODS
from shared.problem import Problem

_EVERY_PATH = {
    "task_types": {"check": {"mean_seconds": 60, "sd_seconds": 10}},
    "analysts": [{"id": id_, "available_seconds": 600} for id_ in "ab"],
    "tasks": [
        *({"id": id_, "type": "check", "due_in_seconds": 90} for id_ in "wxyz"),
        {"id": "unknown", "type": "other"},
        {"id": "blocked", "type": "check", "checks": "w", "due_in_seconds": 300},
    ],
}


@cache
def warm_up(method: str = "ga") -> None:
    """Compile or load all that a method calls, so that no search spends its budget on that."""
    instance = instance_of(Problem.model_validate(_EVERY_PATH))
    start = repair(instance)
    budget = Budget(0, generations=1)
    found = METHODS[method].run(start, budget, 0)
    plan_of(found.best, found.summary(method, budget))
    start.could_help()
    futures = Futures(instance, Expectations(), count=2, seed=0)
    futures.play(futures.choices_of(start, {}))
    instance.able(0)
    why_not(instance.model, 0)
    Annealer(instance, budget, np.random.default_rng(0)).cyclic_exchange(start.assignees, instance.present)
