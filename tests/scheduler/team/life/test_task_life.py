"""However a task is finished, reopened, split or joined, everything that says so agrees."""

import pytest

from scheduler.pages.analyst_desk import Desks
from scheduler.pages.team_setup import finished_row
from tests.support.builders import (
    HOUR,
    arrived,
    assignees,
    at,
    by_id,
    completed,
    configured,
    deferred,
    event,
    progressed,
    reopened,
    shift,
    staffed,
    tick,
    warnings,
)
from tests.support.recorded import RecordedTeam


def counts(team, figure, day=0):
    return {row["id"]: row[figure] for row in team.report(day)["analysts"] if row[figure]}


def desk(team, analyst):
    return Desks(team.mirror, team.state.now).of(analyst)


@pytest.mark.parametrize("finished_at", [2, 25])
def test_a_done_that_is_taken_back_and_finished_late_is_one_late_completion(finished_at):
    team = RecordedTeam(*staffed("a", length=40), arrived("x", due=at(1)), completed("x", "a", 0.9))
    team.send(reopened("x", 1.1, analyst="a"))
    assert team.problem()["tasks"][0]["due_in_seconds"] == pytest.approx(-0.1 * HOUR)
    team.send(completed("x", "a", finished_at))
    [week] = team.trends()
    assert (week["completed"], week["due_times_met"], team.report()["missed_due"]) == (1, 0, 1)
    assert team.report()["completed"] + team.report(1)["completed"] == 1


@pytest.mark.parametrize(
    "finishing", [completed("x", "a", 9), completed("x", None, 9), progressed("x", "a", 1, 9)], ids=str
)
def test_every_way_of_finishing_has_the_same_effects(finishing):
    team = RecordedTeam(*staffed("a"), arrived("x"), arrived("check", checks="x"))
    assert "x" in deferred(team.send(tick(8.5)))
    team.send(finishing)
    assert (team.task("check").makers, finished_row(team.task("x")).analyst) == (("a",), "a")
    assert counts(team, "completed") == {"a": 1}


@pytest.mark.parametrize("analyst", ["b", None])
@pytest.mark.parametrize("link", [{"checks": "x"}, {"after": ["x"]}], ids=str)
def test_finishing_ahead_of_what_it_waits_for_is_a_breach(link, analyst):
    team = RecordedTeam(
        *staffed("a", "b"), arrived("x", pinned_to="a"), arrived("y", **link), arrived("z", after=["y"])
    )
    plan = team.send(completed("y", analyst, 1))
    assert "completed y, though they did not wait for x" in warnings(plan)["breach"]
    assert "breach" in warnings(team.send(completed("x", "a", 2)))


def test_late_word_that_the_earlier_task_was_over_in_time_ends_the_breach():
    team = RecordedTeam(*staffed("a"), arrived("x"), arrived("y", after=["x"]), completed("y", "a", 2))
    assert "breach" not in warnings(team.send(completed("x", "a", 1)))


def test_of_two_who_close_a_task_the_first_has_it_and_the_other_is_told():
    team = RecordedTeam(*staffed("a", "b", learning=True), arrived("x"), completed("x", "a", 1))
    outcome = team.outcome(completed("x", "b", 1.1, spent_seconds=600, true_error=True))
    assert (outcome.name, "by 'a'" in outcome.reason, outcome.needs_attention) == ("ignored", True, True)
    assert (counts(team, "completed"), finished_row(team.task("x")).analyst) == ({"a": 1}, "a")
    assert (len(desk(team, "a").done), len(desk(team, "b").done), team.learned()["task_types"]) == (1, 0, {})


def test_each_task_is_under_whoever_had_it_or_did_it():
    team = RecordedTeam(*staffed("a"), arrived("x"), arrived("y"), completed("y", "a", 1))
    team.send(shift("b"), event("task.pinned", 2, id="y", analyst="b"), tick(10))
    assert (counts(team, "carried_over"), counts(team, "completed")) == ({"a": 1}, {"a": 1})
    assert finished_row(team.task("y")).analyst == "a"


