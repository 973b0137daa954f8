"""The warnings that stand for a live team: those about its allocation, and those about what people did."""

from typing import get_args

from scheduler.model import warning_messages
from scheduler.model.allocation import Allocation
from scheduler.model.allocation_warnings import warnings_of
from scheduler.model.instance import Instance
from scheduler.model.warning_messages import Conduct
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.review import review_warnings
from scheduler.team.state.task_state import PinTrouble, TaskState
from scheduler.team.state.team import Team
from scheduler.team.unstarted_work import kept_waiting
from shared.plan import PlanWarning


def standing_warnings(mirror: Mirror, allocation: Allocation, now: float) -> list[PlanWarning]:
    return [
        *warnings_of(allocation),
        *_pin_warnings(mirror),
        *_conduct_warnings(mirror, allocation, now),
        *_stale_check_warnings(mirror),
        *_name_warnings(mirror),
        *_clock_warnings(mirror.team),
        *review_warnings(mirror, now),
    ]


def _pin_warnings(mirror: Mirror) -> list[PlanWarning]:
    warnings = []
    for code in get_args(PinTrouble):
        tasks = sorted(task for task, trouble in mirror.columns.pin_troubles.items() if trouble == code)
        if tasks:
            analysts = [analyst for task in tasks for analyst in _concerned_by_pin(mirror.team.tasks[task])]
            warnings.append(warning_messages.about_tasks(code, tasks, mirror.group_of, analysts))
    return warnings


def _concerned_by_pin(task: TaskState) -> list[str]:
    return [analyst for analyst in (task.pinned_to or task.lifted_pin, task.holder) if analyst]


def _conduct_warnings(mirror: Mirror, allocation: Allocation, now: float) -> list[PlanWarning]:
    team = mirror.team
    instance = allocation.instance
    contested = [team.tasks[id_] for id_ in mirror.columns.contested]
    unstarted = {(team.unstarted[analyst].task, analyst) for analyst in kept_waiting(mirror, now)}
    unstarted.update((task.id, analyst) for task in contested for analyst in task.passed_over)
    silent = [team.tasks[id_] for id_ in instance.task_ids[instance.tasks["silent"]]]
    found = {
        "breach": [
            Conduct(task, list(filter(None, [each.analyst])), each.what) for task, each in team.breaches.items()
        ],
        "not_started": [Conduct(task, [analyst]) for task, analyst in unstarted],
        "silent": [Conduct(task.id, [task.holder]) for task in silent if task.holder],
        "two_working": [
            Conduct(task.id, sorted([task.holder, task.also_with]))
            for task in contested
            if task.holder and task.also_with and _is_still_at_it(team, instance, task.also_with, task.id)
        ],
    }
    return [warning_messages.about_conduct(code, cases, mirror.group_of) for code, cases in found.items() if cases]


def _is_still_at_it(team: Team, instance: Instance, analyst: str, task: str) -> bool:
    hand = team.hands.get(analyst)
    return hand is not None and hand.task == task and instance.available[instance.staff.index[analyst]] > 0


def _stale_check_warnings(mirror: Mirror) -> list[PlanWarning]:
    stale = mirror.team.stale_checks
    if not stale:
        return []
    return [warning_messages.about_tasks("stale_check", sorted(stale), lambda check: stale[check].group)]


def _name_warnings(mirror: Mirror) -> list[PlanWarning]:
    pairs = mirror.similar_names.found()
    if not pairs:
        return []
    return [warning_messages.similar_names(pairs)]


def _clock_warnings(team: Team) -> list[PlanWarning]:
    correction = team.ledger.clock.correction
    if correction is None:
        return []
    return [warning_messages.clock_corrected(correction.read, correction.at)]
