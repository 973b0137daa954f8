"""A handful of plans from "finish the most" to "kindest to people", none dominated by another."""

from typing import NamedTuple

import numpy as np

from scheduler.kernel.layout import Floats, Ints
from scheduler.model.allocation import Allocation
from scheduler.model.from_problem import instance_of
from scheduler.model.instance import Instance
from scheduler.model.repair import repair
from scheduler.model.to_plan import LARGEST_LOG, plan_of
from scheduler.search.budget import Budget
from scheduler.search.genetic import evolve
from scheduler.search.warm_up import warm_up
from shared.plan import TradeOff
from shared.problem import Problem
from shared.units import HOUR


class _Blend(NamedTuple):
    completion: float
    care: float  # the weight of precision and of preference


_EVEN = _Blend(1.0, 1.0)
# They are set against the costs of waiting and of moves too, so they must reach well past 1 to change a live plan.
_BLENDS = (_Blend(4.0, 0.0), _Blend(2.0, 0.3), _EVEN, _Blend(1.0, 3.0), _Blend(1.0, 10.0))
_LABELS = ("finish the most", "lean to finishing", "balanced", "lean to people", "kindest to people")


def tradeoffs(problem: Problem, seconds: float, generations: int | None = None, seed: int = 0) -> list[TradeOff]:
    """Search for that long under each blend of weights."""
    warm_up()
    instances = [_weighted(problem, blend) for blend in _BLENDS]
    candidates = []
    searches = []
    for instance in instances:
        budget = Budget(seconds, generations)
        found = evolve(repair(instance), budget, seed)
        candidates.append(found.best.assignees)
        searches.append(found.summary("ga", budget))
    # One search may find what another missed, so each blend picks from all the plans.
    picks = [_best_of(instance, candidates) for instance in instances]
    yardstick = instances[_BLENDS.index(_EVEN)]
    scores = np.array([_scores(Allocation.of(yardstick, pick.assignees)) for pick in picks])
    completion, well_being, promptness = scores.T
    kept = sorted(_undominated(scores), key=lambda i: well_being[i])
    return [
        TradeOff(
            label=label,
            weights=instances[i].settings.weights,
            completion=completion[i],
            well_being=well_being[i],
            waiting_hours=-promptness[i],
            plan=plan_of(picks[i], searches[i]),
        )
        for i, label in zip(kept, _labels(len(kept)), strict=True)
    ]


def _weighted(problem: Problem, blend: _Blend) -> Instance:
    """The blend replaces the three weights rather than scaling them, so that choosing twice does not compound."""
    blended = {"completion": blend.completion, "precision": blend.care, "preference": blend.care}
    settings = problem.settings.model_copy(update={"weights": problem.settings.weights | blended})
    return instance_of(problem.model_copy(update={"settings": settings}))


def _best_of(instance: Instance, candidates: list[Ints]) -> Allocation:
    allocations = [Allocation.of(instance, assignees) for assignees in candidates]
    return max(allocations, key=lambda allocation: allocation.objective)


def _scores(allocation: Allocation) -> Floats:
    """The geometric means over analysts of completion utility and of well-being, and minus the mean hours waited."""
    present = allocation.instance.present
    if not len(present):
        return np.array([1.0, 1.0, 0.0])
    logs = allocation.log_utilities
    means = np.array([logs.completion[present].mean(), logs.well_being[present].mean()])
    hours = allocation.outlook["end"].sum() / max((allocation.assignees >= 0).sum(), 1) / HOUR
    return np.append(np.exp(means.clip(max=LARGEST_LOG)), -hours)


def _undominated(scores: Floats) -> list[int]:
    """Of plans that score alike, the one whose weights are nearest to even is kept."""
    kept: list[int] = []
    for i in sorted(range(len(scores)), key=lambda i: abs(i - _BLENDS.index(_EVEN))):
        beaten = ((scores >= scores[i]).all(axis=1) & (scores > scores[i]).any(axis=1)).any()
        if not beaten and not any(np.allclose(scores[i], scores[j], rtol=1e-3, atol=0) for j in kept):
            kept.append(i)
    return kept


def _labels(count: int) -> list[str]:
    if count == 1:
        return ["best on both counts"]
    return [_LABELS[round(i * (len(_LABELS) - 1) / (count - 1))] for i in range(count)]
