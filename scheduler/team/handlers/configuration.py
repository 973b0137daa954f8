"""What events about the team as a whole do."""

from scheduler.team.handlers.field_merging import check_weights, claim_fields, overlaid, stated_in
from scheduler.team.handlers.outcome import APPLIED, Outcome, ignored, merged, rejected
from scheduler.team.life.lessons import forget_efficiencies, forget_type
from scheduler.team.search_requests import SearchRequests
from scheduler.team.state.moment import Moment
from scheduler.team.state.team import ONLY, Team
from shared import events, limits
from shared.errors import nearest, quoted
from shared.fields import readable_time
from shared.problem import TaskType
from shared.settings import Settings


def configured(team: Team, data: events.TeamConfigured, when: Moment) -> Outcome:
    configuration = team.configuration
    retired = {name for name, task_type in data.task_types.items() if task_type is None}
    count = len((configuration.task_types.keys() | data.task_types.keys()) - retired)
    if count > limits.TASK_TYPES:
        return rejected(
            f"data.task_types: {count} types are past the limit of {limits.TASK_TYPES} in a team; retire a type"
        )
    stated = stated_in(data.settings) if data.settings else {}
    check_weights(team, stated.get("weights", {}))

    settings = claim_fields(stated, configuration.stamps, when)
    types = claim_fields({"type": data.task_types}, configuration.stamps, when)
    fresh_types = types.fresh.get("type", {})
    unknown = retired & fresh_types.keys() - configuration.task_types.keys()
    notes = [_nothing_to_retire(team, name) for name in sorted(unknown)]
    set_settings(team, configuration.settings.model_copy(update=overlaid(configuration.settings, settings.fresh)))
    for name, task_type in fresh_types.items():
        if task_type:
            _set_type(team, name, task_type)
        elif name not in unknown:
            notes.append(retire(team, name))
    team.configurations.touch(ONLY)

    taken = bool(settings.fresh or fresh_types.keys() - unknown)
    if unknown and not taken:
        return ignored("; ".join(notes))
    return merged(taken, settings.overtaken + types.overtaken, "the team", *notes)


def clock_ticked(team: Team, data: events.ClockTicked, when: Moment) -> Outcome:
    if team.settings.clock == "wall":
        return ignored("the team is on the wall clock, which cannot be wound back") if data.rewind else APPLIED
    if not when.stated:
        return ignored("it has no time, and the team's clock is moved only by events' times; add one")
    if data.rewind:
        team.ledger.counts.latest_event_time = when.at
    elif when.at < when.now:
        reason = f"the team's clock is at {readable_time(when.now)} already; if that is wrong, send this with rewind"
        return ignored(reason, harmless=True)
    return APPLIED  # the fold moves the clock by every event's time


def set_settings(team: Team, settings: Settings) -> None:
    if settings.review != team.settings.review and team.ledger.review.pending:
        SearchRequests(team).want("settings")  # what was waiting may now be free to go
    if settings.clock == "wall" and team.settings.clock == "events":
        team.ledger.counts.latest_event_time = None  # a later replay starts afresh
    team.configuration.settings = settings


def _set_type(team: Team, name: str, task_type: TaskType) -> None:
    types = team.configuration.task_types
    types[name] = types.get(name, task_type).model_copy(update=stated_in(task_type))
    forget_type(team, name)


def retire(team: Team, name: str) -> str:
    """What people said of it stays in their profiles, so "cannot" still holds if the type comes back."""
    del team.configuration.task_types[name]
    forget_type(team, name)
    for analyst in team.analyst_evidence:
        forget_efficiencies(team, analyst, {name})
    left = sum(task.type == name for task in team.tasks.values())
    return f"open tasks of type {quoted(name)} ({left:,}) are deferred until they get another type" if left else ""


def _nothing_to_retire(team: Team, name: str) -> str:
    types = team.configuration.task_types
    return f"there is no type {quoted(name)} to retire" + (f"; {nearest(name, types)}" if types else "")
