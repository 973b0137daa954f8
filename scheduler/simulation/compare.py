"""Paired comparison of policies over the same days."""

from collections.abc import Mapping, Sequence

import numpy as np
from pydantic import BaseModel
from scipy.special import stdtrit

from scheduler.simulation.measures import MEASURES

Days = Sequence[Mapping[str, float]]


class PolicyResult(BaseModel):
    """`change` is against the baseline, and `margin` is the half-width of its 95% confidence interval."""

    mean: float
    change: float
    margin: float
    relative: bool


def compare(days: Days, baseline: Days) -> dict[str, PolicyResult]:
    results = {}
    for name, measure in MEASURES.items():
        ours, theirs = (np.array([day[name] for day in run], float) for run in (days, baseline))
        relative = measure.relative and bool(theirs.mean())
        changes = (ours - theirs) / (theirs.mean() if relative else 1)
        margin = stdtrit(len(changes) - 1, 0.975) * changes.std(ddof=1) / np.sqrt(len(changes))
        results[name] = PolicyResult(mean=ours.mean(), change=changes.mean(), margin=margin, relative=relative)
    return results
