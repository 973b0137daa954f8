"""A live team as documents: its published plan, its state as a problem, and what it has learned."""

import math
from typing import Any

import numpy as np

from scheduler.kernel.layout import BLOCKED, NOBODY, ON_HOLD
from scheduler.model.allocation import Allocation
from scheduler.model.instance import Instance
from scheduler.model.to_plan import plan_listing
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.publish import published
from scheduler.team.standing_warnings import standing_warnings
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared.fields import complexity_in_range, moment, time_in_range
from shared.learned import Learned, LearnedEfficiency, LearnedType
from shared.plan import Plan
from shared.problem import Analyst, Group, NotReady, Problem, Task
from shared.sheets import Known, OpenTask
from shared.task import OFFSET_NAMES, Work, details_of, work_of

_ROUNDING = 1e-12
_NOT_READY: dict[int, NotReady] = {ON_HOLD: "on_hold", BLOCKED: "blocked"}


def reading_time(mirror: Mirror, wall: float) -> float:
    """Now, unless time has changed something that the next step has yet to put in the plan."""
    team = mirror.team
    if team.settings.clock == "events" or wall <= team.now:
        return team.now
    wake_at = team.ledger.clock.wake_at
    step_is_due = wake_at is not None and wall >= wake_at
    if step_is_due or published_work(mirror, wall).task_lists() != team.queues:
        return team.now
    return wall


def published_work(mirror: Mirror, now: float) -> Allocation:
    """For questions about the queues, which need not look at all of a backlog."""
    instance = mirror.working_instance(now)
    return Allocation.of(instance, instance.assignees_from(mirror.team.assignee))


def published_plan(mirror: Mirror, now: float) -> Plan:
    team = mirror.team
    allocation = published(mirror, now)
    plan = plan_listing(allocation, team.queues, dict(sorted(team.deferred.items())), team.last_search.summary)
    plan.warnings = standing_warnings(mirror, allocation, now)
    plan.revision = team.revision
    plan.as_of = moment(now)
    return plan


def problem_of(mirror: Mirror, now: float) -> Problem:
    team = mirror.team
    instance = mirror.instance(now)
    return Problem.model_construct(
        task_types=team.types_in_force(),
        settings=team.settings,
        analysts=[_analyst(mirror, instance, row) for row in range(len(instance.staff.ids))],
        tasks=_tasks(team, instance, now),
        groups=[_group(team, id_, now) for id_ in sorted(team.groups)],
        revision=team.revision,
        as_of=moment(time_in_range(now)),
    )


def known_to(team: Team, is_current: bool = True) -> Known:
    tasks = {id_: OpenTask(analyst=team.assignee.get(id_), changed=list(t.stamps)) for id_, t in team.tasks.items()}
    wholes = {id_: OpenTask(changed=list(team.parts_of(id_)[0].stamps)) for id_ in team.open_parts}
    names = {id_: analyst.profile.name for id_, analyst in team.analysts.items()}
    return Known(types=list(team.configuration.task_types), analysts=names, open=tasks | wholes, is_current=is_current)


def learned_by(team: Team) -> Learned:
    configured = team.configuration.task_types
    in_force = team.types_in_force()
    task_types = {
        name: LearnedType(configured=configured[name], in_force=in_force[name], completions=evidence.completions)
        for name, evidence in sorted(team.type_evidence.items())
    }
    analysts = {id_: _learned_efficiencies(team, id_) for id_ in sorted(team.analyst_evidence)}
    return Learned(task_types=task_types, analysts=analysts)


def _learned_efficiencies(team: Team, analyst: str) -> dict[str, LearnedEfficiency]:
    profile = team.analysts[analyst].profile
    return {
        name: LearnedEfficiency(configured=profile.efficiency_at(name), in_force=learned)
        for name, learned in sorted(team.analyst_evidence[analyst].efficiency.items())
    }


def _analyst(mirror: Mirror, instance: Instance, row: int) -> Analyst:
    id_ = instance.staff.ids[row]
    done = [
        Work(**work_of(work) | {"precision": instance.staff.precision_of(work)})
        for work in mirror.done_this_shift(id_)
        if work.type in mirror.team.configuration.task_types
    ]
    next_start = float(instance.shifts.next_start[row])
    return Analyst.model_construct(
        **dict(mirror.team.profile_in_force(id_)),
        available_seconds=float(instance.available[row]),
        breaks=[(start, end) for start, end in instance.model.breaks[row].tolist() if end > start],
        done=done,
        worked_seconds=float(instance.shifts.worked[row]),
        next_shift_seconds=next_start if next_start < math.inf else None,
    )


def _group(team: Team, id_: str, now: float) -> Group:
    group = team.groups[id_]
    return Group.model_construct(
        id=id_, name=group.name, owners=group.owners, due_in_seconds=from_now(group.due, now), requires=group.requires
    )


def from_now(time: float | None, now: float) -> float | None:
    return None if time is None else time - now


def offsets_of(team: Team, task: TaskState, now: float) -> dict[str, Any]:
    times = {name: getattr(task, name) for name in OFFSET_NAMES} | {"due": team.due_of(task)}
    return {OFFSET_NAMES[name]: from_now(time, now) for name, time in times.items()}


def _tasks(team: Team, instance: Instance, now: float) -> list[Task]:
    names = ("due", "size", "incumbent", "inertia", "in_hand", "started", "not_ready", "barred_from", "barred_to")
    columns = {name: instance.tasks[name].tolist() for name in names}
    priorities = instance.priorities.tolist()
    estimated = np.where(instance.tasks["in_hand"], 1 - instance.tasks["work"] / instance.tasks["size"], 0.0).tolist()
    barred = [instance.staff.ids[analyst] for analyst in instance.model.barred["analyst"].tolist()]
    tasks = []
    for t in np.argsort(instance.order).tolist():  # oldest first
        task = team.tasks[instance.task_ids[t]]
        offsets = offsets_of(team, task, now)
        if columns["due"][t] < math.inf:
            offsets["due_in_seconds"] = columns["due"][t]  # a task that waits for it may have brought it forward
        incumbent = columns["incumbent"][t]
        task_type = team.type_in_force(task.type)
        in_force = {"priority": priorities[t], "complexity": task.complexity_in_force}
        if task_type and columns["in_hand"][t] and estimated[t] <= task.progress + _ROUNDING:
            in_force["complexity"] = complexity_in_range(columns["size"][t] / task_type.mean_seconds)  # it may overrun
        tasks.append(
            Task.model_construct(
                **details_of(task) | in_force,
                id=task.id,
                pinned_to=task.pinned_to if task_type else None,
                progress=estimated[t] if estimated[t] > task.progress + _ROUNDING else task.progress,
                **offsets,
                age_seconds=instance.ages.item(t),
                assigned_to=None if incumbent == NOBODY else instance.staff.ids[incumbent],
                inertia=columns["inertia"][t],
                in_hand=columns["in_hand"][t],
                started=columns["started"][t],
                excluded=barred[columns["barred_from"][t] : columns["barred_to"][t]],
                not_ready=_NOT_READY.get(columns["not_ready"][t]),
                next=bool(task.next),
                part_of=next(iter(task.part_of), None),
                share=task.share,
            )
        )
    return tasks
