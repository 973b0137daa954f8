"""OR-Tools CP-SAT on a linearised model of completion.

Each analyst's spread at each priority is fixed at the team's average, which makes z linear in the assignment, and
the concave log Φ is replaced by its tangents.
"""

import math

import numpy as np
from ortools.sat.python import cp_model
from scipy.special import log_ndtr

from tests.support.reference import desks, log_utility

_SCALE = 1_000_000
_TANGENTS = np.arange(-6, 4, 0.25)


def cp_sat(problem, seconds, seed):
    """The true log utility of the plan that it finds."""
    model = cp_model.CpModel()
    team = desks(problem, {})
    tasks = problem["tasks"]
    gets = {(a, t["id"]): model.new_bool_var("") for a in team for t in tasks}
    for task in tasks:
        model.add_exactly_one(gets[a, task["id"]] for a in team)
        if "pinned_to" in task:
            model.add(gets[task["pinned_to"], task["id"]] == 1)
    levels = sorted({task["priority"] for task in tasks})
    terms = []
    for level, following in zip(levels, [*levels[1:], math.inf], strict=True):
        included = [task for task in tasks if task["priority"] <= level]
        variance = sum(
            problem["task_types"][t["type"]]["sd_seconds"] ** 2 * (1 - t.get("progress", 0)) for t in included
        )
        for analyst, desk in team.items():
            load = model.new_int_var(0, 10**7, "")
            model.add(load == sum(round(desk.left(task)) * gets[analyst, task["id"]] for task in included))
            log = _log_chance(model, load, desk.analyst["available_seconds"], math.sqrt(variance / len(team)))
            terms.append((1 / level - 1 / following) * log)
    model.maximize(sum(terms))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = seed
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return -math.inf
    return log_utility(problem, {a: [t["id"] for t in tasks if solver.value(gets[a, t["id"]])] for a in team})


def _log_chance(model, load, available, spread):
    log = model.new_int_var(-(10**4) * _SCALE, 0, "")
    for z in _TANGENTS:
        slope = math.exp(-z * z / 2 - log_ndtr(z)) / math.sqrt(2 * math.pi)
        model.add(
            log <= round(_SCALE * log_ndtr(z)) + round(_SCALE * slope / spread) * (round(available - z * spread) - load)
        )
    return log
