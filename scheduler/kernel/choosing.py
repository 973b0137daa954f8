"""What someone who comes free in a future takes: the ready job that they may do with the lowest rank.

A job's rank is its latest start, plus its deadline's offset, plus how ill it suits them, less a lean if it is theirs,
less a pull if it is on the brink.
"""

import math
from typing import Any

from scheduler.kernel.eligibility import NO_OBSTACLE, obstacle
from scheduler.kernel.future_layout import (
    ANNOUNCED,
    FIRST,
    LOCKED,
    NO_DEADLINE,
    NO_JOB,
    READY,
    SORTED_AMONG,
    UNFITTING,
    Choices,
    Future,
    Played,
    Rule,
    Scene,
)
from scheduler.kernel.jit import hot, inlined
from scheduler.kernel.layout import NO_GROUP, Array, Floats, Model
from scheduler.kernel.slices import NOT_THERE, position
from scheduler.kernel.soft_rule_costs import NEW_TO_IT

_LOOKED_AT = 48  # ready jobs, in one choice; it bounds the cost of a great backlog


@inlined
def choose(
    model: Model,
    scene: Scene,
    rule: Rule,
    choices: Choices,
    table: Future,
    analyst: int,
    now: float,
    left: float,
    future: int,
    played: Played,
) -> int:
    best = NO_JOB
    best_rank = math.inf
    slack = math.inf
    own = _own_job(choices, table, analyst)
    if own != NO_JOB:
        if table.state[own].bond == FIRST:
            return own
        best = own
        best_rank = rank_for(model, scene, rule, table, own, analyst, now, left)
        job = scene.jobs[own]
        slack = job.due - now - table.state[own].expected * model.pace[analyst, job.type]
    while table.sizes[READY] and table.state[table.ready[table.sizes[READY] - 1]].is_taken:
        table.sizes[READY] -= 1
    looked_at = 0
    for place in range(table.sizes[READY] - 1, -1, -1):
        j: int = table.ready[place]
        state = table.state[j]
        if state.is_taken:
            continue
        looked_at += 1
        if looked_at > _LOOKED_AT and (best != NO_JOB or looked_at > SORTED_AMONG):
            break
        if rule.keeps_order and own != NO_JOB:
            is_queued_behind = state.owner == analyst and state.bond == ANNOUNCED
            if is_queued_behind or 0 <= slack < state.expected * model.pace[analyst, scene.jobs[state.job].type]:
                continue
        job = scene.jobs[state.job]
        lowest = state.key + rule.misfit[analyst, job.type] - rule.lean
        if lowest - rule.pull >= best_rank or lowest - pull_on(rule, job, now, table.work_left) >= best_rank:
            continue
        if may_take(model, scene, rule, table, j, analyst, future, played):
            rank = rank_for(model, scene, rule, table, j, analyst, now, left)
            if rank < best_rank:
                best = j
                best_rank = rank
    return best


@inlined
def _own_job(choices: Choices, table: Future, analyst: int) -> int:
    """The first in their queue that nobody has begun."""
    j: int = table.people[analyst].head
    while j != NO_JOB and (table.state[j].is_taken or table.state[j].owner != analyst):
        j = choices.places[j].behind
    table.people[analyst].head = j
    return j


@inlined
def maker_bit(analyst: int) -> int:
    return 1 << analyst % 63


@inlined
def may_take(
    model: Model, scene: Scene, rule: Rule, table: Future, j: int, analyst: int, future: int, played: Played
) -> bool:
    state = table.state[j]
    job = scene.jobs[state.job]
    if state.makers & maker_bit(analyst) or obstacle(model, analyst, job) != NO_OBSTACLE:
        return False
    rival = job.rival
    while rival != NO_JOB and rival != j:
        if played.takers[future, rival] == analyst:
            return False
        rival = scene.jobs[rival].rival
    if state.owner < 0 or state.owner == analyst:
        return True
    if state.bond >= LOCKED:
        return False
    ends = max(table.people[state.owner].free_at, state.ready) + state.expected * model.pace[state.owner, job.type]
    if ends > rule.horizon:  # they have left, or will have
        return True
    return rule.may_move and (state.bond == ANNOUNCED or ends > job.due)


@inlined
def rank_for(
    model: Model, scene: Scene, rule: Rule, table: Future, j: int, analyst: int, now: float, left: float
) -> float:
    state = table.state[j]
    job = scene.jobs[state.job]
    rank: float = state.key + rule.misfit[analyst, job.type] + rule.ownership * soft_cost(model, job, analyst)
    rank -= pull_on(rule, job, now, table.work_left)
    if state.owner == analyst:
        rank -= rule.lean
    if state.expected * model.pace[analyst, job.type] > left and not (state.owner == analyst and state.bond):
        rank += UNFITTING
    return rank


@inlined
def pull_on(rule: Rule, job: Any, now: float, work_left: Floats) -> float:
    """A deadline on the brink goes first if little is left to do for it, and gives way to the others if much is."""
    if job.deadline == NO_DEADLINE:
        return 0.0
    distance = (job.latest_start - now) / rule.brink
    pull: float = rule.pull * max(1 - work_left[job.deadline] / rule.too_much, -1.0) / (1 + distance * distance)
    return pull


@hot
def find_pulls(rule: Rule, jobs: Array, work_left: Floats, pulls: Floats) -> None:
    """As they are now."""
    for j in range(len(pulls)):
        pulls[j] = pull_on(rule, jobs[j], 0.0, work_left)


@inlined
def soft_cost(model: Model, job: Any, analyst: int) -> float:
    distance = NEW_TO_IT
    cost = 0.0
    i = position(model.soft_rules, job.soft_from, job.soft_to, analyst)
    if i != NOT_THERE:
        distance = model.soft_rules[i].distance
        cost = model.soft_rules[i].reluctance
    if job.group != NO_GROUP:
        cost += model.ownership * distance
    return cost
