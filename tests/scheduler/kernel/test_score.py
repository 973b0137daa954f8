import math
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scheduler import solve
from scheduler.kernel.anneal import LOGGED, MOST_MOVED, anneal
from scheduler.model.allocation import Allocation
from scheduler.model.instance import instance_of
from scheduler.model.repair import repair
from shared.problem import Problem
from shared.settings import Settings
from tests.support.builders import HOUR, problem
from tests.support.generated import awkward_problem
from tests.support.reference import desks, urgency

seeds = st.integers(0, 10**6)


def test_a_case_small_enough_to_work_by_hand():
    analyst = {"id": "a", "available_seconds": 2 * HOUR + 300, "preference": {"check": 2, "short": 4}}
    tasks = [{"id": "x", "priority": 1, "precision": 0.9}, {"id": "y", "priority": 2, "precision": 0.3}]
    both_fit = NormalDist().cdf(300 / math.hypot(300, 300))

    plan = solve(problem([analyst], tasks))

    assert plan.score.log_utility == pytest.approx(math.log(both_fit) / 2 + math.log(0.6) + math.log(2 / 4))
    assert plan.score.completion_probability == pytest.approx(both_fit)


def test_times_count_breaks():
    analyst = {"id": "a", "breaks": [[HOUR, 1.5 * HOUR], [2 * HOUR, 3 * HOUR]]}

    tasks = solve(problem([analyst], ["x", "y"])).analysts[0].tasks

    assert [(t.start_seconds / HOUR, t.end_seconds / HOUR) for t in tasks] == [(0, 1), (1.5, 3.5)]


def fair_shares(document, team):
    """Each analyst's part of the queued work, timed at the usual pace for its type."""

    def usual_seconds(task):
        skilled = [(d.analyst["available_seconds"], d.left(task)) for d in team.values() if d.speed(task)]
        return sum(time * seconds for time, seconds in skilled) / sum(time for time, _ in skilled)

    tasks = [task for desk in team.values() for task in desk.tasks]
    work = sum(map(usual_seconds, tasks))
    time = sum(analyst["available_seconds"] for analyst in document["analysts"]) or 1
    least = max(work / max(len(tasks), 1), 1e-9)
    return [max(work * analyst["available_seconds"] / time, least) for analyst in document["analysts"]]


def plain_objective(document, lists):
    settings = Settings(**document["settings"])
    urgent = {task["id"] for task in document["tasks"] if task["priority"] == 1}
    team = desks(document, lists)
    total = 0.0
    for desk, fair_share in zip(team.values(), fair_shares(document, team), strict=True):
        if desk.analyst["available_seconds"] <= 0:
            continue
        ratio = sum(map(desk.left, desk.tasks)) / fair_share
        heaped = 16 * max(ratio - 1.5, 0) * (len(desk.tasks) > 1)
        total += desk.log_utility() - 20 * (not desk.tasks)
        total -= settings.balance * ((ratio**2 if ratio < 3 else 6 * ratio - 9) + heaped)
        total -= settings.urgency * precedence(desk, sorted({urgency(task) for task in document["tasks"]}))
        worked = variance = 0
        for task in desk.tasks:
            start = worked + math.sqrt(variance) / 2
            for begins, ends in desk.analyst.get("breaks", ()):
                start += ends - begins if begins <= start else 0
            extra = 1.25 * desk.left(task) * (1 - desk.speed(task))
            total -= settings.urgency * (start * (not task.get("in_hand")) + extra) / HOUR * (task["id"] in urgent)
            home = team.get(task.get("assigned_to"))
            moved = home and home is not desk and home.may_take(task) and "pinned_to" not in task
            total -= settings.move_cost * task.get("inertia", 1) * bool(moved)
            worked += desk.left(task)
            variance += desk.types[task["type"]]["sd_seconds"] ** 2 * (1 - task.get("progress", 0))
            if (due := task.get("due_in_seconds", 0)) > 0:
                away = sum(max(min(ends, due) - begins, 0) for begins, ends in desk.analyst.get("breaks", ()))
                in_time = NormalDist(worked, max(math.sqrt(variance), 1)).cdf(
                    min(due - away, desk.analyst["available_seconds"])
                )
                total -= settings.lateness * (1 - in_time * (due > away))
    return total


def precedence(desk, priorities):
    cost = 0
    for priority in priorities[:-1]:
        work = sum(desk.left(task) for task in desk.tasks if urgency(task) <= priority)
        fits = math.exp(desk.log_fits(priority)) if work else NormalDist().cdf(desk.analyst["available_seconds"])
        cost += 2 * (1 - fits) + 0.4 * min(work / desk.analyst["available_seconds"], 1.5) * work / HOUR * (priority > 1)
    return cost * 2 / max(len(priorities) - 1, 2)


def shake(allocation, seed):
    scratch = np.array([seed], np.uint64), np.zeros(MOST_MOVED, np.int32), np.zeros(LOGGED)
    anneal(allocation.instance.model, allocation.queues, allocation.instance.present, *scratch, 5.0, 0.01, 3000)


def annealed(document, seed):
    allocation = repair(instance_of(Problem.model_validate(document)))
    instance = allocation.instance
    if instance.has_choices:
        shake(allocation, seed)
    return allocation


def assert_running_score_is_right(document, allocation):
    assert allocation.objective == pytest.approx(plain_objective(document, allocation.task_lists()), rel=1e-6, abs=1e-5)
    assert allocation.task_lists() == Allocation.of(allocation.instance, allocation.assignees).task_lists()


@given(seeds)
def test_the_running_score_equals_a_plain_recalculation(seed):
    document = awkward_problem(seed)
    for task in document["tasks"]:
        if task["priority"] == 1:  # one that cannot be on time stops being urgent, which the plain model leaves out
            task.pop("due_in_seconds", None)
    assert_running_score_is_right(document, annealed(document, seed))


def test_that_check_catches_a_wrong_running_sum():
    document = problem(["a", "b"], [{"id": str(i), "priority": 2} for i in range(6)])
    allocation = repair(instance_of(Problem.model_validate(document)))
    allocation.queues.sums[0, 1] += HOUR
    shake(allocation, 1)

    with pytest.raises(AssertionError):
        assert_running_score_is_right(document, allocation)
