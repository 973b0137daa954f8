"""The rule by which people choose in a future, which is the one that the service follows."""

import math

import numpy as np

from scheduler.kernel.future_layout import NO_DEADLINE, Rule
from scheduler.kernel.layout import NO_GROUP, NOBODY, Array, Floats
from scheduler.kernel.type_prices import type_prices
from scheduler.model.instance import Instance

_A_CLASS_APART = 1e4  # in horizons: the gap between ranks that nothing else makes up
_PRICED_FROM = 256  # jobs
_MOST_APPEAL = 20.0


def is_decided_ahead(instance: Instance) -> bool:
    """Where tasks wait for one another or share a cut-off, a queue by itself says too little of how the day will go."""
    tasks = instance.tasks
    has_funds = (tasks["pressing"] & (tasks["group"] != NO_GROUP)).any()
    has_chains = len(instance.links.pairs) > 0 and tasks["pressing"].any()
    settings = instance.settings
    return bool(has_funds or has_chains) and settings.lateness > 0 and settings.review != "all"


def rule_for(instance: Instance, jobs: Array, deadlines: Array, work_left: Floats) -> Rule:
    """It also fills in the jobs' ranks."""
    tuning = instance.staff.tuning
    length = instance.task_length
    horizon = max(float(instance.shifts.ends().max(initial=0)), length)
    apart = _A_CLASS_APART * horizon
    rule = Rule(
        misfit=np.zeros(instance.staff.pace.shape),
        lean=apart / 2,
        ownership=0.0,
        pull=0.0,
        brink=tuning.brink * length,
        too_much=tuning.too_much * length * max(len(instance.present), 1),
        keeps_order=True,
        may_move=instance.settings.review == "off",
        horizon=horizon,
        smoothing=tuning.smoothing * length,
        per_second_late=tuning.late_length / length,
        per_second_worked=tuning.busy / length,
        well_being=tuning.ahead_well_being,
    )
    if not is_decided_ahead(instance):
        # People keep to their queues, but for more important work, as a search would have them do.
        jobs["rank"] = apart * jobs["priority"] + np.minimum(jobs["due"], 2 * horizon) + np.arange(len(jobs)) * 1e-6
        return rule

    jobs["latest_start"] = _latest_starts(instance, jobs, deadlines, horizon)
    jobs["rank"] = jobs["latest_start"] + tuning.fund_size * np.append(work_left, 0.0)[jobs["deadline"]]
    is_dated = jobs["due"] < math.inf
    # A due time makes any task at least priority 2, since the least of them can make a fund late.
    classes = np.where(is_dated, np.minimum(jobs["priority"], 2), jobs["priority"])
    jobs["rank"] += apart * classes + tuning.priority_gap * length * (jobs["priority"] - classes)
    jobs["rank"] += tuning.shortness * jobs["work"] * ~is_dated
    shut_out = (jobs["barred_to"] - jobs["barred_from"]) / max(len(instance.staff.ids), 1)
    jobs["rank"] -= tuning.scarcity * length * shut_out
    return rule._replace(
        misfit=_misfit(instance, jobs) * length,
        pull=tuning.pull * length,
        lean=tuning.lean * length,
        ownership=tuning.ahead_ownership * length,
        keeps_order=False,
    )


def _latest_starts(instance: Instance, jobs: Array, deadlines: Array, horizon: float) -> Floats:
    """With time in hand for the waits between steps, and for what may turn up in work that nobody has opened."""
    tuning = instance.staff.tuning
    is_dated = jobs["due"] < math.inf
    due = np.where(is_dated, jobs["due"], 0.0)
    following = np.where(jobs["deadline"] == NO_DEADLINE, 0.0, np.append(deadlines["due"], 0.0)[jobs["deadline"]] - due)
    is_unopened = np.ones(len(jobs), bool)
    is_unopened[: len(instance.tasks)] = (instance.tasks["keeper"] == NOBODY) & ~instance.tasks["started"]
    is_unopened[[t for t, terms in instance.guarded.items() if terms.checks]] = False
    margin = tuning.between_steps * following + tuning.surprise * instance.task_length * is_unopened
    return np.where(is_dated, due - jobs["work"] - margin, horizon / 2)


def _misfit(instance: Instance, jobs: Array) -> Floats:
    """In task lengths: how much slower each person is at each type than the team, and how much less they like it."""
    staff = instance.staff
    able = staff.pace > 0
    counted = able * (instance.available > 0)[:, None]
    people = np.maximum(counted.sum(axis=0), 1)
    speed = np.divide(1, staff.pace, out=np.ones(able.shape), where=able)
    usual_speed = np.maximum((speed * counted).sum(axis=0) / people, 1e-9)
    liking = staff.liking - (staff.liking * counted).sum(axis=0) / people
    liking *= staff.records["preference_weight"][:, None]
    misfit: Floats = -staff.tuning.ahead_speed * np.log(speed / usual_speed) - staff.tuning.ahead_liking * liking
    sample = np.ascontiguousarray(jobs[:: len(jobs) // _PRICED_FROM + 1])
    appeal = np.exp(-(misfit / staff.tuning.whim).clip(-_MOST_APPEAL, _MOST_APPEAL))
    return misfit + staff.tuning.whim * type_prices(instance.model, sample, appeal)
