"""Four eyes, not_by and qualifications are hard."""

import pytest

from scheduler import solve
from scheduler.previews.alternatives import alternatives
from scheduler.team.arrays.mirror import Mirror
from shared.errors import BadInput
from tests.support.builders import (
    arrived,
    assignees,
    at,
    by_id,
    deferred,
    event,
    problem,
    progressed,
    shift,
    staffed,
    warnings,
)
from tests.support.stepped import SteppedTeam


def done(task, analyst, hours=0):
    return event("task.completed", hours, id=task, analyst=analyst)


def qualified(analyst, hours=0, **qualifications):
    return event("analyst.updated", hours, id=analyst, qualifications=qualifications)


def barred_from_x(rule, **settings):
    """A team in which `a` is far the faster, and may not do x."""
    before = {
        "checks": [arrived("made"), done("made", "a"), arrived("x", checks="made")],
        "not_by": [arrived("x", not_by=["a"])],
        "requires": [qualified("b", senior=None), arrived("x", requires=["senior"])],
        "group": [
            qualified("b", senior=None),
            arrived("x", group="F"),
            event("group.updated", id="F", requires=["senior"]),
        ],
    }
    fast = event("analyst.updated", id="a", default_efficiency=5)
    return SteppedTeam(*staffed("a", "b", **settings), fast, *before[rule])


RULES = pytest.mark.parametrize("rule", ["checks", "not_by", "requires", "group"])


@RULES
def test_neither_a_search_nor_a_pin_lifts_a_rule(rule):
    team = barred_from_x(rule)
    outcome = team.outcome(event("task.pinned", id="x", analyst="a"))
    assert (outcome.name, outcome.reason[:39]) == ("rejected", "data.analyst: 'a' may not do task 'x': ")
    assert assignees(team.send(event("plan.requested"))) == {"x": "b"}
    assert by_id(team.problem()["tasks"])["x"]["excluded"] == ["a"]
    assert assignees(solve(team.problem(), generations=1).model_dump()) == {"x": "b"}
    assert alternatives(Mirror(team.mirror.team.copy()), team.wall, "x", "a")[0].cannot


@RULES
def test_an_amendment_does_not_lift_a_rule(rule):
    team = barred_from_x(rule, review="all")
    approval = event("plan.approved", proposal=team.ledger.review.pending, amend={"x": "a"})
    assert team.outcome(approval).name == "rejected"
    assert deferred(team.plan()) == {"x": "awaiting_review"}


@RULES
def test_a_report_against_a_rule_is_recorded_as_a_breach_and_wins_nothing(rule):
    team = barred_from_x(rule)
    plan = team.send(progressed("x", "a", 0.5))
    assert assignees(plan) == {"x": "b"}
    assert "a worked on x, though they" in warnings(plan)["breach"]
    assert team.problem()["tasks"][0]["progress"] == 0.5
    assert "breach" not in warnings(team.send(done("x", "b")))


def test_a_breach_by_completion_outlasts_the_task_for_a_day():
    team = barred_from_x("checks")
    assert "a completed x" in warnings(team.send(done("x", "a")))["breach"]
    assert assignees(team.send(event("task.reopened", 1, id="x"))) == {"x": "b"}
    assert "breach" not in warnings(team.send(event("clock.ticked", 25)))


def test_a_check_that_is_finished_before_the_work_it_checks_is_a_breach():
    team = SteppedTeam(*staffed("a"), arrived("made"), arrived("x", checks="made"))
    assert "did not wait for made" in warnings(team.send(done("x", "a")))["breach"]


def test_an_arrival_pinned_against_its_own_rule_is_rejected():
    team = SteppedTeam(*staffed("a", "b"), arrived("made"), progressed("made", "a"))
    assert team.outcome(arrived("x", checks="made", pinned_to="a")).reason.startswith("data.pinned_to")


def test_a_pin_that_a_rule_overtakes_defers_the_task():
    team = SteppedTeam(*staffed("a", "b"), arrived("made"), arrived("x", checks="made", pinned_to="a"))
    assert assignees(team.plan()) == {"made": "b"}
    assert deferred(team.send(done("made", "a"))) == {"x": "not_permitted"}


@pytest.mark.parametrize("check_comes", ["first", "last"])
def test_nobody_who_touched_any_part_may_check_the_whole(check_comes):
    work = [
        arrived("made"),
        progressed("made", "a", 0.1),
        event("task.split", id="made", parts=2),
        event("task.split", id="made.2", parts=2),
        done("made.1", "b"),
        done("made.2.1", "c"),
        done("made.2.2", "c"),
    ]
    check = [arrived("x", checks="made")]
    team = SteppedTeam(*staffed(*"abcd"), *(check + work if check_comes == "first" else work + check))
    assert team.problem()["tasks"][0]["excluded"] == ["a", "b", "c"]


