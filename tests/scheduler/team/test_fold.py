import pytest

from scheduler.team.step import Expiry
from shared import limits
from tests.support.builders import (
    HOUR,
    arrived,
    assignees,
    at,
    by_id,
    configured,
    deferred,
    event,
    progressed,
    queues,
    shift,
    staffed,
    warnings,
)
from tests.support.stepped import SteppedTeam


def task(team, id_):
    return by_id(team.problem()["tasks"])[id_]


def analyst(team, id_):
    return by_id(team.problem()["analysts"])[id_]


def test_a_report_waits_for_its_task_and_its_analyst():
    team = SteppedTeam(*staffed("a"), progressed("x", "late", 0.5))
    team.send(arrived("x"))
    assert team.ledger.counts.waiting == 1

    assert assignees(team.send(shift("late", (0, 8)))) == {"x": "late"}
    assert (task(team, "x")["progress"], team.ledger.counts.waiting) == (0.5, 0)


def test_a_report_that_waits_too_long_is_rejected_whole():
    team = SteppedTeam(*staffed("a"), progressed("typo", "a"))
    outcome = team.step(expiry=Expiry(team.wall + 1, team.wall))
    assert "'typo' never came" in outcome.results[0].outcome.reason
    assert (team.ledger.counts.applied, team.ledger.counts.rejected) == (2, 1)


def test_a_completion_by_a_stranger_closes_the_task_and_is_credited_when_they_join():
    team = SteppedTeam(*staffed("a"), arrived("x"))
    assert not assignees(team.send(event("task.completed", id="x", analyst="new")))
    team.send(shift("new", (0, 8)))
    assert len(analyst(team, "new")["done"]) == 1


def test_an_older_report_changes_nothing():
    team = SteppedTeam(*staffed("a", "b"), arrived("x"), progressed("x", "a", 0.6, hours=1))
    assert assignees(team.send(progressed("x", "b", 0.2, hours=0.5))) == {"x": "a"}
    assert task(team, "x")["progress"] == 0.6


def test_only_reopening_revives_a_finished_task():
    team = SteppedTeam(*staffed("a"), arrived("x"), progressed("x", "a", 1))
    assert not assignees(team.send(progressed("x", "a", 0.5, hours=1), arrived("x", hours=1)))
    assert assignees(team.send(event("task.reopened", 2, id="x"))) == {"x": "a"}
    assert task(team, "x")["progress"] == 0


def test_a_different_task_under_a_used_id_is_rejected():
    team = SteppedTeam(*staffed("a"), arrived("x"), arrived("x"), arrived("x", priority=1))
    assert len(team.rejections) == 1
    assert "send task.updated" in team.rejections[0]


def test_a_task_of_an_unknown_type_waits_for_the_type():
    team = SteppedTeam(*staffed("a"))
    assert deferred(team.send(arrived("x", type="new", pinned_to="a"))) == {"x": "unknown_type"}
    assert assignees(team.send(configured({"new": {"mean_seconds": 60, "sd_seconds": 5}}))) == {"x": "a"}


def test_configuration_and_profiles_merge():
    team = SteppedTeam(
        configured({"check": {"mean_seconds": 60, "sd_seconds": 5, "precision": 0.9}}, weights={"precision": 2}),
        configured({"check": {"mean_seconds": 90, "sd_seconds": 5}}, weights={"preference": 0}, urgency=3),
        event("analyst.updated", id=7, name="Seven", efficiency={"check": 2}),
        event("analyst.updated", id="7", efficiency={"short": 0}),
    )
    problem = team.problem()
    assert problem["task_types"]["check"] == {"mean_seconds": 90, "sd_seconds": 5, "precision": 0.9}
    assert problem["settings"]["weights"] == {"completion": 1, "precision": 2, "preference": 0}
    assert (analyst(team, "7")["name"], analyst(team, "7")["efficiency"]) == ("Seven", {"check": 2, "short": 0})


def test_an_update_changes_only_what_it_states():
    team = SteppedTeam(*staffed("a"), arrived("x", title="Price", precision=0.9, due=at(7)), arrived("y"))
    assert queues(team.send(event("task.updated", id="x", priority=3, due=None))) == {"a": ["y", "x"]}
    assert [task(team, "x")[field] for field in ("title", "precision", "due_in_seconds")] == ["Price", 0.9, None]


