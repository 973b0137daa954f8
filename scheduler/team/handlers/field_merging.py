"""Merging what an event states into what is known, field by field."""

from dataclasses import dataclass, field
from typing import Any

from scheduler.team.state.moment import Moment, Stamps
from scheduler.team.state.team import Team
from shared.errors import BadInput
from shared.fields import Document
from shared.problem import check_weight_names


@dataclass
class Claimed:
    fresh: dict[str, Any] = field(default_factory=dict)  # the values that are the newest word
    overtaken: list[str] = field(default_factory=list)  # the names of the rest


def stated_in(document: Document) -> dict[str, Any]:
    return {name: value for name, value in document if name in document.model_fields_set and name != "id"}


def claim_fields(stated: dict[str, Any], stamps: Stamps, when: Moment) -> Claimed:
    """Each entry of a map counts as a field of its own."""
    claimed = Claimed()
    for name, value in stated.items():
        if isinstance(value, dict):
            for key, entry in value.items():
                if when.claim(stamps, f"{name}:{key}"):
                    claimed.fresh.setdefault(name, {})[key] = entry
                else:
                    claimed.overtaken.append(f"{name}.{key}")
        elif when.claim(stamps, name):
            claimed.fresh[name] = value
        else:
            claimed.overtaken.append(name)
    return claimed


def overlaid(known: Document, fresh: dict[str, Any]) -> dict[str, Any]:
    """The new value of each fresh field. Maps merge."""
    return {name: getattr(known, name) | value if isinstance(value, dict) else value for name, value in fresh.items()}


def check_weights(team: Team, weights: dict[str, float]) -> None:
    if not weights:
        return
    try:
        check_weight_names([weights, team.settings.weights, *(a.profile.weights for a in team.analysts.values())])
    except ValueError as error:
        raise BadInput(str(error)) from None