def test_a_late_report_on_the_makers_task_takes_the_check_away():
    team = SteppedTeam(*staffed("a", "b"), arrived("made"), done("made", "a", 1), arrived("x", 1, checks="made"))
    plan = team.send(progressed("made", "b", 0.5, hours=0.5))
    assert deferred(plan) == {"x": "not_permitted"}
    assert "x" in warnings(plan)["not_permitted"]


def test_a_check_waits_again_when_the_makers_task_is_reopened():
    team = barred_from_x("checks")
    team.send(progressed("x", "b", 0.5))
    assert deferred(team.send(event("task.reopened", id="made"))) == {"x": "blocked"}
    assert assignees(team.send(done("made", "a"))) == {"x": "b"}


def test_a_qualification_expires_on_time_even_for_work_in_hand():
    team = SteppedTeam(*staffed("a"), qualified("a", senior=at(2)), arrived("x", requires=["senior"]))
    assert assignees(team.send(progressed("x", "a", hours=1.9))) == {"x": "a"}
    assert deferred(team.send(event("clock.ticked", 2))) == {"x": "not_permitted"}
    assert assignees(team.send(qualified("a", 2, senior=None))) == {"x": "a"}
    assert deferred(team.send(qualified("a", 2, senior=False))) == {"x": "not_permitted"}
    assert "qualifications" not in team.problem()["analysts"][0]


def test_the_wall_clock_wakes_a_team_for_an_expiry():
    team = SteppedTeam(*staffed("a", clock="wall"), qualified("a", senior=at(0.01)), arrived("x"))
    assert team.ledger.clock.wake_at == team.wall + 36


def test_screening_counts_only_the_hours_of_those_permitted():
    tasks = (arrived(f"t{i}", requires=["senior"]) for i in range(8))
    plan = SteppedTeam(*staffed("a", "b", length=4), qualified("a", senior=None), *tasks).plan()
    assert list(deferred(plan).values()) == ["overload"] * 4
    assert warnings(plan)["overload"].startswith("4.0 hours are missing")
    assert warnings(plan)["overload"].endswith("not permitted to do some: b.")


def test_an_overload_that_declines_cause_says_so():
    tasks = [arrived(f"t{i}") for i in range(16)]
    declines = [event("task.declined", id=f"t{i}", analyst="b") for i in range(16)]
    plan = SteppedTeam(*staffed("a", "b"), *tasks, *declines).plan()
    assert len(deferred(plan)) == 8
    assert warnings(plan)["overload"].endswith("declined some: b.")


@pytest.mark.parametrize("others", [[], [shift("c", (24, 32)), qualified("c", senior=None)]])
def test_the_only_possible_checker_is_not_used_up_as_the_maker(others):
    fast = event("analyst.updated", id="a", default_efficiency=3, qualifications={"senior": None})
    team = SteppedTeam(*staffed("a", "b"), fast, *others, arrived("made", priority=1))
    assert assignees(team.plan()) == {"made": "a"}
    assert assignees(team.send(arrived("x", checks="made", requires=["senior"]))) == {"made": "b"}
    [a] = alternatives(Mirror(team.mirror.team.copy()), team.wall, "made", "a")
    assert a.notes == ["is the only one who could check it afterwards"]


def test_solve_holds_a_written_problem_to_the_rules():
    analysts = [{"id": "a", "qualifications": {"senior": "2020-01-01T00:00:00Z"}}, {"id": "b"}]
    tasks = [
        {"id": "old", "requires": ["senior"]},
        {"id": "x", "not_by": ["b"], "after": ["over"]},
        {"id": "y", "checks": "x"},
        {"id": "z", "not_before_seconds": 60},
        {"id": "held", "not_ready": "on_hold", "pinned_to": "a"},
    ]
    plan = solve(problem(analysts, tasks), generations=1).model_dump()
    assert assignees(plan) == {"x": "a"}
    assert deferred(plan) == {"old": "not_permitted", "y": "blocked", "z": "on_hold", "held": "on_hold"}


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (arrived("x", url="javascript:alert(1)"), "data.url: should be a link"),
        (arrived("x", after="y"), "data.after: should be a list"),
        (arrived("x", not_by=list(range(1001))), "data.not_by: should have at most 1000"),
        (qualified("a", senior=True), "data.qualifications.senior: should be when it expires"),
    ],
)
def test_a_bad_rule_is_named(bad, message):
    with pytest.raises(BadInput, match=message):
        SteppedTeam(bad)
