"""Holding what people do to a task's hard rules and its order."""

from scheduler.kernel.eligibility import MADE_IT, RULED_OUT, UNQUALIFIED
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import Breach
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared.problem import Profile


def why_barred(team: Team, task: TaskState, analyst: str, time: float) -> str | None:
    """In words that follow "they"."""
    if not task.is_restricted:
        return None
    profile = team.analysts[analyst].profile if analyst in team.analysts else Profile(id=analyst)
    hard_rules = team.hard_rules_of(task)
    obstacle = hard_rules.obstacle(profile, time)
    if obstacle == MADE_IT:
        work = team.known(task.checks or "")
        if work and work.checked_by and not work.parts and analyst not in work.worked_by:
            return f"had a hand in {task.checks} already, as a maker or a checker"
        return f"worked on {task.checks}, which it checks"
    if obstacle == RULED_OUT:
        return "are in its not_by"
    if obstacle == UNQUALIFIED:
        return f"do not hold the qualification {', '.join(hard_rules.lacking(profile, time))}"
    return None


def note_work(team: Team, task: TaskState, analyst: str, when: Moment) -> str | None:
    """If this report goes against the task's rules, record that and say how."""
    why = why_barred(team, task, analyst, when.at)
    if why is None:
        return None
    return _record(team, task, Breach(f"{analyst} worked on {task.id}, though they {why}", when.now, analyst))


def note_completion(team: Team, task: TaskState, analyst: str | None, when: Moment) -> str | None:
    """As `note_work`. A task must also not be completed before those that it waits for, whoever does it."""
    if analyst and (why := why_barred(team, task, analyst, when.at)):
        return _record(team, task, Breach(f"{analyst} completed {task.id}, though they {why}", when.now, analyst))
    waits_for = [id_ for id_ in task.waits_for if id_ != task.checks or task.id not in team.stale_checks]
    if not waits_for:
        team.breaches.drop(task.id)
        return None
    first = task.checks if task.checks in waits_for else waits_for[0]
    which = ", which it checks" if first == task.checks else ""
    what = f"{analyst or 'Someone'} completed {task.id}, though they did not wait for {first}{which}"
    only = first if len(waits_for) == 1 else None
    return _record(team, task, Breach(what, when.now, analyst, early_for=only, happened=when.at))


def excuse(team: Team, prerequisite: TaskState, ended: float) -> None:
    """Word of its ending came late, so what seemed to be completed ahead of it was not."""
    for id_, breach in list(team.breaches.items()):
        if breach.early_for == prerequisite.id and breach.happened and ended < breach.happened:
            team.breaches.drop(id_)


def _record(team: Team, task: TaskState, breach: Breach) -> str:
    team.breaches.put(task.id, breach)
    return f"it is recorded as a breach: {breach.what}"
