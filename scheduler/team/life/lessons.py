"""What a completion teaches a team that has `learning` on. Nothing here touches what was configured."""

from scheduler.learning.from_completions import AnalystEvidence, Sums, TypeEvidence, believable, is_worth_telling
from scheduler.team.state.task_state import Lesson, TaskState
from scheduler.team.state.team import Team
from shared.problem import TaskType


def learn(team: Team, task: TaskState) -> None:
    """From a completed task's time and verdict."""
    life = task.closed
    if life is None or task.learned or (life.spent is None and life.true_error is None) or not team.settings.learning:
        return
    task_type = team.type_in_force(task.type)
    analyst = life.analyst
    if task_type is None or (analyst is not None and analyst not in team.analysts):
        return
    efficiency = team.profile_in_force(analyst).efficiency_at(task.type) if analyst else 0
    took = None
    # The time of work that was shared, or done without the skill, says nothing about the usual case.
    if life.spent and efficiency and not task.shared:
        took = believable(life.spent / task.complexity, expected=task_type.mean_seconds / efficiency)
    if not took and life.true_error is None:
        return

    task.lesson = lesson = Lesson(task.type, analyst)
    if not task_type.fixed:
        evidence = team.type_evidence.get(task.type) or _new_evidence(team)
        lesson.time, lesson.verdict = evidence.add(took * efficiency if took else None, life.true_error)
        team.type_evidence.put(task.type, evidence)
        task_type = _estimate_type(team, task.type)
    if took and analyst and not team.analysts[analyst].profile.fixed:
        theirs = team.analyst_evidence.get(analyst) or AnalystEvidence()
        ratio = took / task_type.mean_seconds * team.analysts[analyst].profile.efficiency_at(task.type)
        lesson.pace = theirs.add(task.type, ratio, team.take_serial())
        team.analyst_evidence.put(analyst, theirs)
        _estimate_analyst(team, analyst)


def unlearn(team: Team, task: TaskState) -> None:
    lesson = task.lesson
    if lesson is None:
        return
    task.lesson = None
    evidence = team.type_evidence.get(lesson.type)
    if evidence and evidence.remove(lesson.time, lesson.verdict):
        if evidence.completions:
            team.type_evidence.touch(lesson.type)
            _estimate_type(team, lesson.type)
        else:
            forget_type(team, lesson.type)
    theirs = team.analyst_evidence.get(lesson.analyst or "")
    if lesson.analyst and theirs and theirs.remove(lesson.type, lesson.pace):
        if theirs.times:
            team.analyst_evidence.touch(lesson.analyst)
            _estimate_analyst(team, lesson.analyst)
        else:
            team.analyst_evidence.drop(lesson.analyst)


def forget_type(team: Team, name: str) -> None:
    """A manager has set this type, so learning starts again from their figures."""
    team.type_evidence.drop(name)
    team.learned_types.drop(name)


def forget_efficiencies(team: Team, analyst: str, type_names: set[str]) -> None:
    evidence = team.analyst_evidence.get(analyst)
    if evidence and type_names:
        for name in type_names:
            evidence.forget(name)
        team.analyst_evidence.touch(analyst)


def _new_evidence(team: Team) -> TypeEvidence:
    serial = team.take_serial()
    return TypeEvidence(times=Sums(serial), true_errors=Sums(serial))


def _estimate_type(team: Team, name: str) -> TaskType:
    configured = team.configuration.task_types[name]
    learned = team.type_evidence[name].estimate(configured)
    if is_worth_telling(learned, team.learned_types.get(name, configured)):
        team.learned_types.put(name, learned)
    return learned


def _estimate_analyst(team: Team, analyst: str) -> None:
    team.analyst_evidence[analyst].estimate(team.analysts[analyst].profile, team.types_in_force())
