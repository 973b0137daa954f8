"""The warnings that stand for a live team: those about its allocation, and those about what people did."""

from scheduler.model.allocation import Allocation
from scheduler.model.warnings import some_of, warnings_of
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.review import review_warnings
from shared.plan import PlanWarning


def standing_warnings(mirror: Mirror, allocation: Allocation, now: float) -> list[PlanWarning]:
    return warnings_of(allocation) + _pin_warnings(mirror) + review_warnings(mirror.team, now)


def _pin_warnings(mirror: Mirror) -> list[PlanWarning]:
    contested = mirror.columns.contested()
    if not contested:
        return []
    message = f"Pinned to one analyst, but another is working on it: {some_of(contested)}. Move or lift the pin."
    return [PlanWarning(code="pin_conflict", message=message)]
