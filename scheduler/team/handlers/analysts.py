"""Who is on the team: joining, changing a profile, and leaving."""

from scheduler.team import attendance
from scheduler.team.handlers.field_merging import check_weights, claim_fields, overlaid, stated_in
from scheduler.team.handlers.outcome import Outcome, applied, ignored, merged, overtaken, waiting
from scheduler.team.life import task_life
from scheduler.team.life.lessons import forget_efficiencies
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import AnalystState, Departure, PastHours
from scheduler.team.state.team import Team
from shared import events, limits
from shared.errors import BadInput, nearest, quoted
from shared.fields import readable_time
from shared.problem import Profile
from shared.units import DAY

_MEMBERSHIP = "membership"
_A_SLIP_WITHIN = DAY  # someone brought back so soon keeps their hours


def updated(team: Team, data: events.AnalystUpdated, when: Moment) -> Outcome:
    check_weights(team, data.weights)
    stated = stated_in(data)
    # Ratings are the one thing here that an analyst can send, and they may not let themselves back in.
    is_a_managers_word = stated.keys() != {"preference"}
    departure = team.departed.get(data.id)
    if departure and (when.precedes(departure.at) or not is_a_managers_word):
        return not_on_the_team(team, data.id)
    analyst = enrol(team, data.id, when)
    if departure and departure.hours and when.now < departure.at + _A_SLIP_WITHIN:
        analyst.hours = departure.hours
    if is_a_managers_word:
        when.claim(analyst.stamps, _MEMBERSHIP)

    claimed = claim_fields(stated, analyst.stamps, when)
    analyst.profile = analyst.profile.model_copy(update=overlaid(analyst.profile, claimed.fresh))
    if data.qualifications:
        stated_now = analyst.profile.qualifications.items()
        analyst.profile.qualifications = {name: expiry for name, expiry in stated_now if expiry is not False}
    set_by_hand = set(claimed.fresh.get("efficiency", ()))
    if "default_efficiency" in claimed.fresh:
        set_by_hand |= team.configuration.task_types.keys() - analyst.profile.efficiency.keys()
    forget_efficiencies(team, data.id, set_by_hand)
    note = _unknown_types(team, data)
    return merged(bool(claimed.fresh), claimed.overtaken, f"analyst {quoted(data.id)}", note)


def removed(team: Team, data: events.AnalystRemoved, when: Moment) -> Outcome:
    if departure := team.departed.get(data.id):
        if not when.precedes(departure.at):
            departure.at = when.stamp
            team.departed.touch(data.id)
        return ignored(f"analyst {quoted(data.id)} was removed already", harmless=True)
    analyst = team.analysts.get(data.id)
    if analyst is None:
        return not_on_the_team(team, data.id)
    if when.precedes(analyst.stamps.get(_MEMBERSHIP)):
        return overtaken(f"the profile of analyst {quoted(data.id)}", analyst.stamps[_MEMBERSHIP])

    attendance.count(team, analyst, when.at, when.now)
    team.departed.put(data.id, Departure(when.stamp, analyst.profile, analyst.hours))
    team.analysts.drop(data.id)
    team.hands.drop(data.id)
    team.analyst_evidence.drop(data.id)
    for id_ in list(team.done_by.get(data.id, ())):
        team.done.drop(id_)
    lifted = task_life.release_from(team, data.id, when.at)
    return applied(f"their pins ({lifted:,}) are lifted" if lifted else None)


def enrol(team: Team, id_: str, when: Moment) -> AnalystState:
    """The analyst, marked as changed, and created if need be. One who comes back has the skills that they left with."""
    if id_ not in team.analysts:
        if len(team.analysts) >= limits.ANALYSTS:
            raise BadInput(
                f"data.id: analyst {quoted(id_)} is past the limit of {limits.ANALYSTS:,} in a team;"
                " remove someone, or start a second team"
            )
        departure = team.departed.get(id_)
        profile = departure.profile if departure else Profile(id=id_)
        check_weights(team, profile.weights)
        team.departed.drop(id_)
        past = PastHours(until=when.at - attendance.SENT_LATE)
        if departure:  # their hours until they left have been counted
            past = PastHours(since=departure.at, until=when.at)
        team.analysts.put(id_, AnalystState(profile, past=past, counted_until=past.until))
    team.analysts.touch(id_)
    return team.analysts[id_]


def not_on_the_team(team: Team, id_: str) -> Outcome:
    if departure := team.departed.get(id_):
        return ignored(
            f"analyst {quoted(id_)} was removed on {readable_time(departure.at)};"
            " a manager can bring them back with analyst.updated"
        )
    return waiting(f"analyst:{id_}", f"analyst {quoted(id_)} is not on the team yet; it is applied when they join")


def _unknown_types(team: Team, data: events.AnalystUpdated) -> str | None:
    types = team.configuration.task_types
    unknown = (data.efficiency.keys() | data.preference.keys()) - types.keys()
    if not types or not unknown:
        return None
    name = min(unknown)
    return f"the team has no type {quoted(name)}, so what this says of it has no effect yet; {nearest(name, types)}"
