"""What events about the team as a whole do."""

from scheduler.team.handlers.learning import forget_type
from scheduler.team.handlers.merging import check_weights, claim_fields, overlaid, stated_in
from scheduler.team.searches import Searches
from scheduler.team.state.moment import Moment
from scheduler.team.state.team import ONLY, Team
from shared import events, limits
from shared.errors import BadInput
from shared.settings import Settings


def configured(team: Team, data: events.TeamConfigured, when: Moment) -> None:
    configuration = team.configuration
    count = len(configuration.task_types.keys() | data.task_types.keys())
    if count > limits.TASK_TYPES:
        raise BadInput(
            f"data.task_types: {count} types are past the limit of {limits.TASK_TYPES} in a team; reuse a type"
        )
    stated = stated_in(data.settings) if data.settings else {}
    check_weights(team, stated.get("weights", {}))

    fresh = claim_fields(stated, configuration.stamps, when)
    settings = Settings.model_validate(overlaid(configuration.settings, fresh))
    if settings.review != configuration.settings.review and team.ledger.review.pending:
        Searches(team).want("settings")  # what was waiting may now be free to go
    configuration.settings = settings
    for name, task_type in data.task_types.items():
        if when.claim(configuration.stamps, f"type:{name}"):
            known = configuration.task_types.get(name, task_type)
            configuration.task_types[name] = known.model_copy(update=stated_in(task_type))
            forget_type(team, name)
    team.configurations.touch(ONLY)


def clock_ticked(team: Team, data: events.ClockTicked, when: Moment) -> None:
    """Its time has moved the clock already."""
