"""The funds and clients that tasks belong to."""

from scheduler.team.handlers.field_merging import claim_fields, stated_in
from scheduler.team.handlers.outcome import Outcome, applied, ignored, merged, overtaken, rejected
from scheduler.team.life import fund_day
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import GroupState, RemovedGroup
from scheduler.team.state.team import Team
from shared import events, limits
from shared.errors import nearest, quoted, some_of

_CLEARED = GroupState()


def updated(team: Team, data: events.GroupUpdated, when: Moment) -> Outcome:
    if data.id not in team.groups and len(team.groups) >= limits.GROUPS:
        return rejected(f"data.id: group {quoted(data.id)} is past the limit of {limits.GROUPS:,}; remove one")
    removal = team.removed_groups.get(data.id)
    if removal and when.precedes(removal.at):
        return overtaken(f"group {quoted(data.id)} as removed", removal.at)
    notes: list[str | None] = []
    group = team.groups.get(data.id) or GroupState()
    if removal:
        team.removed_groups.drop(data.id)
        group = GroupState(name=removal.name, owners=removal.owners, requires=removal.requires)
        notes.append(f"group {quoted(data.id)} had been removed, and is back with its name, owners and rules")
    team.groups.put(data.id, group)

    claimed = claim_fields(stated_in(data), group.stamps, when)
    for name, value in claimed.fresh.items():
        if name != "due":
            setattr(group, name, getattr(_CLEARED, name) if value is None else value)
        else:
            notes.append(_set_cut_off(team, data, group, when))
    if strangers := [owner for owner in data.owners or () if owner not in team.analysts]:
        notes.append(f"these owners are not on the team, and count once they join: {some_of(strangers)}")
    return merged(bool(claimed.fresh), claimed.overtaken, f"group {quoted(data.id)}", *notes)


def _set_cut_off(team: Team, data: events.GroupUpdated, group: GroupState, when: Moment) -> str | None:
    before = group.day
    left_behind = fund_day.set_cut_off(team, data.id, group, data.due.timestamp() if data.due else None, when.at)
    if left_behind:
        return f"its open tasks ({left_behind:,}) keep the cut-off that they missed"
    if before and group.day and group.day.number == before.number and group.day.extended != before.extended:
        return "its cut-off had passed, so the report will say that it was moved afterwards"
    return None


def removed(team: Team, data: events.GroupRemoved, when: Moment) -> Outcome:
    if data.id in team.removed_groups:
        return ignored(f"group {quoted(data.id)} was removed already", harmless=True)
    tasks = team.tasks_of(data.id)
    if data.id not in team.groups and not tasks:
        remedy = f"; {nearest(data.id, team.groups)}" if team.groups else ""
        return ignored(f"there is no group {quoted(data.id)}{remedy}")
    group = team.groups.get(data.id, _CLEARED)
    last_changed = max(group.stamps.values(), default=0)
    if when.precedes(last_changed):
        return overtaken(f"group {quoted(data.id)}", last_changed)

    if group.day:
        fund_day.end_day(team, group.day)
    for task in tasks:
        task.day = task.day or group.day
        task.requires = tuple(dict.fromkeys((*task.requires, *group.requires)))
        team.touch(task)
    team.groups.drop(data.id)
    if len(team.removed_groups) >= limits.GROUPS:
        team.removed_groups.drop(min(team.removed_groups, key=lambda id_: team.removed_groups[id_].at))
    team.removed_groups.put(data.id, RemovedGroup(when.stamp, group.name, group.owners, group.requires))
    return applied(f"its open tasks ({len(tasks):,}) stay, with their due times and rules" if tasks else None)
