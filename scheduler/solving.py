"""One allocation, with no server."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

from scheduler.instance import instance_of
from scheduler.kernel.place import could_help
from scheduler.repair import repair
from scheduler.report import plan_of
from scheduler.search.budget import Budget
from scheduler.search.genetic import evolve
from shared.errors import BadInput, validated
from shared.plan import Plan, Search
from shared.problem import Problem


def solve(
    problem: Problem | Mapping[str, Any],
    *,
    seconds: float | None = None,
    generations: int | None = None,
    seed: int = 0,
) -> Plan:
    """The best plan found in `seconds` (the problem's `search_seconds` if not given).

    Give `generations` instead for a plan that is the same for the same seed. The search is warm when tasks
    have `assigned_to`. Raises BadInput, a ValueError, naming each bad field.
    """
    problem = validated(Problem, problem)
    _check_budget(seconds, generations, seed)
    if seconds is None:
        seconds, generations = (
            problem.settings.search_seconds,
            generations or problem.settings.search_generations,
        )
    warm_up()
    instance = instance_of(problem)
    budget = Budget(seconds, generations)
    found = evolve(repair(instance), budget, seed)
    search = Search(method="ga", seconds=budget.elapsed(), generations=found.generations, warm=instance.is_warm)
    return plan_of(found.best, search)


@cache
def warm_up() -> None:
    """Compile or load the whole kernel, so that no search spends its budget on that."""
    problem = {
        "task_types": {"check": {"mean_seconds": 60, "sd_seconds": 10}},
        "analysts": [{"id": id_, "available_seconds": seconds} for id_, seconds in (("a", 600), ("b", 600), ("c", 1))],
        "tasks": [{"id": id_, "type": "check" if id_ else "other"} for id_ in range(5)],
    }
    start = repair(instance_of(Problem.model_validate(problem)))
    plan_of(
        evolve(start, Budget(0, generations=1), 0).best,
        Search(method="", seconds=0, generations=0, warm=False),
    )
    could_help(start.instance.model, start.queues, 0)


def _check_budget(seconds: float | None, generations: int | None, seed: int) -> None:
    if seconds is not None and generations is not None:
        raise BadInput(f"seconds {seconds} and generations {generations} are both given; give one or the other")
    if seconds is not None and not 0 <= seconds < math.inf:
        raise BadInput(f"seconds: should be a number from 0 up, not {seconds}")
    if generations is not None and generations < 1:
        raise BadInput(f"generations: should be 1 or more, not {generations}")
    if seed < 0:
        raise BadInput(f"seed: should be 0 or more, not {seed}")
