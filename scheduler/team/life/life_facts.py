"""A task's life as the audit trail has it."""

import math

from msgspec.structs import replace

from scheduler.team.life import four_eyes, repeats
from scheduler.team.life.breaches import why_barred
from scheduler.team.state.facts import Completion, FundDay, Life
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared.events import TaskCompleted


def note(team: Team, fact: Life | FundDay) -> None:
    team.facts.append(replace(fact, version=team.take_serial()))


def withdraw(team: Team, fact: Life | FundDay) -> None:
    note(team, replace(fact, void=True))


def note_completion(team: Team, task: TaskState) -> None:
    assert task.closed is not None
    team.facts.append(Completion(task.id, task.closed.ended, task.closed.analyst, task.checks, task.closed.makers))


def open_life(team: Team, task: TaskState) -> Life:
    return life_of(team, task, math.inf, team.who_has(task))


def life_of(team: Team, task: TaskState, ended: float, analyst: str | None) -> Life:
    life = Life(
        task=task.id,
        type=task.type,
        began=task.began,
        ended=ended,
        number=task.life,
        ending=task.ending,
        group=task.group,
        due=task.due,
        passed=task.passed,
        is_part=bool(task.part_of),
        analyst=analyst,
    )
    if task.due is None and task.group and (day := team.day_of(task)):
        life.due = day.cut_off
        life.day = day.number
    return life


def completed(team: Team, task: TaskState, life: Life, report: TaskCompleted | None) -> Life:
    """Fill in what is known of the work."""
    share = repeats.share_for(team, task, life.analyst, life.ended)
    task.shared |= share < 1  # a repeat's time says nothing of the usual one
    life.complexity = task.complexity * share
    if report:
        life.spent = report.spent_seconds
        life.true_error = report.true_error
    for stretch in reversed(task.stretches):
        if stretch.analyst == life.analyst:
            life.taken_up = stretch.start
    if task.checks:
        life.checks = task.checks
        life.makers = four_eyes.workers_behind(team, task)
    if life.analyst and task.is_restricted and (why := why_barred(team, task, life.analyst, life.ended)):
        life.breach = f"they {why}"
    if not task.shared:
        life.started = life.taken_up or life.ended - (life.spent or 0)
    task_type = team.type_in_force(task.type)
    if task_type and life.analyst and (analyst := team.analysts.get(life.analyst)):
        profile = analyst.profile
        life.estimate = task_type.mean_seconds * life.complexity / (profile.efficiency_at(task.type) or 1)
        life.precision = task_type.precision if task.precision is None else task.precision
        life.liking = profile.rating_of(task.type) / profile.highest_rating(team.configuration.task_types)
    return life
