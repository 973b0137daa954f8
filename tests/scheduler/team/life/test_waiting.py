"""Holds, order, and the manager's next."""

import random

import pytest

from scheduler import solve
from scheduler.forecast.shift_forecast import forecast_of
from shared.errors import BadInput
from tests.support.builders import (
    HOUR,
    arrived,
    assignees,
    at,
    by_id,
    deferred,
    event,
    problem,
    progressed,
    queues,
    staffed,
    warnings,
)
from tests.support.stepped import SteppedTeam


def held(task, hours=0, **data):
    return event("task.held", hours, id=task, **data)


def forecast(team):
    return {task.id: task.finish_probability for task in forecast_of(team.mirror, team.ledger.clock.now).tasks}


def test_a_held_task_takes_no_time_and_makes_no_progress():
    team = SteppedTeam(*staffed("a", length=1), arrived("x"), arrived("y"), progressed("x", "a", 0.2))
    assert deferred(team.plan()) == {"y": "overload"}
    assert deferred(team.send(held("x", reason="Custodian"))) == {"x": "on_hold"}
    team.send(event("task.resumed", 0.5, id="x"))
    assert by_id(team.problem()["tasks"])["x"]["progress"] == 0.2


@pytest.mark.parametrize("ending", [event("task.resumed", 2, id="x"), event("clock.ticked", 3)])
@pytest.mark.parametrize(("away", "taker"), [([], "a"), ([event("analyst.absent", 1, id="a")], "b")])
def test_a_held_task_returns_to_its_holder_if_they_are_in(ending, away, taker):
    team = SteppedTeam(*staffed("a", "b"), arrived("x"), arrived("y"), progressed("x", "a"), held("x", until=at(3)))
    team.send(progressed("y", "a", hours=1), *away)
    assert assignees(team.send(ending))["x"] == taker


def test_where_nobody_reports_starts_a_held_task_returns_to_whoever_had_it_first_in_their_queue():
    team = SteppedTeam(*staffed("a", "b"), arrived("x"))
    holder = assignees(team.plan())["x"]
    team.send(held("x"), arrived("y", pinned_to=holder, complexity=4))
    assert assignees(team.send(event("task.resumed", id="x")))["x"] == holder


def test_a_report_does_not_end_a_hold():
    team = SteppedTeam(*staffed("a"), arrived("x"), held("x"))
    assert "on hold" in team.outcome(progressed("x", "a", 0.5)).reason
    assert deferred(team.plan()) == {"x": "on_hold"}


def test_holds_out_of_order_or_out_of_time_say_so():
    team = SteppedTeam(*staffed("a"), arrived("x"), event("task.resumed", 2, id="x"))
    assert team.outcome(held("x", 1)).name == "ignored"
    assert team.outcome(held("x", 2, until=at(1))).name == "rejected"
    assert assignees(team.plan()) == {"x": "a"}


def test_a_hold_teaches_nothing_about_how_long_work_takes():
    team = SteppedTeam(*staffed("a", learning=True))
    for i in range(8):
        team.send(arrived(str(i)), progressed(str(i), "a"), held(str(i)), event("task.resumed", id=str(i)))
        team.send(event("task.completed", id=str(i), analyst="a", spent_seconds=4 * HOUR))
    assert team.problem()["task_types"]["check"]["mean_seconds"] == HOUR


@pytest.mark.parametrize(("until", "is_at_risk"), [(None, True), (at(3.5), True), (at(1), False)])
def test_a_held_task_warns_of_its_due_time(until, is_at_risk):
    team = SteppedTeam(*staffed("a"), arrived("x", due=at(4)), held("x", until=until))
    assert ("at_risk" in warnings(team.plan())) == is_at_risk
    assert "x" in warnings(team.send(held("x", 4.5)))["overdue"]


def test_the_wall_clock_wakes_a_team_when_a_task_may_start():
    team = SteppedTeam(*staffed("a", clock="wall"), arrived("x", not_before=at(0.01)))
    assert (deferred(team.plan()), team.ledger.clock.wake_at) == ({"x": "on_hold"}, team.wall + 36)
    team.wall += 36
    assert assignees(team.send()) == {"x": "a"}


@pytest.mark.parametrize("ending", ["task.completed", "task.cancelled"])
def test_after_is_a_gate_even_for_a_pin(ending):
    team = SteppedTeam(*staffed("a"), arrived("z", after=["x", "y"], pinned_to="a"), arrived("x"))
    assert "y" in warnings(team.plan())["blocked"]
    assert deferred(team.send(arrived("y"), event(ending, id="x"), event("task.split", id="y", parts=2))) == {
        "z": "blocked"
    }
    assert deferred(team.send(event(ending, id="y.1"))) == {"z": "blocked"}
    assert assignees(team.send(event(ending, id="y.2"))) == {"z": "a"}


def test_a_gate_can_be_changed_and_lifted():
    team = SteppedTeam(*staffed("a"), arrived("x"), arrived("y"))
    assert deferred(team.send(event("task.updated", id="y", after=["x"]))) == {"y": "blocked"}
    assert deferred(team.send(event("task.updated", id="y", after=None))) == {}


