"""A live team as documents: its published plan, and its state as a problem."""

import math

import numpy as np

from scheduler.instance import Instance
from scheduler.kernel.layout import NOBODY
from scheduler.repair import Allocation
from scheduler.report import plan_listing
from scheduler.team.announce import standing_warnings
from scheduler.team.mirror import Mirror
from scheduler.team.state import Team
from shared.fields import moment
from shared.learned import Learned, LearnedEfficiency, LearnedType
from shared.plan import Plan
from shared.problem import Analyst, Problem, Task, Work


def reading_time(mirror: Mirror, wall: float) -> float:
    """Now, unless time has changed something that the next step has yet to put in the plan."""
    team = mirror.team
    if team.settings.clock == "events":
        return team.ledger.now
    overdue = team.ledger.wake_at is not None and wall >= team.ledger.wake_at
    if overdue or wall <= team.ledger.now or published(mirror, wall).task_lists() != team.queues:
        return team.ledger.now
    return wall


def published(mirror: Mirror, now: float) -> Allocation:
    instance = mirror.instance(now)
    return Allocation.of(instance, instance.owners_from(mirror.team.assignee))


def published_plan(mirror: Mirror, now: float) -> Plan:
    team, allocation = mirror.team, published(mirror, now)
    plan = plan_listing(allocation, team.queues, dict(sorted(team.deferred.items())), team.last_search.summary)
    plan.warnings = standing_warnings(mirror, allocation, now)
    plan.revision, plan.as_of = team.ledger.revision, moment(now)
    return plan


def problem_of(mirror: Mirror, now: float) -> Problem:
    team, instance = mirror.team, mirror.instance(now)
    available, breaks = mirror.roster.available(now).tolist(), mirror.roster.breaks(now).tolist()
    types = team.configuration.task_types
    analysts = [
        Analyst.model_construct(
            **dict(team.analysts[id_].profile),
            available_seconds=available[row],
            breaks=[(start, end) for start, end in breaks[row] if end > start],
            done=[
                Work.model_construct(
                    type=work.type,
                    complexity=work.complexity,
                    precision=mirror.staff.scores_of(work)[0],
                    scores=work.scores,
                )
                for work in mirror.done_this_shift(id_)
                if work.type in types
            ],
        )
        for row, id_ in enumerate(mirror.staff.ids)
    ]
    return Problem.model_construct(
        task_types=types,
        settings=team.settings,
        analysts=analysts,
        tasks=_tasks(mirror, instance),
        revision=team.ledger.revision,
        as_of=moment(now),
    )


def _tasks(mirror: Mirror, instance: Instance) -> list[Task]:
    oldest_first = np.argsort(instance.order)
    ids, records = instance.task_ids[oldest_first], instance.tasks[oldest_first]
    records["priority"] = instance.priorities[oldest_first]
    team, names = mirror.team, mirror.staff.ids
    estimated = np.where(records["in_hand"], 1 - records["work"] / records["size"], 0.0).tolist()
    columns = (records[name].tolist() for name in ("priority", "due", "home", "inertia", "in_hand", "started"))
    result = []
    for id_, estimate, priority, due, home, inertia, in_hand, started in zip(ids, estimated, *columns, strict=True):
        task = team.tasks[id_]
        known = task.type in team.configuration.task_types
        result.append(
            Task.model_construct(
                id=id_,
                type=task.type,
                priority=priority,
                complexity=task.reported_complexity or task.complexity,
                precision=task.precision,
                title=task.title,
                scores=task.scores,
                pinned_to=task.pinned_to if known else None,  # not in force until the task can be timed
                progress=estimate if estimate > task.progress + 1e-12 else task.progress,
                due_in_seconds=due if due < math.inf else None,
                assigned_to=None if home == NOBODY else names[home],
                inertia=inertia,
                in_hand=in_hand,
                started=started,
                excluded=[analyst for analyst in task.declined_by if analyst != task.pinned_to],
            )
        )
    return result


def learned_by(team: Team) -> Learned:
    types = team.configuration.task_types
    return Learned(
        task_types={
            name: LearnedType(configured=evidence.configured, in_force=types[name], completions=evidence.completions)
            for name, evidence in sorted(team.type_evidence.items())
        },
        analysts={
            id_: {
                name: LearnedEfficiency(configured=value, in_force=team.analysts[id_].profile.efficiency[name])
                for name, value in sorted(evidence.configured.items())
            }
            for id_, evidence in sorted(team.analyst_evidence.items())
        },
    )
