"""Playing out the rest of a shift in each of several futures, whose luck is drawn beforehand."""

import math
from typing import Any

import numpy as np

from scheduler.kernel.choosing import choose, maker_bit, may_take, rank_for, soft_cost
from scheduler.kernel.future_cost import cost_of
from scheduler.kernel.future_layout import (
    ANNOUNCED,
    CARRYING_ON,
    COMING,
    FIRST,
    FREE,
    IDLE,
    LOCKED,
    NO_DEADLINE,
    NO_JOB,
    PERSON,
    READY,
    SORTED_AMONG,
    STARTED,
    STATE,
    Choices,
    Future,
    Played,
    Rule,
    Scene,
)
from scheduler.kernel.heap import ENTRY, pop, push
from scheduler.kernel.jit import compiled, inlined
from scheduler.kernel.layout import NOBODY, Array, Model
from scheduler.kernel.timeline import clock_time, working_seconds

_MOMENT = 0.001  # seconds
_WOKEN_AMONG = 32  # idle people
_AWAY = 400.0  # on the rank, for each second until someone idle is back from a break


@compiled
def play(model: Model, scene: Scene, rule: Rule, choices: Choices, played: Played) -> None:
    places = scene.draws.shape[1]
    analysts = len(model.analysts)
    table = Future(
        np.zeros(places, STATE),
        np.zeros(analysts, PERSON),
        np.zeros(analysts, ENTRY),
        np.zeros(places, ENTRY),
        np.zeros(3 * places, np.int32),
        np.zeros(analysts, np.int32),
        np.zeros(4, np.int32),
        np.zeros(len(scene.deadlines)),
    )
    keys = np.empty(len(choices.places))
    for j in range(len(keys)):
        keys[j] = -_key(scene, choices, j)
    worst_first = np.argsort(keys, kind="mergesort")
    for future in range(len(played.costs)):
        _lay_out(model, scene, choices, table, worst_first, future, played)
        _play_one(model, scene, rule, choices, table, future, played)
        played.costs[future] += cost_of(model, scene, rule, table, future, played)


@inlined
def _key(scene: Scene, choices: Choices, j: int) -> float:
    job = scene.jobs[j]
    key: float = job.rank
    if job.deadline != NO_DEADLINE:
        key += choices.offsets[job.deadline]
    return key


@inlined
def _lay_out(
    model: Model, scene: Scene, choices: Choices, table: Future, worst_first: Array, future: int, played: Played
) -> None:
    for i in range(len(table.sizes)):
        table.sizes[i] = 0
    for d in range(len(table.work_left)):
        table.work_left[d] = 0
    played.costs[future] = 0
    for j in range(len(table.state)):
        draw = scene.draws[future, j]
        state = table.state[j]
        played.starts[future, j] = math.inf
        played.ends[future, j] = math.inf
        played.takers[future, j] = NOBODY
        state.job = draw.job
        state.is_taken = True
        if draw.job == NO_JOB:
            continue
        is_open = j < len(choices.places)
        state.key = _key(scene, choices, draw.job)
        state.work = draw.work
        state.expected = scene.jobs[draw.job].work
        state.ready = draw.ready
        state.hold = draw.hold
        state.waits = scene.jobs[draw.job].waits
        state.owner = choices.places[j].owner if is_open else NOBODY
        state.bond = choices.places[j].bond if is_open else ANNOUNCED
        state.makers = 0
        _add_work_left(table, scene.jobs[draw.job], 1)
        if not state.waits and (state.ready > 0 or not is_open) and state.ready < math.inf:
            push(table.coming, table.sizes, COMING, state.ready, j)
    for j in worst_first:
        if not table.state[j].waits and table.state[j].ready <= 0:
            table.state[j].is_taken = False
            if table.state[j].bond != FIRST:
                table.ready[table.sizes[READY]] = j
                table.sizes[READY] += 1
    for analyst in range(len(table.people)):
        person = table.people[analyst]
        person.head = choices.heads[analyst]
        person.count = 0
        person.precision = 0
        person.liking = 0
        person.free_at = math.inf
        if model.analysts[analyst].available > 0:
            person.free_at = clock_time(model, analyst, 0.0, True)
            # Those with work in hand go first, so that it is known when they will be free.
            is_busy = person.head != NO_JOB and table.state[person.head].bond == FIRST
            push(table.free, table.sizes, FREE, person.free_at - is_busy * _MOMENT, analyst)


@inlined
def _add_work_left(table: Future, job: Any, times: int) -> None:
    if job.deadline != NO_DEADLINE:
        table.work_left[job.deadline] += times * job.work


