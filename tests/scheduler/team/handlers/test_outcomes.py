"""An event has its effect, or an outcome that says why not."""

import inspect

import pytest

from scheduler.team.handlers.outcome import Outcome
from scheduler.team.handlers.registry import HANDLERS
from scheduler.team.step import Expiry
from shared.events import PAYLOADS
from tests.support.builders import (
    HOUR,
    TYPES,
    arrived,
    assignees,
    at,
    by_id,
    configured,
    deferred,
    event,
    progressed,
    shift,
    staffed,
    warnings,
)
from tests.support.stepped import SteppedTeam


def tasks(team):
    return by_id(team.problem()["tasks"])


def analysts(team):
    return by_id(team.problem()["analysts"])


def test_every_event_has_a_handler_that_must_return_an_outcome():
    assert HANDLERS.keys() == set(PAYLOADS.values())
    assert {inspect.signature(handler).return_annotation for handler in HANDLERS.values()} == {Outcome}


@pytest.mark.parametrize("leaving", [shift("a", hours=-0.001), event("analyst.absent", -0.001, id="a")])
def test_a_roster_stamped_seven_minutes_fast_does_not_mute_the_absence_after_it(leaving):
    team = SteppedTeam(configured(clock="wall"), shift("a", (0, 8), hours=7 / 60))
    assert team.outcome(leaving).name == "applied"
    assert analysts(team)["a"]["available_seconds"] == 0


def test_a_stamp_stored_from_a_wrong_clock_overtakes_nothing():
    team = SteppedTeam(*staffed("a", clock="wall"), arrived("x"))
    team.mirror.team.tasks["x"].stamps["priority"] = team.wall + 365 * 24 * HOUR
    assert team.outcome(event("task.updated", id="x", priority=1)).name == "applied"


@pytest.mark.parametrize(
    ("before", "sent", "name", "hint"),
    [
        ([event("task.completed", id="x")], arrived("x", 24, due=at(30)), "ignored", "task.reopened"),
        ([event("task.cancelled", id="x")], progressed("x", "a", hours=1), "ignored", "cancelled on 2026-03-02 09:00"),
        ([event("task.completed", id="x")], event("task.split", id="x", parts=2), "ignored", "only an open task"),
        ([event("task.completed", id="x")], event("task.pinned", id="x", analyst="a"), "ignored", "if it is reopened"),
        ([], arrived("x"), "ignored", "arrived already"),
        ([], arrived("x", pinned_to="a"), "ignored", "task.pinned"),
        ([arrived("y", due=at(1))], arrived("y", due=at(2)), "rejected", "due time 2026-03-02 10:00:00 UTC"),
        ([], event("task.updated", id="x", priority=None), "ignored", "no field to change"),
        ([], event("task.unpinned", id="x"), "ignored", "not pinned"),
        ([], event("task.reopened", id="x"), "ignored", "open already"),
        ([event("task.unpinned", 1, id="x")], event("task.pinned", id="x", analyst="a"), "ignored", "10:00:00 UTC"),
        ([event("task.updated", 1, id="x", title="t")], event("task.updated", id="x", title="u"), "ignored", "title"),
        (
            [event("task.updated", 1, id="x", title="t")],
            event("task.updated", id="x", title="u", priority=1),
            "applied",
            "only the rest",
        ),
        ([], event("task.declined", id="x", analyst="typo"), "waiting", "'typo' is not on the team"),
        ([], event("analyst.removed", id="typo"), "waiting", "'typo' is not on the team"),
        ([], event("task.pinned", id="x", analyst="typo"), "applied", "deferred until they join"),
        ([event("analyst.removed", id="b")], event("task.pinned", id="x", analyst="b"), "ignored", "was removed"),
        ([event("analyst.removed", id="b")], progressed("x", "b"), "ignored", "was removed"),
        ([], event("team.configured", task_types={"chek": None}), "ignored", "did you mean 'check'"),
        ([], event("plan.approved", proposal="7"), "rejected", "no proposal '7'"),
        ([event("clock.ticked", 2)], event("clock.ticked", 1), "ignored", "rewind"),
        ([event("task.split", id="x", parts=2)], progressed("x", "a", 0.5), "ignored", "such as 'x.1'"),
        ([event("task.split", id="x", parts=2)], arrived("x.1"), "rejected", "is a part of task 'x'"),
        ([event("task.split", id="x", parts=2)], event("task.updated", id="x", complexity=3), "rejected", "each part"),
    ],
)
def test_the_reason_says_what_happened(before, sent, name, hint):
    outcome = SteppedTeam(*staffed("a", "b"), arrived("x"), *before).outcome(sent)
    assert outcome.name == name
    assert hint in outcome.reason


def test_what_is_said_of_a_split_task_reaches_every_open_part_even_once_the_whole_is_forgotten():
    team = SteppedTeam(*staffed("a", "b"), arrived("x", complexity=4))
    team.send(event("task.split", id="x", parts=2), event("task.split", id="x.2", parts=2))
    team.mirror.team.finished.clear()

    team.send(event("task.updated", id="x", priority=1, due=at(7)), event("task.pinned", id="x", analyst="b"))
    said = {id_: (t["priority"], t["due_in_seconds"], t["pinned_to"]) for id_, t in tasks(team).items()}
    assert said == dict.fromkeys(("x.1", "x.2.1", "x.2.2"), (1, 7 * HOUR, "b"))
    assert team.outcome(arrived("x")).name == "ignored"
    assert not assignees(team.send(event("task.cancelled", id="x")))


