"""Smaller copies of an instance, with the same admissions and prices. Each comes with the indices of what it kept."""

from copy import copy
from dataclasses import replace

import numpy as np

from scheduler.kernel.eligibility import RULED_OUT
from scheduler.kernel.layout import Flags, Ints
from scheduler.model.incidents import as_one
from scheduler.model.instance import Instance
from scheduler.model.rivals import Rivals, checks_by_task
from scheduler.model.task_arrays import Bars, add_bars

_BY_TASK = (
    "task_ids",
    "rows",
    "ages",
    "stated_due",
    "priorities",
    "typical_seconds",
    "reasons",
    "admitted",
    "movable",
    "is_of_an_incident",
)


def without_inert_tasks(instance: Instance) -> tuple[Instance, Ints]:
    is_kept = ~instance.inert()
    part, kept = _part(instance, is_kept)
    part.links = instance.links.renumbered(np.argsort(~is_kept, kind="stable"))
    part.runs = [replace(run, tasks=kept.searchsorted(run.tasks).tolist()) for run in instance.runs]
    return part, kept


def with_runs_as_one(instance: Instance) -> tuple[Instance, Ints]:
    """For placing and searching, which read no links. `spread` turns its assignees back."""
    whole = copy(instance)
    whole.tasks = instance.tasks.copy()
    is_kept = np.ones(len(whole.tasks), bool)
    bars = {}
    for run in instance.runs:
        as_one(whole.tasks, run)
        is_kept[run.tasks[1:]] = False
        if len(run.able) > 1:
            bars[run.tasks[0]] = dict.fromkeys(set(instance.able(run.tasks[0]).tolist()) - run.able, RULED_OUT)
    added = add_bars(instance.staff, whole.tasks, Bars(instance.model.barred, instance.model.pools), bars)
    whole.model = instance.model._replace(barred=added.barred, pools=added.pools)
    part, kept = _part(whole, is_kept)
    part.runs = []
    return part, kept


def spread(instance: Instance, kept: Ints, assignees: Ints) -> Ints:
    """The assignees of all the instance's tasks, from those of the part with its runs as one."""
    every = np.empty(len(instance.tasks), np.int32)
    every[kept] = assignees
    for run in instance.runs:
        every[run.tasks] = every[run.tasks[0]]
    return every


def _part(instance: Instance, is_kept: Flags) -> tuple[Instance, Ints]:
    kept = np.flatnonzero(is_kept).astype(np.int32)
    place = is_kept.cumsum() - 1
    part = copy(instance)
    vars(part).pop("task_index", None)
    for name in _BY_TASK:
        setattr(part, name, getattr(instance, name)[kept])
    part.by_merit = place[instance.by_merit[is_kept[instance.by_merit]]].astype(np.int32)
    part.tasks = instance.tasks.take(kept)
    model = part.model = instance.model._replace(tasks=part.tasks, scores=instance.model.scores.take(kept, axis=0))
    part.guarded = {place.item(t): terms for t, terms in instance.guarded.items() if is_kept[t]}
    part.checks = checks_by_task(part.guarded)
    part.rivals = Rivals({}, part.tasks, model.pace, model.barred, instance.available, {})  # the whole keeps them apart
    part.up_next = {}
    return part, kept
