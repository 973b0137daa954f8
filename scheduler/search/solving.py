"""One allocation, with no server."""

import math
from collections.abc import Mapping
from typing import Any

from scheduler.look_ahead.budget import MOST_SECONDS
from scheduler.look_ahead.expectations import Expectations
from scheduler.look_ahead.last_word import LookAhead
from scheduler.model.allocation import Allocation
from scheduler.model.from_problem import instance_of
from scheduler.model.repair import keep_rivals_apart, repair
from scheduler.model.to_plan import plan_of
from scheduler.search.budget import Budget
from scheduler.search.found import Found
from scheduler.search.methods import METHODS
from scheduler.search.warm_up import warm_up
from shared import limits
from shared.errors import BadInput, nearest, quoted, validated
from shared.plan import Plan
from shared.problem import Problem

_PLANS_PLAYED = 4
_SHARE_PLAYED = 0.5  # of the seconds, at most


def solve(
    problem: Problem | Mapping[str, Any],
    *,
    seconds: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    method: str = "ga",
) -> Plan:
    """The best plan found in `seconds`, or else in the problem's `search_seconds`.

    Give `generations` instead for a plan that is the same for the same seed. The search is warm when tasks
    have `assigned_to`. The paper's methods run to their own end unless given a budget.
    Raises BadInput, a ValueError, naming each bad field.
    """
    problem = validated(Problem, problem)
    check_options(seconds, generations, seed, method)
    if seconds is None and METHODS[method].ends_by_itself:
        seconds = math.inf
    elif seconds is None:
        seconds = problem.settings.search_seconds
        generations = generations or problem.settings.search_generations
    warm_up(method)
    instance = instance_of(problem)
    # A problem tells of no earlier days, so nothing is expected to arrive.
    playing = MOST_SECONDS if generations else min(seconds * _SHARE_PLAYED, MOST_SECONDS)
    ahead = LookAhead(instance, {}, lambda _: Expectations(), seed, playing)
    looks_ahead = ahead.is_on and method == "ga" and playing > 0
    budget = Budget(seconds - playing * looks_ahead, generations)
    start = repair(instance)
    found = METHODS[method].run(start, budget, seed) if instance.has_choices else Found(start)
    best = repair(instance, found.best.assignees) if instance.runs else keep_rivals_apart(found.best)
    if looks_ahead:
        best = _played_out(best, found, ahead)
    return plan_of(best, found.summary(method, budget))


def _played_out(best: Allocation, found: Found, ahead: LookAhead) -> Allocation:
    runners_up = [repair(best.instance, assignees) for assignees in found.population[1:_PLANS_PLAYED]]
    return ahead.decided(ahead.best_of([best, *runners_up]), places_new_work=False)


def check_options(seconds: float | None, generations: int | None, seed: int, method: str) -> None:
    if method not in METHODS:
        raise BadInput(f"method: {quoted(method)} is unknown; {nearest(method, METHODS)}")
    if seconds is not None and generations is not None:
        raise BadInput(f"seconds {seconds} and generations {generations} are both given; give one or the other")
    if seconds is not None and not 0 <= seconds <= limits.SECONDS:
        raise BadInput(f"seconds: should be from 0 to {limits.SECONDS:g}, not {seconds}")
    if generations is not None and not 1 <= generations <= limits.GENERATIONS:
        raise BadInput(f"generations: should be from 1 to {limits.GENERATIONS:,}, not {generations}")
    if seed < 0:
        raise BadInput(f"seed: should be 0 or more, not {seed}")
