"""What a completion teaches a team that has `learning` on. Nothing here touches what was configured."""

from scheduler.learning.from_completions import AnalystEvidence, TypeEvidence, believable, is_worth_telling
from scheduler.team.state.records import TaskState
from scheduler.team.state.team import Team
from shared.problem import TaskType


def learn_from(
    team: Team, task: TaskState, analyst: str | None, seconds: float | None, true_error: bool | None
) -> None:
    task_type = team.type_in_force(task.type)
    if task_type is None:
        return
    efficiency = team.profile_in_force(analyst).efficiency_at(task.type) if analyst else 0
    took = None
    # The time of work that was shared, or done without the skill, says nothing about the usual case.
    if seconds and efficiency and _was_done_alone(task, analyst):
        took = believable(seconds / task.complexity, expected=task_type.mean_seconds / efficiency)
    if not task_type.fixed and (took or true_error is not None):
        task_type = _learn_type(team, task.type, took * efficiency if took else None, true_error)
    if took and analyst and not team.analysts[analyst].profile.fixed:
        evidence = team.analyst_evidence.get(analyst) or AnalystEvidence()
        ratio = took / task_type.mean_seconds
        evidence.add(task.type, ratio, team.analysts[analyst].profile, team.types_in_force())
        team.analyst_evidence.put(analyst, evidence)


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


def _was_done_alone(task: TaskState, analyst: str | None) -> bool:
    return not task.shared and (task.holder == analyst or not task.progress or task.ending is not None)


def _learn_type(team: Team, name: str, work: float | None, true_error: bool | None) -> TaskType:
    evidence = team.type_evidence.get(name) or TypeEvidence()
    evidence.add(work, true_error)
    team.type_evidence.put(name, evidence)
    configured = team.configuration.task_types[name]
    learned = evidence.estimate(configured)
    if is_worth_telling(learned, team.learned_types.get(name, configured)):
        team.learned_types.put(name, learned)
    return learned
