"""A handful of plans from "finish the most" to "kindest to people", none dominated by another."""

import numpy as np

from scheduler.instance import Instance, instance_of
from scheduler.kernel.layout import Floats
from scheduler.kernel.outlook import factors
from scheduler.repair import Allocation, repair
from scheduler.report import plan_of
from scheduler.search.budget import Budget
from scheduler.search.genetic import evolve
from scheduler.warm_up import warm_up
from shared.plan import Search, TradeOff
from shared.problem import Problem

# The weight of completion, and the factor on every well-being weight.
_BLENDS = ((1.0, 0.0), (1.0, 0.25), (1.0, 1.0), (0.25, 1.0), (0.06, 1.0))
_LABELS = ("finish the most", "lean to finishing", "balanced", "lean to people", "kindest to people")


def tradeoffs(problem: Problem, seconds: float, generations: int | None = None, seed: int = 0) -> list[TradeOff]:
    """Search for that long under each blend of weights."""
    warm_up()
    weights = [_weights(problem, *blend) for blend in _BLENDS]
    instances = [_weighted(problem, blend) for blend in weights]
    owners, searches = [], []
    for instance in instances:
        budget = Budget(seconds, generations)
        found = evolve(repair(instance), budget, seed)
        owners.append(found.best.owner)
        searches.append(
            Search(method="ga", seconds=budget.elapsed(), generations=found.generations, warm=instance.is_warm)
        )
    # One search may find what another missed, so each blend picks from all the plans.
    picks = [max((Allocation.of(i, owner) for owner in owners), key=lambda a: a.objective) for i in instances]
    yardstick = instances[_BLENDS.index((1.0, 1.0))]
    scores = np.array([_scores(Allocation.of(yardstick, pick.owner)) for pick in picks])
    kept = sorted(_undominated(scores), key=lambda i: -scores[i, 0])
    return [
        TradeOff(
            label=label,
            weights=weights[i],
            completion=scores[i, 0],
            well_being=scores[i, 1],
            plan=plan_of(picks[i], searches[i]),
        )
        for i, label in zip(kept, _labels(len(kept)), strict=True)
    ]


def _weights(problem: Problem, completion: float, care: float) -> dict[str, float]:
    """Precision and preference stand at 1 and own scores as they are, so that choosing twice does not compound."""
    own = {name: weight for name, weight in problem.settings.weights.items() if name != "completion"}
    return own | {"completion": completion, "precision": care, "preference": care}


def _weighted(problem: Problem, weights: dict[str, float]) -> Instance:
    return instance_of(
        problem.model_copy(update={"settings": problem.settings.model_copy(update={"weights": weights})})
    )


def _scores(allocation: Allocation) -> Floats:
    """The geometric means over analysts of completion utility and of well-being."""
    instance = allocation.instance
    logs = np.zeros((len(instance.available), 2))
    factors(instance.model, allocation.queues, logs)
    return np.exp(logs[instance.present].mean(axis=0).clip(max=700)) if len(instance.present) else np.ones(2)


def _undominated(scores: Floats) -> list[int]:
    """Of plans that score alike, the one whose weights are nearest to even is kept."""
    kept: list[int] = []
    for i in sorted(range(len(scores)), key=lambda i: abs(i - len(scores) // 2)):
        beaten = ((scores >= scores[i]).all(axis=1) & (scores > scores[i]).any(axis=1)).any()
        if not beaten and not any(np.allclose(scores[i], scores[j], rtol=1e-6, atol=0) for j in kept):
            kept.append(i)
    return kept


def _labels(count: int) -> list[str]:
    if count == 1:
        return ["best on both counts"]
    return [_LABELS[round(i * (len(_LABELS) - 1) / (count - 1))] for i in range(count)]
