"""Noting facts for the record, as the state that they come from is about to be lost."""

import math

from scheduler.model.shifts import Span, without
from scheduler.team.state.facts import Attendance, Life
from scheduler.team.state.records import AnalystState, TaskState
from scheduler.team.state.team import Team
from shared.events import TaskCompleted
from shared.units import DAY, HOUR

_SENT_LATE = 12 * HOUR  # hours that are sent this long after they began still count
_LONGEST_SILENCE = 60 * DAY


def life_of(team: Team, task: TaskState, ended: float = math.inf, analyst: str | None = None) -> Life:
    return Life(
        task=task.id,
        type=task.type,
        began=task.reopened or task.arrived,
        ended=ended,
        ending=task.ending,
        group=task.group,
        due=team.due_of(task),
        is_part=bool(task.part_of),
        analyst=analyst or task.holder or team.assignee.get(task.id),
    )


def completed_life(
    team: Team, task: TaskState, ended: float, analyst: str | None, report: TaskCompleted | None
) -> Life:
    life = life_of(team, task, ended, analyst)
    life.complexity = task.complexity
    if report:
        life.spent = report.spent_seconds
        life.true_error = report.true_error
    if not task.shared:
        life.started = task.taken_up or ended - (life.spent or 0)
    task_type = team.type_in_force(task.type)
    if task_type and analyst and analyst in team.analysts:
        profile = team.analysts[analyst].profile
        life.estimate = task_type.mean_seconds * task.complexity / (profile.efficiency_at(task.type) or 1)
        life.precision = task_type.precision if task.precision is None else task.precision
        life.liking = profile.rating_of(task.type) / profile.highest_rating(team.configuration.task_types)
    return life


def uncounted_hours(team: Team, analyst: AnalystState, now: float) -> list[Span]:
    rostered = analyst.hours.rostered_between(_counted_until(analyst, now), now)
    return without(rostered, analyst.hours.away(team.rest))


def count_hours(team: Team, analyst: AnalystState, now: float) -> AnalystState:
    """Once a day, and before their hours are replaced."""
    id_ = analyst.profile.id
    until = max(_counted_until(analyst, now), now - _SENT_LATE)
    if spans := uncounted_hours(team, analyst, now):
        team.facts.append(Attendance(id_, spans))
        until = max(until, spans[-1][1])
    analyst.counted_until = until
    team.analysts.touch(id_)
    return analyst


def _counted_until(analyst: AnalystState, now: float) -> float:
    if analyst.counted_until is None or analyst.counted_until > now:  # an events clock can go back
        return now - _SENT_LATE
    return max(analyst.counted_until, now - _LONGEST_SILENCE)
