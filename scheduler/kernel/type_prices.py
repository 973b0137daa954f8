"""Prices on types of work, so that people's leanings add up to the work that there is.

Without them, a type that nobody is best at waits until it is urgent, and then falls to whoever is free. This is
Sinkhorn's scaling for the transport problem from people's time to the types' work.
"""

import numpy as np

from scheduler.kernel.eligibility import NO_OBSTACLE, obstacle
from scheduler.kernel.jit import compiled
from scheduler.kernel.layout import Array, Floats, Model

_ROUNDS = 20
_TINY = 1e-12
_MOST = 4.0  # either way; a type that too few can do would have no end to its price


@compiled
def type_prices(model: Model, jobs: Array, appeal: Floats) -> Floats:
    """`appeal` is by analyst and type. People take to a type in proportion to that, times e to minus its price."""
    analysts, types = appeal.shape
    wanted = np.zeros(types)
    odds = np.zeros((analysts, types))
    for j in range(len(jobs)):
        job = jobs[j]
        is_possible = False
        for analyst in range(analysts):
            if obstacle(model, analyst, job) == NO_OBSTACLE:
                odds[analyst, job.type] += job.work * appeal[analyst, job.type]
                is_possible = True
        wanted[job.type] += job.work * is_possible

    factors = np.ones(types)
    offered = np.zeros(types)
    for _ in range(_ROUNDS):
        offered[:] = 0
        for analyst in range(analysts):
            whole = _TINY
            for k in range(types):
                whole += odds[analyst, k] * factors[k]
            for k in range(types):
                offered[k] += model.analysts[analyst].available * odds[analyst, k] * factors[k] / whole
        scale = offered.sum() / (wanted.sum() + _TINY)
        for k in range(types):
            if offered[k] > 0:
                factors[k] = min(max(factors[k] * wanted[k] * scale / offered[k], np.exp(-_MOST)), np.exp(_MOST))
    return -np.log(factors)