def test_a_declined_task_goes_back_only_by_a_pin():
    team = SteppedTeam(*staffed("a"), arrived("x"))
    assert deferred(team.send(event("task.declined", id="x", analyst="a"))) == {"x": "declined"}
    assert assignees(team.send(event("task.pinned", id="x", analyst="a"))) == {"x": "a"}
    assert not assignees(team.send(event("task.unpinned", id="x")))


def test_a_pin_takes_started_work_and_outlasts_a_report_from_someone_else():
    team = SteppedTeam(*staffed("a", "b"), arrived("x"), progressed("x", "a", 0.3))
    assert assignees(team.send(event("task.pinned", id="x", analyst="b"))) == {"x": "b"}
    plan = team.send(progressed("x", "a", 0.5))
    assert assignees(plan) == {"x": "b"}
    assert "pin_conflict" in warnings(plan)


def test_work_pinned_to_someone_who_is_out_is_deferred_until_they_are_in():
    team = SteppedTeam(*staffed("a", "b"), arrived("x", pinned_to="a"))
    assert deferred(team.send(shift("a", hours=1))) == {"x": "pinned_analyst_absent"}
    assert assignees(team.send(shift("a", (0, 8), hours=2))) == {"x": "a"}


def test_the_task_reported_on_last_is_in_hand_and_comes_first():
    team = SteppedTeam(*staffed("a", "b"), arrived("x", priority=1), arrived("y", priority=3))
    assert queues(team.send(progressed("x", "a"), progressed("y", "a"))) == {"a": ["y", "x"]}


def test_an_unskilled_report_is_kept_and_the_task_handed_on():
    team = SteppedTeam(*staffed("a", "b"), event("analyst.updated", id="b", default_efficiency=0), arrived("x"))
    assert assignees(team.send(progressed("x", "b", 0.4))) == {"x": "a"}
    assert task(team, "x")["progress"] == 0.4


def test_a_task_in_hand_advances_in_working_time_and_never_runs_out():
    team = SteppedTeam(configured(), shift("a", (0, 0.25), (1, 8)), arrived("x"), progressed("x", "a"))
    team.send(event("clock.ticked", 1.25))
    assert task(team, "x")["progress"] == pytest.approx(0.5)
    assert team.send(event("clock.ticked", 5))["analysts"][0]["tasks"][0]["end_seconds"] > 60


def test_remaining_seconds_override_the_estimate():
    plan = SteppedTeam(*staffed("a"), arrived("x"), progressed("x", "a", 0.5, remaining_seconds=3 * HOUR)).plan()
    assert plan["analysts"][0]["tasks"][0]["end_seconds"] == pytest.approx(3 * HOUR)


def test_finished_work_counts_for_its_shift_only():
    team = SteppedTeam(
        configured(), shift("a", (0, 8), (24, 32)), arrived("x"), event("task.completed", 1, id="x", analyst="a")
    )
    team.send(shift("a", (2, 9), (24, 32), hours=2))
    assert len(analyst(team, "a")["done"]) == 1
    team.send(event("clock.ticked", 24))
    assert analyst(team, "a")["done"] == []
    team.step(expiry=Expiry(team.wall, team.wall + 72 * HOUR))
    assert not team.mirror.team.done


@pytest.mark.parametrize(
    ("limit", "events"),
    [
        ("OPEN_TASKS", [arrived(name) for name in "xyz"]),
        ("ANALYSTS", [shift(name) for name in "abc"]),
        ("TASK_TYPES", [configured({name: {"mean_seconds": 1, "sd_seconds": 0}}) for name in "klm"]),
        ("WAITING_EVENTS", [progressed(name, "a") for name in "xyz"]),
    ],
)
def test_an_event_past_a_limit_is_rejected_and_names_it(monkeypatch, limit, events):
    monkeypatch.setattr(limits, limit, 2)
    team = SteppedTeam(*events)
    assert team.ledger.counts.applied == 2
    assert "limit of 2" in team.rejections[0]
