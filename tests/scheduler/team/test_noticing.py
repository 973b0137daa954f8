from tests.support.builders import arrived, assignees, by_id, event, progressed, staffed, warnings
from tests.support.stepped import SteppedTeam


def tick(minutes):
    return event("clock.ticked", minutes / 60)


def with_urgent_work(*earlier, **urgent):
    """`a` is the faster, and gets it."""
    fast = event("analyst.updated", id="a", default_efficiency=4)
    team = SteppedTeam(*staffed("a", "b"), fast, arrived("warm-up", complexity=3, pinned_to="b"), *earlier)
    assert assignees(team.send(arrived("x", priority=1, **urgent)))["x"] == "a"
    return team


STARTED = progressed("warm-up", "b")


def finished(minutes=0):
    return event("task.completed", minutes / 60, id="warm-up", analyst="b")


def test_urgent_work_that_is_not_started_is_named_and_then_goes_to_someone_free():
    team = with_urgent_work(STARTED, finished())
    assert "not_started" not in warnings(team.send(tick(9)))
    plan = team.send(tick(10))
    assert ("x (by a)" in warnings(plan)["not_started"], assignees(plan)) == (True, {"x": "a"})
    assert (assignees(team.send(tick(20))), team.revisions[-1]["cause"]) == ({"x": "b"}, "not started")
    assert assignees(team.send(tick(60), event("plan.requested"))) == {"x": "b"}, "it does not go back and forth"
    assert "not_started" not in warnings(team.send(progressed("x", "b", hours=1)))


def test_it_is_not_handed_to_someone_busy_nor_against_a_pin():
    team = with_urgent_work(STARTED)
    assert assignees(team.send(tick(30)))["x"] == "a"
    assert assignees(team.send(finished(31)))["x"] == "b"
    plan = with_urgent_work(STARTED, finished(), pinned_to="a").send(tick(30))
    assert ("not_started" in warnings(plan), assignees(plan)) == (True, {"x": "a"})


def test_a_team_that_never_reports_starts_is_left_alone():
    plan = with_urgent_work(finished()).send(tick(240))
    assert (warnings(plan).keys(), assignees(plan)) == ({"underload"}, {"x": "a"})


def test_silent_work_is_named_and_no_longer_shown_as_nearly_done():
    team = SteppedTeam(*staffed("a"), arrived("x"), progressed("x", "a", 0.1))
    assert "silent" not in warnings(team.send(tick(80)))
    assert team.problem()["tasks"][0]["progress"] > 0.9
    assert "x (from a)" in warnings(team.send(tick(180)))["silent"]
    assert by_id(team.problem()["tasks"])["x"]["progress"] == 0.1
    assert "silent" not in warnings(team.send(progressed("x", "a", 0.5, hours=3)))


def test_two_people_on_one_task_are_named_until_one_moves_on():
    team = SteppedTeam(*staffed("a", "b"), arrived("x"), arrived("y"), progressed("x", "a"))
    assert "x (a and b)" in warnings(team.send(progressed("x", "b", 0.1)))["two_working"]
    assert "x (a and b)" in warnings(team.send(progressed("x", "a", 0.2)))["two_working"]
    assert "two_working" not in warnings(team.send(progressed("y", "b")))


def test_a_handover_is_not_two_working():
    team = SteppedTeam(*staffed("a", "b"), arrived("x"), progressed("x", "a"))
    team.send(event("analyst.absent", id="a"))
    assert "two_working" not in warnings(team.send(progressed("x", "b", 0.1), event("analyst.returned", id="a")))
