import numpy as np
import pytest

from scheduler.model.overrun import work_left


@pytest.mark.parametrize("sd", [100, 1500])
@pytest.mark.parametrize("worked", [0, 500, 950])
def test_what_is_left_is_the_mean_over_the_tasks_that_last_that_long(sd, worked):
    log_variance = np.log1p((sd / 1000) ** 2)
    times = np.random.default_rng(0).lognormal(np.log(1000) - log_variance / 2, np.sqrt(log_variance), 200_000)
    left = work_left(*np.array([[1000.0], [sd**2], [worked]]))
    assert left == pytest.approx([(times[times > worked] - worked).mean()], rel=0.02)


def test_a_task_with_no_spread_is_not_over_until_someone_says_so():
    assert work_left(np.full(3, 1000.0), np.zeros(3), np.array([400.0, 1000, 1e6])) == pytest.approx(
        [600, 50, 50], abs=0.5
    )
