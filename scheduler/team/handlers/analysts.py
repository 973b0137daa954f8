"""What events about an analyst do."""

from scheduler.model.shifts import merged
from scheduler.team.handlers.learning import forget_efficiencies
from scheduler.team.handlers.merging import check_weights, claim_fields, overlaid, stated_in
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import Analyst
from scheduler.team.state.team import Team
from shared import events, limits
from shared.errors import BadInput, quoted
from shared.problem import Profile


def updated(team: Team, data: events.AnalystUpdated, when: Moment) -> None:
    check_weights(team, data.weights)
    analyst = _enrol(team, data.id, when)
    if analyst is None:
        return
    fresh = claim_fields(stated_in(data), analyst.stamps, when)
    analyst.profile = Profile.model_validate(overlaid(analyst.profile, fresh))
    set_by_hand = set(fresh.get("efficiency", ()))
    if "default_efficiency" in fresh:
        set_by_hand |= team.configuration.task_types.keys() - analyst.profile.efficiency.keys()
    forget_efficiencies(team, data.id, set_by_hand)


def availability_changed(team: Team, data: events.AvailabilityChanged, when: Moment) -> None:
    if (analyst := _enrol(team, data.id, when)) and when.claim(analyst.stamps, "windows"):
        analyst.windows = merged((window.start.timestamp(), window.end.timestamp()) for window in data.windows)


def removed(team: Team, data: events.AnalystRemoved, when: Moment) -> None:
    analyst = team.analysts.get(data.id)
    if analyst and when.precedes(max(analyst.stamps.values(), default=when.at)):
        return
    team.departed.put(data.id, max(when.at, team.departed.get(data.id, when.at)))
    team.analysts.drop(data.id)
    team.hands.drop(data.id)
    team.analyst_evidence.drop(data.id)
    for id_ in list(team.done_by.get(data.id, ())):
        team.done.drop(id_)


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
