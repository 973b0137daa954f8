"""With no luck in it, a future is the schedule that one would work out by hand."""

import math

import numpy as np
import pytest

from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.look_ahead.expectations import ARRIVAL, Expectations, Holds
from scheduler.look_ahead.futures import Futures
from scheduler.model.from_problem import instance_of
from scheduler.model.repair import repair
from scheduler.team.chances.fund_chances import fund_chances
from shared.problem import Problem
from tests.support.builders import HOUR, arrived, cut_off, event, problem, staffed
from tests.support.stepped import SteppedTeam

SURE = {"check": {"mean_seconds": HOUR, "sd_seconds": 0}}
NOTHING = Expectations()


def played(analysts, tasks, expected=NOTHING, types=SURE, count=2, **settings):
    """Each task's takers and ends, in hours, by future."""
    instance = instance_of(Problem.model_validate(problem(analysts, tasks, types, **settings)))
    futures = Futures(instance, expected, count, seed=0)
    result = futures.play(futures.choices_of(repair(instance), {}))
    names = np.array([*instance.staff.ids, None])
    return {id_: (names[result.takers[:, t]], result.ends[:, t] / HOUR) for t, id_ in enumerate(instance.task_ids)}


def schedule(*arguments, **options):
    return {id_: (takers[0], ends[0]) for id_, (takers, ends) in played(*arguments, **options).items()}


def test_a_check_waits_for_its_work_and_goes_to_someone_else_after_their_break():
    analysts = ["a", {"id": "b", "breaks": [[0, 1.5 * HOUR]]}]
    tasks = [{"id": "made", "assigned_to": "a"}, {"id": "check", "checks": "made", "due_in_seconds": 4 * HOUR}]
    assert schedule(analysts, tasks) == {"made": ("a", 1), "check": ("b", 2.5)}


def test_two_checks_of_one_task_go_to_two_people():
    tasks = [{"id": "made", "pinned_to": "a"}, *({"id": id_, "checks": "made"} for id_ in "xy")]
    found = schedule(["a", "b"], tasks)
    assert sorted(end for _, end in found.values()) == [1, 2, math.inf]


@pytest.mark.parametrize(
    ("rule", "settings", "taker"), [({}, {}, "b"), ({"pinned_to": "a"}, {}, "a"), ({}, {"review": "moves"}, "a")]
)
def test_someone_idle_takes_waiting_work_only_where_the_service_would_move_it(rule, settings, taker):
    tasks = [{"id": "x", "assigned_to": "a", "in_hand": True}, {"id": "y", "assigned_to": "a"} | rule]
    assert schedule(["a", "b"], tasks, **settings)["y"][0] == taker


def test_urgent_work_that_is_expected_comes_before_a_queue():
    urgent = np.array([(0.5 * HOUR, HOUR, 0, 0, 1, 0, math.inf)], ARRIVAL)
    _, ends = played(["a"], ["x", "y"], Expectations([urgent]), count=400)["y"]
    assert ends.mean() == pytest.approx(3, abs=0.15)
    assert ends.min() == 2  # on some days it does not come


def test_a_hold_takes_nobodys_time():
    always = Expectations(holds=Holds(np.array([2.0 * HOUR]), np.ones(2), {}, HOUR))
    assert schedule(["a"], ["x", "y"], always) == {"x": ("a", 3), "y": ("a", 3.5)}


def test_durations_have_the_types_mean_and_spread():
    _, ends = played(["a"], ["x"], types={"check": {"mean_seconds": HOUR, "sd_seconds": 1800}}, count=4000)["x"]
    assert (ends.mean(), ends.std()) == pytest.approx((1, 0.5), rel=0.05)


def test_a_task_meets_the_same_luck_whatever_else_is_open_or_expected():
    types = {"check": {"mean_seconds": HOUR, "sd_seconds": 1800}}
    holds = Holds(np.array([600.0, 1200.0]), np.full(2, 0.5), {}, HOUR)
    late = np.array([(7.9 * HOUR, HOUR, 0, 0, 3, 0, math.inf)], ARRIVAL)
    x = {"id": "x", "pinned_to": "a"}
    other = {"id": "other", "pinned_to": "b", "priority": 1}
    _, alone = played(["a", "b"], [x], Expectations(holds=holds), types, count=20)["x"]
    among = played(["a", "b"], [other, x], Expectations([late], holds), types, count=20)
    assert among["x"][1].tolist() == alone.tolist() != among["other"][1].tolist()


def test_nobody_who_did_a_part_of_the_work_checks_it():
    team = SteppedTeam(*staffed("a", "b"), cut_off("F", 7), arrived("x", group="F"))
    team.send(arrived("check", group="F", checks="x"), event("task.split", id="x", parts=2))
    parts = [part.id for part in team.mirror.team.parts_of("x")]
    team.send(*(event("task.pinned", id=part, analyst=who) for part, who in zip(parts, "ab", strict=True)))
    assert fund_chances(ShiftForecast(team.mirror, team.mirror.team.now))["F"].chance == 0


def test_a_teams_first_hold_is_as_likely_as_not_to_be_half_over():
    holds = Holds(np.zeros(0), np.zeros(2), {0: 3 * HOUR}, HOUR)
    _, ends = played(["a"], [{"id": "x", "not_ready": "on_hold"}], Expectations(holds=holds), count=400)["x"]
    assert np.median(ends) == pytest.approx(4, abs=0.6)
