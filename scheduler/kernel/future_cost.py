"""What one future cost: deadlines missed, waiting and work left over, less well-being."""

import math
from typing import Any

from scheduler.kernel.future_layout import (
    NO_DEADLINE,
    NO_JOB,
    Future,
    Played,
    Rule,
    Scene,
)
from scheduler.kernel.jit import inlined
from scheduler.kernel.layout import LIKING, SCORES, SIZE, Model
from scheduler.kernel.score import SCORE_FLOOR


@inlined
def cost_of(model: Model, scene: Scene, rule: Rule, table: Future, future: int, played: Played) -> float:
    cost = 0.0
    ends = played.deadline_ends[future]
    for d in range(len(ends)):
        ends[d] = 0
    for j in range(len(table.state)):
        state = table.state[j]
        if state.job == NO_JOB:
            continue
        job = scene.jobs[state.job]
        end = played.ends[future, j]
        cost += job.weight * min(end, rule.horizon) + job.stake * (end == math.inf)
        if job.deadline != NO_DEADLINE and end == math.inf:
            # As if one person stayed on to do what is left.
            ends[job.deadline] = max(ends[job.deadline], rule.horizon) + state.expected
        elif job.deadline != NO_DEADLINE:
            ends[job.deadline] = max(ends[job.deadline], end)
    for d in range(len(ends)):
        if ends[d] > 0:
            late = ends[d] - scene.deadlines[d].due
            missed = min(max(0.5 + late / (2 * rule.smoothing), 0.0), 1.0)
            cost += scene.deadlines[d].weight * (missed + rule.per_second_late * max(late, 0.0))
        if ends[d] > rule.horizon:
            ends[d] = math.inf
    for analyst in range(len(table.people)):
        cost -= rule.well_being * _log_well_being(model, table.people[analyst], analyst)
    return cost


@inlined
def _log_well_being(model: Model, person: Any, analyst: int) -> float:
    record = model.analysts[analyst]
    size = model.done[analyst, SIZE] + person.count + record.padding
    if size <= 0 or record.available <= 0:
        return 0.0
    precision = model.done[analyst, SCORES] + person.precision + record.padding * model.usual_scores[0]
    liking = model.done[analyst, LIKING] + person.liking + record.padding * record.usual_liking
    log: float = model.weights[analyst, 0] * math.log(max(precision / size, SCORE_FLOOR))
    return log + float(record.preference_weight) * math.log(max(liking / size, SCORE_FLOOR))
