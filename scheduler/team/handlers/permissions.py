"""Holding pins and reports to a task's rules about who may do it."""

from scheduler.kernel.eligibility import MADE_IT, RULED_OUT, UNQUALIFIED
from scheduler.team.handlers.outcome import Outcome, rejected
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import Breach, TaskState
from scheduler.team.state.team import Team
from shared.errors import quoted
from shared.problem import Profile


def refuse_a_pin(team: Team, task: TaskState, analyst: str, field: str, when: Moment) -> Outcome | None:
    why = _why_barred(team, task, analyst, when.now)
    if why is None:
        return None
    return rejected(f"data.{field}: {quoted(analyst)} may not do task {quoted(task.id)}: they {why}; pick someone else")


def note_breach(team: Team, task: TaskState, analyst: str, is_done: bool, when: Moment) -> str | None:
    """If this report goes against the task's rules, record that and say how."""
    why = _why_barred(team, task, analyst, when.at)
    if why is None and is_done and task.checks in task.waits_for:
        why = f"did not wait for {task.checks}, which it checks"
    if why is None:
        if is_done:
            team.breaches.drop(task.id)
        return None
    what = f"{analyst} {'completed' if is_done else 'worked on'} {task.id}, though they {why}"
    team.breaches.put(task.id, Breach(what, when.now))
    return f"it is recorded as a breach: {what}"


def _why_barred(team: Team, task: TaskState, analyst: str, time: float) -> str | None:
    if not task.is_restricted:
        return None
    profile = team.analysts[analyst].profile if analyst in team.analysts else Profile(id=analyst)
    hard_rules = team.hard_rules_of(task)
    return {
        MADE_IT: f"worked on {task.checks}, which it checks",
        RULED_OUT: "are in its not_by",
        UNQUALIFIED: f"do not hold the qualification {', '.join(hard_rules.lacking(profile, time))}",
    }.get(hard_rules.obstacle(profile, time))
