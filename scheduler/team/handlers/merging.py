"""Merging what an event states into what is known, field by field."""

from typing import Any

from scheduler.team.state.moment import Moment, Stamps
from scheduler.team.state.team import Team
from shared.errors import BadInput
from shared.fields import Document
from shared.problem import check_weight_names


def stated_in(document: Document) -> dict[str, Any]:
    return {name: value for name, value in document if name in document.model_fields_set and name != "id"}


def claim_fields(stated: dict[str, Any], stamps: Stamps, when: Moment) -> dict[str, Any]:
    """Each stated value, and each entry of a stated map, that is the newest word on it."""
    fresh: dict[str, Any] = {}
    for name, value in stated.items():
        if isinstance(value, dict):
            fresh[name] = {key: entry for key, entry in value.items() if when.claim(stamps, f"{name}:{key}")}
        elif when.claim(stamps, name):
            fresh[name] = value
    return fresh


def overlaid(known: Document, fresh: dict[str, Any]) -> dict[str, Any]:
    values = known.model_dump()
    for name, value in fresh.items():
        values[name] = values[name] | value if isinstance(value, dict) else value
    return values


def check_weights(team: Team, weights: dict[str, float]) -> None:
    if not weights:
        return
    try:
        check_weight_names([weights, team.settings.weights, *(a.profile.weights for a in team.analysts.values())])
    except ValueError as error:
        raise BadInput(str(error)) from None
