"""A team's people, types and hours, as its manager keeps them."""

from collections import Counter

from scheduler.model.shifts import Span
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared.fields import LATEST_TIME, moment
from shared.setup import Between, Finished, Leaver, Person, PersonsWeek, Setup, TypeRow
from shared.units import DAY

_LONGEST_WINDOW = DAY  # that is shown whole


def setup_of(team: Team) -> Setup:
    counts = Counter(task.type for task in team.tasks.values())
    configured = team.configuration.task_types
    return Setup(
        types=[
            TypeRow(name=name, configured=configured.get(name), learned=team.learned_types.get(name), open=counts[name])
            for name in sorted(configured.keys() | counts.keys())
        ],
        people=[
            Person(profile=analyst.profile, learned=_learned(team, id_))
            for id_, analyst in sorted(team.analysts.items())
        ],
        leavers=[Leaver(id=id_, name=gone.profile.name, left=moment(gone.at)) for id_, gone in team.departed.items()],
    )


def week_of(team: Team, span: Span) -> list[PersonsWeek]:
    return [
        PersonsWeek(
            id=id_,
            rostered=touching(hours.rostered_between(span[0] - _LONGEST_WINDOW, span[1] + _LONGEST_WINDOW), span),
            absences=touching(hours.away(team.rest), span),
            timezone=hours.pattern and hours.pattern.timezone,
            usual=dict(hours.pattern.week.items()) if hours.pattern else {},
        )
        for id_, hours in sorted((id_, analyst.hours) for id_, analyst in team.analysts.items())
    ]


def finished_row(task: TaskState) -> Finished:
    assert task.closed is not None
    return Finished(
        id=task.id,
        title=task.title,
        type=task.type,
        group=task.group,
        labels=list(task.labels),
        ending=task.ending or "",
        at=moment(task.closed.ended),
        analyst=task.closed.analyst if task.ending == "completed" else None,
    )


def touching(spans: list[Span], bounds: Span) -> list[Between]:
    """Whole, as far as a date can be written."""
    near = ((start, end) for start, end in spans if end > bounds[0] and start < bounds[1])
    return [(moment(max(start, 0)), moment(min(end, LATEST_TIME))) for start, end in near]


def _learned(team: Team, analyst: str) -> dict[str, float]:
    evidence = team.analyst_evidence.get(analyst)
    return evidence.efficiency if evidence else {}
