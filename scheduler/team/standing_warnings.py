"""The warnings that stand for a live team: those about its allocation, and those about what people did."""

from scheduler.model.allocation import Allocation
from scheduler.model.allocation_warnings import warnings_of
from scheduler.model.instance import Instance
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.review import review_warnings
from scheduler.team.state.records import PinTrouble
from scheduler.team.state.team import Team
from scheduler.team.unstarted_work import kept_waiting
from shared.errors import some_of
from shared.plan import PlanWarning

_PIN_ADVICE: dict[PinTrouble, str] = {
    "pin_conflict": "Pinned to one analyst, but another is working on it: {}. Move or lift the pin.",
    "pin_declined": "Declined by the analyst it is pinned to: {}. Move or lift the pin, or pin it to them again.",
    "pin_lifted": "No longer pinned, because its analyst has left the team: {}. Pin it again, or unpin it to agree.",
}
_CONDUCT_ADVICE = {
    "breach": "Against the rules: {}. Have it done again by someone who may.",
    "not_started": "Urgent, and not started: {}. Ask why, or mark them absent.",
    "silent": "No word for far longer than it should take: {}. Ask how it is going, or put it on hold.",
    "two_working": "Two people are working on it: {}. Pin it to one of them.",
}


def standing_warnings(mirror: Mirror, allocation: Allocation, now: float) -> list[PlanWarning]:
    return [
        *warnings_of(allocation),
        *_pin_warnings(mirror),
        *_conduct_warnings(mirror, allocation, now),
        *_name_warnings(mirror),
        *review_warnings(mirror.team, now),
    ]


def _pin_warnings(mirror: Mirror) -> list[PlanWarning]:
    warnings = []
    for code, advice in _PIN_ADVICE.items():
        tasks = sorted(task for task, trouble in mirror.columns.pin_troubles.items() if trouble == code)
        if tasks:
            warnings.append(PlanWarning(code=code, message=advice.format(some_of(tasks))))
    return warnings


def _conduct_warnings(mirror: Mirror, allocation: Allocation, now: float) -> list[PlanWarning]:
    team = mirror.team
    instance = allocation.instance
    contested = [team.tasks[id_] for id_ in mirror.columns.contested]
    unstarted = {(team.unstarted[analyst].task, analyst) for analyst in kept_waiting(mirror, now)}
    unstarted.update((task.id, analyst) for task in contested for analyst in task.passed_over)
    silent = instance.task_ids[instance.tasks["silent"]]
    found = {
        "breach": [breach.what for breach in team.breaches.values()],
        "not_started": [f"{task} (by {analyst})" for task, analyst in unstarted],
        "silent": [f"{task} (from {team.tasks[task].holder})" for task in silent],
        "two_working": [
            f"{task.id} ({' and '.join(sorted([task.holder, task.also_with]))})"
            for task in contested
            if task.holder and task.also_with and _is_still_at_it(team, instance, task.also_with, task.id)
        ],
    }
    return [
        PlanWarning(code=code, message=_CONDUCT_ADVICE[code].format(some_of(sorted(cases))))
        for code, cases in found.items()
        if cases
    ]


def _is_still_at_it(team: Team, instance: Instance, analyst: str, task: str) -> bool:
    hand = team.hands.get(analyst)
    return hand is not None and hand.task == task and instance.available[instance.staff.index[analyst]] > 0


def _name_warnings(mirror: Mirror) -> list[PlanWarning]:
    pairs = mirror.similar_names.found()
    if not pairs:
        return []
    message = f"These names look alike, but are taken as different: {some_of(pairs)}. Use one spelling."
    return [PlanWarning(code="similar_names", message=message)]