def test_what_was_said_of_its_parts_holds_for_a_task_that_is_joined_again():
    team = RecordedTeam(*staffed("a", "b"), arrived("x"), event("task.split", id="x", parts=2))
    team.send(event("task.updated", 1, id="x", requires=["senior"], title="Both"))
    team.send(event("task.updated", 1, id="x.2", not_by=["b"], priority=1, due=at(5)))
    plan = team.send(reopened("x", 2, rejoin=True))
    [task] = team.problem()["tasks"]
    assert (task["requires"], task["not_by"], task["title"], task["priority"]) == (["senior"], ["b"], "Both", 1)
    assert (task["due_in_seconds"], deferred(plan)) == (3 * HOUR, {"x": "not_permitted"})
    assert (team.report()["arrived"], team.report()["carried_over"]) == (1, 1)


def test_parts_that_are_pinned_to_two_people_are_not_joined():
    team = RecordedTeam(*staffed("a", "b"), arrived("x", pinned_to="a"), event("task.split", id="x", parts=2))
    team.send(event("task.pinned", id="x.2", analyst="b"))
    assert "differ in pinned_to" in team.outcome(reopened("x", rejoin=True)).reason


def test_the_time_offered_on_done_leaves_out_breaks_holds_and_other_work():
    team = RecordedTeam(configured(), shift("a", (0, 1), (2, 9)), arrived("x", complexity=4), arrived("y"))
    team.send(progressed("x", "a", 0, 0.5), event("task.held", 2.5, id="x"), event("task.resumed", 4, id="x"))
    team.send(progressed("x", "a", 0.3, 4), progressed("y", "a", 0, 4.5), completed("y", "a", 5))
    team.send(progressed("x", "a", 0.5, 5), tick(5.25))
    assert by_id(desk(team, "a").model_dump()["analyst"]["tasks"])["x"]["spent_seconds"] == 1.75 * HOUR


@pytest.mark.parametrize("correction", [[], [reopened("x", 1.1, analyst="a")]], ids=["sent again", "taken back"])
def test_a_corrected_time_replaces_the_first(correction):
    opening = [*staffed("a", learning=True), arrived("x")]
    right = completed("x", "a", 1.2, spent_seconds=1800, true_error=False)
    team = RecordedTeam(*opening, completed("x", "a", 1, spent_seconds=18000, true_error=True), *correction, right)
    assert team.learned() == RecordedTeam(*opening, right).learned()
    assert counts(team, "hours_of_work") == {"a": 0.5}


def test_a_cancellation_does_not_wait_to_close_a_task_that_is_raised_hours_later():
    stray = event("task.cancelled", id="x")
    team = RecordedTeam(*staffed("a"), stray)
    assert assignees(team.send(arrived("x", 3, priority=1))) == {"x": "a"}
    assert team.outcomes[stray["id"]].name == "ignored"


def test_an_arrival_that_is_closed_at_once_says_so():
    team = RecordedTeam(*staffed("a"), event("task.cancelled", 1, id="x"))
    assert "came before it says that task 'x' was cancelled" in team.outcome(arrived("x")).reason


def test_a_history_says_who_made_a_task_who_checked_it_and_why_it_moved():
    team = RecordedTeam(*staffed("a"), arrived("x"), arrived("check", checks="x"))
    team.send(shift("b", (0, 8)), shift("c", (0, 8)), event("task.declined", id="x", analyst="c"))
    team.send(event("task.declined", 1, id="x", analyst="b"))
    team.send(event("task.declined", 1, id="x", analyst="b", withdrawn=True), event("analyst.absent", 1, id="a"))
    team.send(completed("x", None, 2))
    team.send(completed("check", "c", 3))

    reasons = [each.reason for each in team.history("x")]
    assert any(reason and reason.startswith("given to b from a: a is not at work") for reason in reasons)
    assert "it counts for b, who had it" in reasons
    for task in ("x", "check"):
        [link] = [each.data for each in team.history(task) if each.type == "check"]
        assert link == {"check": "check", "work": "x", "analyst": "c", "makers": ["b"]}
