"""What each event about the team or an analyst does."""

from typing import Any

from scheduler.learning.live import forget_analyst
from scheduler.shifts import merged
from scheduler.team.records import Analyst, Stamps
from scheduler.team.state import ONLY, Moment, Team
from shared import events, limits
from shared.errors import BadInput, quoted
from shared.fields import Document
from shared.problem import Profile, check_weight_names
from shared.settings import Settings


def configured(team: Team, data: events.TeamConfigured, when: Moment) -> None:
    configuration = team.configuration
    if (count := len(configuration.task_types.keys() | data.task_types.keys())) > limits.TASK_TYPES:
        raise BadInput(
            f"data.task_types: {count} types are past the limit of {limits.TASK_TYPES} in a team; reuse a type"
        )
    stated = data.settings.model_dump(exclude_unset=True) if data.settings else {}
    _check_weights(team, stated.get("weights", {}))
    settings = _merged(configuration.settings.model_dump(), stated, configuration.stamps, when)
    if settings["review"] != configuration.settings.review and team.ledger.proposal:
        team.want_search("settings")  # what was waiting may now be free to go
    configuration.settings = Settings.model_validate(settings)
    for name, kind in data.task_types.items():
        if when.claims(configuration.stamps, f"type:{name}"):
            known = configuration.task_types.get(name, kind)
            configuration.task_types[name] = known.model_copy(update=_stated(kind))
            team.type_evidence.drop(name)
    team.configurations.touch(ONLY)


def analyst_updated(team: Team, data: events.AnalystUpdated, when: Moment) -> None:
    _check_weights(team, data.weights)
    if analyst := _enrol(team, data.id, when):
        stated = _stated(data)
        forget_analyst(team, data.id, set(data.efficiency))
        analyst.profile = Profile.model_validate(_merged(analyst.profile.model_dump(), stated, analyst.stamps, when))


def availability_changed(team: Team, data: events.AvailabilityChanged, when: Moment) -> None:
    if (analyst := _enrol(team, data.id, when)) and when.claims(analyst.stamps, "windows"):
        analyst.windows = merged((window.start.timestamp(), window.end.timestamp()) for window in data.windows)


def analyst_removed(team: Team, data: events.AnalystRemoved, when: Moment) -> None:
    analyst = team.analysts.get(data.id)
    if analyst and when.precedes(max(analyst.stamps.values(), default=when.at)):
        return
    team.departed.put(data.id, max(when.at, team.departed.get(data.id, when.at)))
    team.analysts.drop(data.id)
    team.hands.drop(data.id)
    team.analyst_evidence.drop(data.id)
    for id_ in list(team.done_by.get(data.id, ())):
        team.done.drop(id_)


def plan_requested(team: Team, data: events.PlanRequested, when: Moment) -> None:
    team.ledger.search_due = None
    team.want_search("request")


def clock_ticked(team: Team, data: events.ClockTicked, when: Moment) -> None:
    """Its time has moved the clock already."""


def _enrol(team: Team, id_: str, when: Moment) -> Analyst | None:
    """The analyst, created if need be, unless the event is older than their removal."""
    if id_ not in team.analysts:
        if when.precedes(team.departed.get(id_, when.at)):
            return None
        if len(team.analysts) >= limits.ANALYSTS:
            raise BadInput(
                f"data.id: analyst {quoted(id_)} is past the limit of {limits.ANALYSTS:,} in a team;"
                " remove someone, or start a second team"
            )
        team.departed.drop(id_)
        team.analysts.put(id_, Analyst(Profile(id=id_)))
    team.analysts.touch(id_)
    return team.analysts[id_]


def _stated(document: Document) -> dict[str, Any]:
    return {name: value for name, value in document if name in document.model_fields_set and name != "id"}


def _merged(known: dict[str, Any], stated: dict[str, Any], stamps: Stamps, when: Moment) -> dict[str, Any]:
    """`known` with each stated value, and each entry of a stated map, that is the newest word on it."""
    for name, value in stated.items():
        if isinstance(value, dict):
            fresh = {key: entry for key, entry in value.items() if when.claims(stamps, f"{name}:{key}")}
            known[name] = known.get(name, {}) | fresh
        elif when.claims(stamps, name):
            known[name] = value
    return known


def _check_weights(team: Team, weights: dict[str, float]) -> None:
    if weights:
        try:
            check_weight_names([weights, team.settings.weights, *(a.profile.weights for a in team.analysts.values())])
        except ValueError as error:
            raise BadInput(str(error)) from None
