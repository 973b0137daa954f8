import math
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scheduler import solve
from scheduler.kernel.anneal import LOGGED, MOST_MOVED, anneal
from scheduler.model.allocation import Allocation
from scheduler.model.from_problem import instance_of
from scheduler.model.repair import repair
from scheduler.search.annealer import kin_of
from shared.problem import Problem
from tests.support.builders import HOUR, problem
from tests.support.generated import awkward_problem
from tests.support.plain_costs import plain_objective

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


def shake(allocation, seed):
    scratch = np.array([seed], np.uint64), np.zeros(MOST_MOVED, np.int32), np.zeros(LOGGED)
    instance = allocation.instance
    kin = kin_of(instance, instance.movable)
    anneal(instance.model, allocation.queues, instance.present, kin, *scratch, 5.0, 0.01, 3000)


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
    assert_running_score_is_right(document, annealed(document, seed))


def test_the_back_of_a_long_queue_costs_about_what_walking_it_would():
    tasks = [{"id": str(i), "type": "short", "priority": 1 + i % 3} for i in range(40)]
    blocked = solve(problem(["a"], tasks))
    walked = solve(problem(["a"], [tasks[0] | {"due_in_seconds": 8 * HOUR}, *tasks[1:]]))  # a due time makes it walk
    assert blocked.score.objective == pytest.approx(walked.score.objective, rel=0.001)


def test_that_check_catches_a_wrong_running_sum():
    document = problem(["a", "b"], [{"id": str(i), "priority": 2} for i in range(6)])
    allocation = repair(instance_of(Problem.model_validate(document)))
    allocation.queues.sums[0, 1] += HOUR
    shake(allocation, 1)

    with pytest.raises(AssertionError):
        assert_running_score_is_right(document, allocation)
