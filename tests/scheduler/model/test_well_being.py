"""The well-being that people are shown is the one that the search maximises."""

import numpy as np
import pytest

from scheduler.forecast.summary import well_being
from scheduler.model.from_problem import instance_of
from scheduler.model.repair import repair
from scheduler.model.well_being import well_being_from_sums
from shared.problem import Problem
from tests.support.builders import problem


def test_it_is_mean_precision_times_mean_liking_and_unknown_with_no_work():
    assert well_being_from_sums([0.2 + 0.6, 0], [1 + 0.5, 0], [2, 0]) == pytest.approx(
        [0.4 * 0.75, np.nan], nan_ok=True
    )


@pytest.mark.parametrize("averaging", ["per_task", "by_time"])
def test_the_kernels_is_its_logarithm_at_the_usual_weights(averaging):
    analysts = [{"id": "a", "preference": {"check": 2, "short": 5}}, {"id": "b", "done": [{"type": "short"}]}]
    tasks = [{"id": str(i), "type": ("check", "short")[i % 2], "precision": i / 10} for i in range(1, 9)]
    allocation = repair(instance_of(Problem.model_validate(problem(analysts, tasks, averaging=averaging))))
    assert np.exp(allocation.log_utilities.well_being) == pytest.approx(well_being(allocation))
