"""What a large backlog, and a decision of the look-ahead, cost a step."""

import gc
import json
import random
import time

import numpy as np

from benchmarks.common import heading, row
from benchmarks.load import TYPES
from scheduler.search.budget import Budget
from scheduler.search.warm_up import warm_up
from scheduler.team.live_search import search_team
from scheduler.team.step import step
from shared.events import parse_event
from tests.support.builders import arrived, at, completed, configured, cut_off, event, progressed, shift, staffed
from tests.support.stepped import SteppedTeam

_ANALYSTS = 50
_STEPS = 600


def arrival(dice, number, hours=0, varied=True):
    extras = {"complexity": dice.uniform(0.5, 2), "due": at(dice.uniform(4, 200))} if varied else {}
    return arrived(f"t{number}", hours, type=dice.choice("ABCD"), priority=dice.randint(2, 3), **extras)


def _search(team):
    team.step(result=search_team(team.mirror, team.request, Budget(0.01)))


def _step_seconds(deferred, varied):
    """Arrivals, completions and cancellations, one a second."""
    dice = random.Random(0)
    team = SteppedTeam(configured(TYPES, search_seconds=0), *(shift(f"a{i}", (0, 8)) for i in range(_ANALYSTS)))
    state = team.mirror.team
    while len(state.deferred) < deferred:
        more = max(deferred - len(state.deferred), 20)
        team.step(*(arrival(dice, state.ledger.serial + i, varied=varied) for i in range(more)))
        if team.request:
            _search(team)
    seconds = []
    for number in range(_STEPS):
        hours = number / 3600
        document = [
            arrival(dice, f"-{number}", hours, varied),
            event("task.completed", hours, id=dice.choice(list(state.queues.values()))[0]),
            arrival(dice, f"-{number}", hours, varied),
            event("task.cancelled", hours, id=dice.choice(list(state.tasks))),
        ][number % 4]
        events = [parse_event(json.dumps(document).encode())]
        began = time.perf_counter()
        step(team.mirror, events, team.wall)
        seconds.append(time.perf_counter() - began)
        if team.request:
            _search(team)
    return np.array([np.median(seconds), np.mean(seconds)])


def backlog():
    warm_up()
    heading("Tasks", "300 deferred: median, mean", "30,000", "Ratios")
    for label, varied in (("Of the usual size", False), ("Each with its own size and due time", True)):
        small, large = (_step_seconds(deferred, varied) for deferred in (300, 30_000))
        row(
            label, *(", ".join(f"{1000 * s:.1f} ms" for s in each) for each in (small, large)), (large / small).round(1)
        )


def _fund_team(analysts, tasks, deferred):
    """Funds of ten tasks, of which the last waits for the rest, that fill about nine tenths of the day."""
    dice = random.Random(0)
    mean = 0.9 * 8 * 3600 * analysts / tasks
    types = {name: {"mean_seconds": mean, "sd_seconds": mean / 3} for name in "ABCD"}
    team = SteppedTeam(configured(types, drift_threshold=1e9), *(shift(f"a{i}", (0, 8)) for i in range(analysts)))
    events = []
    for fund in range(tasks // 10):
        ids = [f"f{fund}-{number}" for number in range(10)]
        events.append(event("group.updated", 0, id=f"f{fund}", due=at(dice.randint(3, 8))))
        events += [arrived(id_, type=dice.choice("ABCD"), group=f"f{fund}") for id_ in ids[:-1]]
        events.append(arrived(ids[-1], type="A", group=f"f{fund}", after=ids[:-1]))
    team.step(*events, *(arrived(f"old{i}", type=dice.choice("ABCD"), priority=3) for i in range(deferred)))
    team.step(*(progressed(queue[0], analyst, 0, 0) for analyst, queue in team.mirror.team.queues.items()))
    while team.request:
        _search(team)
    return team


def _decision_seconds(team):
    """Of the step in which someone comes free, and of that in which a task arrives."""
    state = team.mirror.team
    seconds = []
    for number in range(10):
        done = event("task.completed", 0, id=state.queues[f"a{number}"][0])
        for document in (done, arrived(f"new{state.ledger.serial}", type="A", priority=3)):
            events = [parse_event(json.dumps(document).encode())]
            began = time.perf_counter()
            step(team.mirror, events, team.wall)
            seconds.append(time.perf_counter() - began)
        team.step(progressed(state.queues[f"a{number}"][0], f"a{number}", 0, 0))
        while team.request:
            _search(team)
    return np.median(np.reshape(seconds, (-1, 2)), axis=0)


def decision():
    warm_up()
    heading("People", "Tasks", "Backlog", "A step's median ms: someone comes free", "An arrival", "Free, no forecast")
    for size in ((10, 200, 0), (10, 200, 49_700), (500, 3_000, 0), (2_000, 49_900, 0)):
        team = _fund_team(*size)
        whole = _decision_seconds(team)
        team.mirror.has_readers = False
        row(*size, *(f"{1000 * seconds:.0f}" for seconds in (*whole, _decision_seconds(team)[0])))


def _waiting_for_many(count):
    ids = [f"t{i}" for i in range(count)]
    yield "One task waits for them all: they arrive", [arrived("last", after=ids), *(arrived(id_) for id_ in ids)]
    yield "They are completed", [completed(id_, "a0") for id_ in ids]
    yield "They are reopened", [event("task.reopened", 0.1, id=id_) for id_ in ids]


def _many_funds(count):
    funds = [f"F{i}" for i in range(count)]
    tasks = [arrived(f"{fund}-{i}", group=fund) for fund in funds for i in range(3)]
    yield "Funds of three tasks: they arrive", [*(cut_off(fund, 5) for fund in funds), *tasks]
    yield "One task is completed", [completed("F0-0", "a0")]
    yield "Their next days begin", [cut_off(fund, 30) | {"time": at(7)} for fund in funds]
    yield "They are removed", [event("group.removed", 7, id=fund) for fund in funds]


def _batch_seconds(case, count):
    mirror = SteppedTeam(*staffed(*(f"a{i}" for i in range(10)), search_seconds=0)).mirror
    for _, documents in case(count):
        events = [parse_event(json.dumps(document).encode()) for document in documents]
        gc.collect()
        gc.freeze()  # as a worker does with what it starts with
        began = time.process_time()
        step(mirror, events, 0)
        yield time.process_time() - began


def proportion():
    warm_up()
    heading("Batch", "How many", "ms", "Ten times as many", "Ratio")
    for case, count in ((_waiting_for_many, 100), (_many_funds, 500)):
        small, large = (np.min([list(_batch_seconds(case, n)) for _ in range(3)], axis=0) for n in (count, 10 * count))
        for (label, _), few, many in zip(case(1), small, large, strict=True):
            row(label, count, f"{1000 * few:.0f}", f"{1000 * many:.0f}", f"{many / few:.1f}")


SECTIONS = {"backlog": backlog, "decision": decision, "proportion": proportion}