def test_urgency_and_due_times_pass_back_less_each_tasks_length():
    chain = [
        arrived("x", priority=5),
        arrived("y", type="short", after=["x"]),
        arrived("z", priority=1, due=at(6), after=["y"]),
    ]
    team = SteppedTeam(*staffed("a"), arrived("other"), *chain)
    tasks = by_id(team.problem()["tasks"])
    assert (tasks["x"]["priority"], tasks["x"]["due_in_seconds"]) == (1, 5 * HOUR - 600)
    assert queues(team.plan()) == {"a": ["x", "other"]}
    assert "at_risk" not in warnings(team.plan())
    assert queues(team.send(event("task.cancelled", id="z"), event("task.cancelled", id="y"))) == {"a": ["other", "x"]}


def test_work_that_will_unblock_this_shift_counts_in_the_forecast():
    chain = [arrived("x"), arrived("y", after=["x"]), arrived("z", after=["y"], complexity=5)]
    team = SteppedTeam(*staffed("a", length=4), *chain, arrived("later", not_before=at(9)))
    assert forecast(team) == {"x": 1, "y": 1, "z": 0, "later": 0}
    assert forecast_of(team.mirror, team.wall).missing_hours == pytest.approx(3)


def test_a_hold_with_no_end_is_expected_to_last_as_earlier_ones_did():
    team = SteppedTeam(*staffed("a"), arrived("x"), arrived("y"), held("x"), held("y", 0.5))
    guessed = forecast(team)["y"]
    team.send(event("task.resumed", 1, id="x"))
    assert 0.5 < guessed < forecast(team)["y"] < 1


@pytest.mark.parametrize(
    ("before", "closing", "circle"),
    [
        ([], arrived("x", after=["x"]), "'x' after 'x'"),
        (
            [arrived("y", after=["z"]), arrived("z", checks="x")],
            arrived("x", after=["y"]),
            "'x' after 'y' after 'z' after 'x'",
        ),
        (
            [arrived("x"), arrived("y", after=["x"])],
            event("task.updated", id="x", checks="y"),
            "'x' after 'y' after 'x'",
        ),
        (
            [arrived("x"), event("task.split", id="x", parts=2)],
            event("task.updated", id="x.1", after=["x"]),
            "'x.1' after 'x' after 'x.1'",
        ),
        (
            [arrived("x", after=["y"]), event("task.cancelled", id="x"), arrived("y", after=["x"])],
            event("task.reopened", id="x"),
            "'x' after 'y' after 'x'",
        ),
    ],
)
def test_a_circle_is_rejected_by_name(before, closing, circle):
    team = SteppedTeam(*staffed("a"), *before)
    problem_before = team.problem()
    outcome = team.outcome(closing)
    assert (outcome.name, f"circle: {circle};" in outcome.reason) == ("rejected", True)
    assert team.problem() == problem_before


def test_solve_rejects_a_circle_by_name():
    with pytest.raises(BadInput, match="circle: 'x' after 'y' after 'x'"):
        solve(problem(["a"], [{"id": "x", "after": ["y"]}, {"id": "y", "after": ["x"]}]))


@pytest.mark.long
def test_a_chain_of_ten_thousand_in_any_order_does_no_harm():
    chain = [arrived(f"t{i}", type="short", after=[f"t{i - 1}"] if i else []) for i in range(10_000)]
    chain[-1]["data"]["priority"] = 1
    random.Random(0).shuffle(chain)
    team = SteppedTeam(*staffed("a"), *chain)
    assert (assignees(team.plan()), by_id(team.problem()["tasks"])["t0"]["priority"]) == ({"t0": "a"}, 1)
    assert 40 < sum(forecast(team).values()) < 50
    [result] = team.step(event("task.updated", id="t0", after=["t9999"])).results
    assert "9,989 more" in result.outcome.reason


def test_next_is_first_after_the_task_in_hand_and_the_latest_leads():
    tasks = [arrived("urgent", priority=1, due=at(2.2)), arrived("x", priority=5), arrived("y"), arrived("hand")]
    team = SteppedTeam(*staffed("a"), *tasks, progressed("hand", "a"))
    pins = (event("task.pinned", id=task, analyst="a", next=True, reason="The client rang") for task in "yx")
    assert queues(team.send(*pins)) == {"a": ["hand", "x", "y", "urgent"]}
    assert (
        queues(team.send(event("task.unpinned", id="x"), event("task.pinned", id="y", analyst="a")))["a"][1] == "urgent"
    )


@pytest.mark.parametrize(("due", "taker"), [(1.2, "b"), (8, "a")])
def test_work_that_comes_back_is_handed_on_only_if_it_would_be_late_behind_its_holders(due, taker):
    team = SteppedTeam(*staffed("a", "b"), arrived("x", due=at(due)), progressed("x", "a", 0.2))
    team.send(event("task.held", id="x"), arrived("y"), progressed("y", "a"))
    assert assignees(team.send(event("task.resumed", id="x"))) == {"x": taker, "y": "a"}