@inlined
def _play_one(
    model: Model, scene: Scene, rule: Rule, choices: Choices, table: Future, future: int, played: Played
) -> None:
    while table.sizes[FREE] or table.sizes[COMING]:
        if table.sizes[COMING] and (not table.sizes[FREE] or table.coming[0].time <= table.free[0].time):
            now = table.coming[0].time
            _release(model, scene, rule, table, pop(table.coming, table.sizes, COMING), now, future, played)
            continue
        analyst = pop(table.free, table.sizes, FREE)
        now = table.people[analyst].free_at
        worked = working_seconds(model, analyst, now)
        left = model.analysts[analyst].available - worked
        if left <= _MOMENT:
            table.people[analyst].free_at = math.inf
            continue
        j = choose(model, scene, rule, choices, table, analyst, now, left, future, played)
        if j == NO_JOB:
            table.idle[table.sizes[IDLE]] = analyst
            table.sizes[IDLE] += 1
        else:
            worked += _work_on(model, scene, rule, table, j, analyst, worked, future, played)
            table.people[analyst].free_at = clock_time(model, analyst, worked, True)
            push(table.free, table.sizes, FREE, table.people[analyst].free_at, analyst)


@inlined
def _release(
    model: Model, scene: Scene, rule: Rule, table: Future, j: int, now: float, future: int, played: Played
) -> None:
    """It joins the ready jobs, and wakes whoever it suits best of those who have nothing to do."""
    table.state[j].is_taken = False
    place = table.sizes[READY]
    lowest = max(place - SORTED_AMONG, 0)
    while place > lowest and table.state[table.ready[place - 1]].key <= table.state[j].key:
        table.ready[place] = table.ready[place - 1]
        place -= 1
    table.ready[place] = j
    table.sizes[READY] += 1

    best = NO_JOB
    best_rank = math.inf
    tried = 0
    for i in range(table.sizes[IDLE]):
        analyst = table.idle[i]
        worked = working_seconds(model, analyst, now)
        left = model.analysts[analyst].available - worked
        if left > _MOMENT and may_take(model, scene, rule, table, j, analyst, future, played):
            away = clock_time(model, analyst, worked, True) - now
            rank = rank_for(model, scene, rule, table, j, analyst, now, left) + away * _AWAY
            if rank < best_rank:
                best = i
                best_rank = rank
            tried += 1
            if tried == _WOKEN_AMONG:
                break
    if best != NO_JOB:
        analyst = table.idle[best]
        table.sizes[IDLE] -= 1
        table.idle[best] = table.idle[table.sizes[IDLE]]
        table.people[analyst].free_at = max(clock_time(model, analyst, working_seconds(model, analyst, now), True), now)
        push(table.free, table.sizes, FREE, table.people[analyst].free_at, analyst)


@inlined
def _work_on(
    model: Model,
    scene: Scene,
    rule: Rule,
    table: Future,
    j: int,
    analyst: int,
    worked: float,
    future: int,
    played: Played,
) -> float:
    """Returns the seconds spent."""
    state = table.state[j]
    job = scene.jobs[state.job]
    if played.takers[future, j] == NOBODY:
        played.takers[future, j] = analyst
        played.starts[future, j] = table.people[analyst].free_at
        played.costs[future] += soft_cost(model, job, analyst)
    seconds: float = state.work * model.pace[analyst, job.type]
    spent: float = min(seconds / 2 if state.hold else seconds, model.analysts[analyst].available - worked)
    stops = clock_time(model, analyst, worked + spent, False)
    state.is_taken = True
    for i in range(job.links_from, job.links_to):
        if scene.links[i].checks:
            table.state[scene.links[i].dependent].makers |= maker_bit(analyst)
    played.costs[future] += rule.per_second_worked * state.expected * model.pace[analyst, job.type] * spent / seconds
    if spent < seconds:
        state.work *= 1 - spent / seconds
        state.expected *= 1 - spent / seconds
        state.ready = stops + state.hold
        is_pinned = j < len(model.tasks) and model.tasks[j].pin != NOBODY
        state.owner = analyst if state.hold or is_pinned else NOBODY  # or else their shift is over
        state.bond = LOCKED if is_pinned else STARTED
        state.hold = 0
        if table.sizes[READY] + table.sizes[COMING] < len(table.ready) - len(table.state):
            push(table.coming, table.sizes, COMING, state.ready, j)
        return spent

    played.ends[future, j] = stops
    _add_work_left(table, job, -1)
    person = table.people[analyst]
    size = job.work * model.pace[analyst, job.type] if model.by_time else 1.0
    person.count += size
    person.precision += size * job.precision
    person.liking += size * model.liking[analyst, job.type]
    for i in range(job.links_from, job.links_to):
        dependent = table.state[scene.links[i].dependent]
        dependent.waits -= 1
        dependent.ready = max(dependent.ready, stops)
        if not dependent.waits and dependent.ready < math.inf:
            push(table.coming, table.sizes, COMING, dependent.ready, scene.links[i].dependent)
    if job.then != NO_JOB:
        following = table.state[job.then]
        following.owner = analyst
        following.bond = LOCKED
        following.key -= CARRYING_ON * rule.horizon
        push(table.coming, table.sizes, COMING, stops, job.then)
    return spent
