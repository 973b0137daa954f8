"""The warnings that stand for a live team: those about its allocation, and those about what people did."""

from scheduler.model.allocation import Allocation
from scheduler.model.warnings import some_of, warnings_of
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.review import review_warnings
from scheduler.team.state.records import PinTrouble
from shared.plan import PlanWarning

_PIN_ADVICE: dict[PinTrouble, str] = {
    "pin_conflict": "Pinned to one analyst, but another is working on it: {}. Move or lift the pin.",
    "pin_declined": "Declined by the analyst it is pinned to: {}. Move or lift the pin, or pin it to them again.",
    "pin_lifted": "No longer pinned, because its analyst has left the team: {}. Pin it again, or unpin it to agree.",
}


def standing_warnings(mirror: Mirror, allocation: Allocation, now: float) -> list[PlanWarning]:
    return [
        *warnings_of(allocation),
        *_pin_warnings(mirror),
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


def _name_warnings(mirror: Mirror) -> list[PlanWarning]:
    pairs = mirror.similar_names.found()
    if not pairs:
        return []
    message = f"These names look alike, but are taken as different: {some_of(pairs)}. Use one spelling."
    return [PlanWarning(code="similar_names", message=message)]
