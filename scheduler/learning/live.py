"""Learning from each completion. The configured values are the starting point, and bound the result."""

import math

import numpy as np

from scheduler.learning.shrinkage import slowness
from scheduler.team.records import AnalystEvidence, Task, TypeEvidence
from scheduler.team.state import ONLY, Team
from shared.problem import TaskType

_PRIOR_ROWS = 3.0
_TYPE_MEMORY, _ANALYST_MEMORY = 0.995, 0.99  # what is left of the evidence after each new completion
_MOST_OFF = 5.0  # one completion counts as at most this many times its estimate
_TYPE_RANGE = 10.0
_WORTH_TELLING = 0.01  # a smaller change would rescore the whole team for nothing


def learn_from(team: Team, task: Task, analyst: str | None, seconds: float | None, true_error: bool | None) -> None:
    kind = team.configuration.task_types.get(task.type)
    if not team.settings.learning or kind is None:
        return
    record = team.analysts.get(analyst or "")
    efficiency = record.profile.efficiency.get(task.type, record.profile.default_efficiency) if record else 0
    # The time of work that was shared, or done without the skill, says nothing about the usual case.
    alone = not task.shared and (task.holder == analyst or not task.progress or task.outcome is not None)
    took = None
    if seconds and efficiency and alone:
        expected = kind.mean_seconds / efficiency
        took = min(max(seconds / task.complexity, expected / _MOST_OFF), expected * _MOST_OFF)
    if not kind.fixed and (took or true_error is not None):
        kind = _learn_type(team, task.type, took and took * efficiency, true_error)
    if took and analyst and record and not record.profile.fixed:
        _learn_analyst(team, analyst, task.type, took / kind.mean_seconds)


def _learn_type(team: Team, name: str, work: float | None, true_error: bool | None) -> TaskType:
    types = team.configuration.task_types
    evidence = team.type_evidence.get(name) or TypeEvidence(types[name])
    if work:
        evidence.times = _added(evidence.times, (1, work, work * work), _TYPE_MEMORY)
    if true_error is not None:
        evidence.outcomes = _added(evidence.outcomes, (1, true_error), _TYPE_MEMORY)
    evidence.completions += 1
    team.type_evidence.put(name, evidence)
    learned, held = _estimate(evidence), types[name]
    pairs = [(getattr(learned, field), getattr(held, field)) for field in ("mean_seconds", "sd_seconds", "precision")]
    if not all(math.isclose(new, old, rel_tol=_WORTH_TELLING) for new, old in pairs):
        types[name] = learned
        team.configurations.touch(ONLY)
    return learned


def _estimate(evidence: TypeEvidence) -> TaskType:
    prior, (rows, total, squares), (judged, errors) = evidence.configured, evidence.times, evidence.outcomes
    mean = (_PRIOR_ROWS * prior.mean_seconds + total) / (_PRIOR_ROWS + rows)
    mean = min(max(mean, prior.mean_seconds / _TYPE_RANGE), prior.mean_seconds * _TYPE_RANGE, 1e9)
    scatter = max(squares - total * total / rows, 0) if rows else 0.0
    variance = (_PRIOR_ROWS * (prior.sd_seconds * mean / prior.mean_seconds) ** 2 + scatter) / (
        _PRIOR_ROWS + max(rows - 1, 0)
    )
    precision = (3 * _PRIOR_ROWS * prior.precision + errors) / (3 * _PRIOR_ROWS + judged)
    return TaskType(mean_seconds=mean, sd_seconds=min(math.sqrt(variance), 1e12), precision=min(precision, 1))


def _learn_analyst(team: Team, analyst: str, name: str, ratio: float) -> None:
    profile, types = team.analysts[analyst].profile, team.configuration.task_types
    evidence = team.analyst_evidence.get(analyst) or AnalystEvidence()
    configured = evidence.configured.setdefault(name, profile.efficiency.get(name, profile.default_efficiency))
    evidence.times[name] = _added(evidence.times.get(name, [0, 0]), (1, ratio * configured), _ANALYST_MEMORY)
    team.analyst_evidence.put(analyst, evidence)
    names = sorted(evidence.times)
    rows, ratios = np.array([evidence.times[n] for n in names]).T
    noise = np.array([(types[n].sd_seconds / types[n].mean_seconds) ** 2 for n in names])
    for n, slow in zip(names, slowness(rows[None], ratios[None], noise)[1][0].tolist(), strict=True):
        profile.efficiency[n] = min(max(evidence.configured[n] / slow, 1e-6), 1e6)
    team.analysts.touch(analyst)


def _added(sums: list[float], values: tuple[float, ...], memory: float) -> list[float]:
    return [memory * old + new for old, new in zip(sums, values, strict=True)]


def forget_analyst(team: Team, analyst: str, types: set[str]) -> None:
    """A manager has set these efficiencies, so learning starts again from them."""
    if evidence := team.analyst_evidence.get(analyst):
        for name in types & evidence.times.keys():
            del evidence.times[name], evidence.configured[name]
        team.analyst_evidence.touch(analyst)