@pytest.mark.parametrize(("days", "name"), [(5, "ignored"), (0.9, "applied")])
def test_an_event_from_long_before_an_arrival_is_about_another_task(days, name):
    stray = event("task.completed", id="1043")
    team = SteppedTeam(*staffed("a", length=200), stray)
    team.send(arrived("1043", 24 * days))
    assert (team.outcomes[stray["id"]].name, "1043" in tasks(team)) == (name, name == "ignored")


def test_an_event_that_waited_in_vain_is_tried_again_when_it_is_resent():
    report = progressed("late", "a", 0.5)
    team = SteppedTeam(*staffed("a"), report)
    team.step(expiry=Expiry(team.wall + 1, team.wall))
    team.send(arrived("late"))
    assert (team.outcome(report).name, tasks(team)["late"]["progress"]) == ("applied", 0.5)


def test_only_a_manager_brings_back_someone_removed_and_they_return_with_their_own_skills():
    team = SteppedTeam(*staffed("a"), event("analyst.updated", id="a", efficiency={"check": 0}))
    team.send(event("analyst.removed", 1, id="a"))
    team.step(expiry=Expiry(team.wall + 1e9, team.wall + 1e9))
    for theirs in (shift("a", (0, 8), hours=2), event("analyst.updated", 2, id="a", preference={"check": 5})):
        assert team.outcome(theirs).name == "ignored"
    assert analysts(team) == {}

    plan = team.send(event("analyst.updated", 3, id="a"), shift("a", (0, 8), hours=3), arrived("x", 3))
    assert deferred(plan) == {"x": "no_skill"}


def test_a_leavers_pins_are_lifted_with_a_warning_until_someone_acts():
    team = SteppedTeam(*staffed("a", "b"), arrived("x", pinned_to="a"))
    assert assignees(team.send(event("analyst.removed", id="a"))) == {"x": "b"}
    assert "x" in warnings(team.revisions[-1])["pin_lifted"]
    assert "pin_lifted" not in warnings(team.send(event("task.unpinned", id="x")))


@pytest.mark.parametrize(
    ("slip", "names"),
    [
        (event("analyst.updated", id="a", efficiency={"Check": 0}), ["'Check'", "'check'"]),
        (shift("A", (0, 8)), ["'A'", "'a'"]),
        (configured({"check ": TYPES["check"]}), ["'check '", "'check'"]),
        (configured(weights={"Precision": 2}), ["'Precision'", "'precision'"]),
    ],
)
def test_names_that_differ_only_in_case_or_spacing_are_warned_of(slip, names):
    team = SteppedTeam(*staffed("a", "1.12", "11.2"))
    assert "similar_names" not in warnings(team.plan())
    team.send(slip)
    assert all(name in warnings(team.revisions[-1])["similar_names"] for name in names)


def test_the_manager_is_warned_when_a_pin_is_declined_until_they_answer():
    team = SteppedTeam(*staffed("a", "b"), arrived("x", pinned_to="a"))
    assert assignees(team.send(event("task.declined", id="x", analyst="a"))) == {"x": "a"}
    assert "x" in warnings(team.revisions[-1])["pin_declined"]
    assert "pin_declined" not in warnings(team.send(event("task.pinned", id="x", analyst="a")))


def test_each_task_that_goes_overdue_is_published():
    team = SteppedTeam(*staffed("a", "b"), arrived("x", due=at(0.5)), arrived("y", due=at(0.6)))
    for hours, named in ((0.55, "x."), (0.65, "x, y.")):
        plan = team.send(event("clock.ticked", hours))
        assert warnings(team.revisions[-1])["overdue"] == warnings(plan)["overdue"] == f"Past their due time: {named}"


def test_approving_an_older_copy_of_a_rejected_proposal_is_ignored():
    team = SteppedTeam(*staffed("a", review="all"), arrived("x"))
    team.send(arrived("y"))
    team.send(event("plan.rejected", proposal="2"))
    outcomes = [team.outcome(event("plan.approved", proposal=id_)) for id_ in "21"]
    assert [outcome.name for outcome in outcomes] == ["ignored", "ignored"]
    assert "was rejected on 2026-03-02" in outcomes[0].reason
    assert (assignees(team.plan()), team.ledger.counts.ignored) == ({}, 2)


def test_an_events_clock_thrown_a_year_ahead_is_wound_back_with_nothing_lost():
    team = SteppedTeam(*staffed("a"), arrived("x"), arrived("y"), event("task.completed", id="y", analyst="a"))
    assert deferred(team.send(event("task.updated", 365 * 24, id="x", priority=3))) == {"x": "no_one_available"}

    assert assignees(team.send(event("clock.ticked", 1, rewind=True))) == {"x": "a"}
    assert len(analysts(team)["a"]["done"]) == 1
    assert team.outcome(event("task.updated", 1.5, id="x", priority=1)).name == "applied"


def test_a_retired_type_goes_and_cannot_still_stands_if_it_comes_back():
    team = SteppedTeam(*staffed("a", "b", learning=True), event("analyst.updated", id="b", efficiency={"short": 0}))
    team.send(arrived("x", type="short"), arrived("y", type="short"), arrived("z"))
    team.send(event("task.completed", id="y", analyst="a", spent_seconds=300))

    assert "(1) are deferred" in team.outcome(event("team.configured", task_types={"short": None})).reason
    assert (list(team.problem()["task_types"]), deferred(team.plan())) == (["check"], {"x": "unknown_type"})
    team.send(event("task.completed", id="z", analyst="a", spent_seconds=3000))
    assert assignees(team.send(configured())) == {"x": "a"}
