import pytest

from scheduler import solve
from tests.support.builders import (
    HOUR,
    arrived,
    assignees,
    at,
    by_id,
    configured,
    deferred,
    event,
    problem,
    queues,
    shift,
    staffed,
    warnings,
)
from tests.support.stepped import SteppedTeam


def priorities(team):
    return {task["id"]: task["priority"] for task in team.problem()["tasks"]}


def test_a_due_time_orders_a_queue_and_gives_a_chance_of_being_on_time():
    tasks = ["undated", {"id": "later", "due_in_seconds": 2 * HOUR}, {"id": "soon", "due_in_seconds": 1.5 * HOUR}]
    planned = solve(problem(["a"], tasks)).model_dump()["analysts"][0]["tasks"]
    assert [task["id"] for task in planned] == ["soon", "later", "undated"]
    assert [task.get("on_time_probability") for task in planned] == [pytest.approx(1), pytest.approx(0.5), None]


def test_a_task_goes_to_whoever_can_meet_its_due_time_counting_breaks():
    analysts = [{"id": "lunching", "breaks": [[HOUR / 2, 2 * HOUR]], "efficiency": {"check": 1.5}}, "here"]
    plan = solve(problem(analysts, [{"id": "x", "due_in_seconds": 1.5 * HOUR}, "y"]), generations=1).model_dump()
    assert assignees(plan)["x"] == "here"


def test_when_not_all_can_be_on_time_the_longest_gives_way_and_is_named():
    tasks = [{"id": "long", "complexity": 3, "due_in_seconds": 3.2 * HOUR}]
    tasks += [{"id": f"s{i}", "due_in_seconds": 3.5 * HOUR} for i in range(3)]
    plan = solve(problem(["a"], tasks)).model_dump()
    assert queues(plan)["a"][-1] == "long"
    assert warnings(plan)["at_risk"].startswith("At risk of missing their due time: long.")


def test_a_task_comes_forward_as_its_slack_runs_out_and_keeps_its_priority():
    team = SteppedTeam(
        *staffed("a", length=24, ageing_hours=100), arrived("urgent", priority=1), arrived("x", priority=3, due=at(12))
    )
    assert queues(team.plan()) == {"a": ["urgent", "x"]}
    assert queues(team.send(event("clock.ticked", 10.5))) == {"a": ["x", "urgent"]}
    assert priorities(team)["x"] == 3


def test_a_task_comes_only_as_far_forward_as_it_needs():
    tasks = [*map(str, range(5)), {"id": "dated", "priority": 3, "due_in_seconds": 3.9 * HOUR}]
    assert queues(solve(problem(["a"], tasks)).model_dump())["a"] == ["0", "1", "dated", "2", "3", "4"]


def test_a_due_time_is_met_by_the_only_person_with_the_skill_however_free_the_rest_are():
    others = [{"id": f"o{i}", "efficiency": {"check": 0}} for i in range(5)]
    tasks = [*map(str, range(5)), {"id": "dated", "priority": 3, "due_in_seconds": 1.5 * HOUR}]
    assert queues(solve(problem(["a", *others], tasks)).model_dump())["a"][0] == "dated"


def test_an_overdue_task_leads_all_but_urgent_work_and_stays_in_the_plan():
    team = SteppedTeam(
        *staffed("a", length=4), arrived("x", priority=3, due=at(1)), *(arrived(str(i)) for i in range(4))
    )
    plan = team.send(arrived("urgent", 2, priority=1))
    assert (queues(plan)["a"], priorities(team)["x"]) == (["urgent", "x"], 3)
    assert "x" in warnings(plan)["overdue"]


def test_each_task_that_falls_at_risk_is_announced_before_it_is_late():
    team = SteppedTeam(
        *staffed("a", "b"), arrived("x", due=at(2), pinned_to="a"), arrived("y", due=at(2.5), pinned_to="b")
    )
    for hours, named in ((1, "x."), (1.5, "x, y.")):
        team.send(event("clock.ticked", hours))
        assert f"due time: {named}" in warnings(team.revisions[-1])["at_risk"]


def test_a_due_time_for_a_later_shift_raises_no_alarm():
    team = SteppedTeam(*staffed("a", length=1), arrived("today"), arrived("next week", priority=3, due=at(168)))
    assert "at_risk" not in warnings(team.plan())
    assert priorities(team)["next week"] == 3


def test_age_alone_never_makes_a_task_priority_1():
    team = SteppedTeam(configured(), shift("a", (0, 100)), arrived("x", priority=4))
    ages = {hours: team.send(event("clock.ticked", hours)) and priorities(team)["x"] for hours in (7.9, 8, 16, 90)}
    assert ages == {7.9: 4, 8: 3, 16: 2, 90: 2}


def test_a_short_task_passes_a_longer_one_only_if_it_came_soon_after():
    team = SteppedTeam(*staffed("a"), arrived("long", priority=1))
    plan = team.send(arrived("soon", 0.1, type="short", priority=1), arrived("later", 5, type="short", priority=1))
    assert queues(plan) == {"a": ["soon", "long", "later"]}
    assert queues(solve(team.problem()).model_dump()) == queues(plan)


def test_less_urgent_work_is_harder_to_move():
    team = SteppedTeam(*staffed("a"), *(arrived(str(priority), priority=priority) for priority in (1, 2, 3)))
    first, second, third = (by_id(team.problem()["tasks"])[id_]["inertia"] for id_ in "123")
    assert first < second == third


def test_a_live_task_is_harder_to_move_once_it_has_moved():
    team = SteppedTeam(*staffed("a", "b"), arrived("x"))
    before = by_id(team.problem()["tasks"])["x"]["inertia"]
    assert not deferred(team.send(shift(assignees(team.plan())["x"])))
    assert by_id(team.problem()["tasks"])["x"]["inertia"] == 2 * before
