import numpy as np
import pytest

from scheduler.forecast.shift_forecast import forecast_of
from scheduler.pages.manager_board import board_of
from scheduler.simulation.generate import Conditions
from scheduler.team.state.arrivals import DAYS_KEPT
from tests.support.builders import arrived, at, configured, event, shift
from tests.support.forecasts import chances_and_outcomes, with_history
from tests.support.stepped import SteppedTeam


def a_day(day, urgent=4):
    """Hour-long urgent tasks come at noon, and are dealt with."""
    ids = [f"{day}-{i}" for i in range(urgent)]
    noon = 24 * day + 3
    return [
        *(arrived(id_, noon, priority=1) for id_ in ids),
        *(event("task.completed", noon + 1, id=id_) for id_ in ids),
    ]


def team_on(today, worked, *history):
    hours = shift("a", *((24 * day, 24 * day + 8) for day in (*worked, today)))
    team = SteppedTeam(configured(), hours, *history)
    team.send(*(arrived(f"t{i}", 24 * today, priority=3) for i in range(7)))
    return team


def forecast(team):
    return forecast_of(team.mirror, team.ledger.clock.now)


def chances(team):
    return {task.id: task.finish_probability for task in forecast(team).tasks}


def test_with_no_history_it_says_so_and_counts_no_arrivals():
    team = team_on(0, [])
    assert (forecast(team).days_of_history, forecast(team).expected_arrival_hours) == (0, 0)
    assert min(chances(team).values()) > 0.9


def test_work_still_to_arrive_lowers_the_chances_of_what_it_will_push_out():
    team = team_on(2, [0, 1], *a_day(0, 3), *a_day(1, 5))
    found = forecast(team)
    assert (found.days_of_history, found.expected_arrival_hours, found.missing_hours) == (2, 4, 3)
    assert chances(team)["t0"] == 1
    assert chances(team)["t6"] < 0.3
    summary = board_of(team.mirror, team.ledger.clock.now).summary
    assert (summary.missing_hours, summary.expected_finished) == (3, pytest.approx(sum(chances(team).values())))


def test_what_came_earlier_in_the_day_is_no_longer_expected():
    team = team_on(1, [0], *a_day(0))
    team.send(event("clock.ticked", 27))
    assert (forecast(team).days_of_history, forecast(team).expected_arrival_hours) == (1, 0)


def test_a_day_off_is_not_taken_for_a_quiet_day():
    assert forecast(team_on(3, [0], *a_day(0))).expected_arrival_hours == 4
    assert forecast(team_on(3, [0, 1], *a_day(0))).expected_arrival_hours == 2


def test_old_arrivals_are_forgotten():
    team = team_on(DAYS_KEPT + 2, [0], *a_day(0))
    assert (forecast(team).days_of_history, len(team.mirror.team.arrivals)) == (0, 1)


def test_only_a_dated_task_has_a_chance_of_being_on_time():
    team = team_on(1, [0], *a_day(0))
    team.send(arrived("dated", 24, due=at(26)))
    assert {task.id for task in forecast(team).tasks if task.on_time_probability} == {"dated"}


@pytest.mark.long
def test_on_overloaded_days_what_is_called_sure_gets_done():
    days = [with_history(Conditions(load=1.4, analysts=4, tasks=30), seed, 5) for seed in range(4)]
    chances, finished = np.concatenate([chances_and_outcomes(day) for day in days]).T
    assert finished[chances >= 0.95].mean() >= 0.94
    assert chances.mean() == pytest.approx(finished.mean(), abs=0.1)  # four days' mean is 0.04 to 0.09 too hopeful


def test_the_service_gives_the_forecast(team):
    team.send(configured(), shift("a", (0, 8), (24, 32)), *a_day(0))
    team.send(arrived("x", 24, due=at(26)), arrived("y", 24))
    found = team.get("forecast")
    assert (found["days_of_history"], found["expected_arrival_hours"], found["missing_hours"]) == (1, 4, 0)
    assert found["tasks"] == [
        {"id": "x", "finish_probability": 1, "on_time_probability": 1},
        {"id": "y", "finish_probability": 1},
    ]
