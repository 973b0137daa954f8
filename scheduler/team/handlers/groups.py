"""The funds and clients that tasks belong to."""

from scheduler.team.handlers.field_merging import claim_fields, stated_in
from scheduler.team.handlers.outcome import Outcome, merged, rejected
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import GroupState
from scheduler.team.state.team import Team
from shared import events, limits
from shared.errors import quoted, some_of

_CLEARED = GroupState()


def updated(team: Team, data: events.GroupUpdated, when: Moment) -> Outcome:
    if data.id not in team.groups and len(team.groups) >= limits.GROUPS:
        return rejected(f"data.id: group {quoted(data.id)} is past the limit of {limits.GROUPS:,}; start a second team")
    group = team.groups.get(data.id) or GroupState()
    stated = stated_in(data) | ({"due": data.due.timestamp()} if data.due else {})
    claimed = claim_fields(stated, group.stamps, when)
    for name, value in claimed.fresh.items():
        setattr(group, name, getattr(_CLEARED, name) if value is None else value)
    team.groups.put(data.id, group)
    strangers = [owner for owner in data.owners or () if owner not in team.analysts]
    note = f"these owners are not on the team, and count once they join: {some_of(strangers)}" if strangers else None
    return merged(bool(claimed.fresh), claimed.overtaken, f"group {quoted(data.id)}", note)
