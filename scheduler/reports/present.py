"""The facts that a report is made from: those of the audit trail, and those still in a team's state."""

from dataclasses import dataclass, field

from msgspec.structs import replace

from scheduler.team import attendance
from scheduler.team.life.life_facts import open_life
from scheduler.team.state.facts import Attendance, ForecastSample, FundDay, Life
from scheduler.team.state.team import Team


@dataclass
class Facts:
    lives: list[Life] = field(default_factory=list)
    attendance: list[Attendance] = field(default_factory=list)
    forecasts: list[ForecastSample] = field(default_factory=list)
    days: list[FundDay] = field(default_factory=list)


@dataclass
class Present:
    """What the audit trail does not have yet, and what things are called now."""

    now: float
    facts: Facts
    analysts: dict[str, str | None]
    groups: dict[str, str | None]


def present_of(team: Team, now: float) -> Present:
    version = team.ledger.serial + 1  # later than all that has been noted
    lives = [open_life(team, task) for task in team.tasks.values()]
    for life in lives:
        life.version = version
    facts = Facts(
        lives=lives,
        attendance=[attendance.uncounted(team, analyst, now, version) for analyst in team.analysts.values()],
        days=[replace(group.day, version=version) for group in team.groups.values() if group.day],
    )
    groups = {id_: group.name for id_, group in team.removed_groups.items()}
    groups |= {id_: group.name for id_, group in team.groups.items()}
    return Present(now, facts, names_in(team), groups)


def names_in(team: Team) -> dict[str, str | None]:
    leavers = {id_: departure.profile.name for id_, departure in team.departed.items()}
    return leavers | {id_: analyst.profile.name for id_, analyst in team.analysts.items()}
