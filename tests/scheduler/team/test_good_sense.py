"""Allocations that a team lead would judge at a glance."""

from collections import Counter

import pytest

from scheduler.previews.proposal_gain import proposal_of
from scheduler.simulation.policies import Arm, play_day
from scheduler.simulation.showcase import showcase_day
from tests.support.builders import (
    HOUR,
    MORNING,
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

HALF_HOUR = {"check": {"mean_seconds": HOUR / 2, "sd_seconds": 150}, "short": {"mean_seconds": 600, "sd_seconds": 60}}


def likes(analyst, **ratings):
    return event("analyst.updated", id=analyst, preference=ratings)


def changes_to(team, task):
    return [change["to"] for revision in team.revisions for change in revision["changes"] if change["task"] == task]


@pytest.mark.parametrize("others", [0, 3])
@pytest.mark.parametrize("due", [{"due": at(1)}, {}])
def test_urgent_work_goes_to_someone_who_is_in_and_soon_free(others, due):
    team = SteppedTeam(
        configured(HALF_HOUR),
        shift("here", (0, 8)),
        shift("later", (4, 12)),
        likes("here", check=1, short=5),
        likes("later", check=5, short=1),
        arrived("in hand"),
        progressed("in hand", "here", 1 / 3),
        *(arrived(f"t{i}", pinned_to="later") for i in range(others)),
    )
    assert assignees(team.send(arrived("urgent", priority=1, **due)))["urgent"] == "here"


@pytest.mark.parametrize("priority", [1, 2, 5])
@pytest.mark.parametrize("kind", ["check", "short"])
def test_someone_idle_at_their_desk_comes_before_someone_due_in_five_hours(priority, kind):
    ratings = {"check": 5, "short": 5}
    team = SteppedTeam(
        configured(), shift("here", (0, 8)), shift("later", (5, 13)), likes("here", **ratings | {kind: 1})
    )
    team.send(arrived("first"), event("task.completed", id="first", analyst="here"))
    assert queues(team.send(arrived("x", type=kind, priority=priority))) == {"here": ["x"]}


def test_nothing_is_shuffled_among_people_who_are_not_in():
    team = SteppedTeam(configured(), *(shift(a, (5, 13)) for a in "abc"), likes("b", check=5, short=1))
    for i in range(9):
        team.send(arrived(f"t{i}", i / 4, type=["check", "short"][i % 2], priority=1 + i % 3, precision=(i + 1) / 10))
    assert team.ledger.published.moves == 0


@pytest.mark.parametrize(("due", "taker"), [(3, "b"), (9, "a")])
def test_started_work_is_handed_on_only_if_its_holder_is_back_too_late(due, taker):
    team = SteppedTeam(configured(), shift("a", (0, 1), (6, 9)), shift("b", (0, 9)))
    team.send(arrived("x", 0.5, priority=1, due=at(due)), progressed("x", "a", 0.4, 0.9))
    assert assignees(team.send(event("clock.ticked", 1.1))) == {"x": taker}
    assert by_id(team.problem()["tasks"])["x"]["progress"] >= 0.4


@pytest.mark.parametrize("minutes", [15, 20, 25, 28])
def test_a_task_at_the_edge_of_the_day_is_not_given_and_withdrawn_over_and_over(minutes):
    team = SteppedTeam(configured(HALF_HOUR), shift("a", (0, 4)), *(arrived(f"t{i}") for i in range(8)))
    team.send(arrived("edge", type="short", complexity=minutes / 10, priority=3))
    for i in range(8):
        team.send(progressed(f"t{i}", "a", hours=0.45 * i))
        team.send(event("clock.ticked", 0.45 * i + 0.4))
        team.send(event("task.completed", 0.45 * (i + 1), id=f"t{i}"))
    assert changes_to(team, "edge").count(None) <= 1


@pytest.mark.parametrize("hours_each", [0, 0.5])
@pytest.mark.parametrize("kind", ["check", "short"])
def test_tasks_that_come_singly_are_shared_out(hours_each, kind):
    team = SteppedTeam(configured(HALF_HOUR), *(shift(analyst, (0, 8)) for analyst in "abc"))
    takers = Counter()
    for i in range(12):
        takers[assignees(team.send(arrived(str(i), i * hours_each, type=kind)))[str(i)]] += 1
        team.send(event("task.completed", (i + 1) * hours_each, id=str(i)))
    assert takers == {"a": 4, "b": 4, "c": 4}


def test_someone_who_comes_in_late_is_not_made_to_catch_up():
    team = SteppedTeam(configured(), shift("early", (0, 8)), shift("late", (4, 8)))
    for i in range(4):
        team.send(arrived(f"m{i}", i), event("task.completed", i + 1, id=f"m{i}", analyst="early"))
    plan = team.send(*(arrived(f"t{i}", 4) for i in range(4)))
    assert Counter(assignees(plan).values()) == {"early": 2, "late": 2}


def test_nobody_has_a_plainly_lighter_day_in_the_demo():
    assert play_day(showcase_day(2, MORNING.timestamp()), Arm("evenhand"), 0)["lightest_day"] > 0.85


@pytest.mark.parametrize("people", [1, 5])
@pytest.mark.parametrize("complexity", [1, 2])
def test_urgent_work_goes_before_dated_work_that_has_time(people, complexity):
    team = SteppedTeam(
        configured(HALF_HOUR),
        *(shift(f"a{i}", (0, 4)) for i in range(people)),
        *(arrived(f"dated{i}", priority=3, due=at(3.9)) for i in range(5 * people)),
        *(arrived(f"urgent{i}", priority=1, complexity=complexity) for i in range(people)),
    )
    assert all(queue[0].startswith("urgent") for queue in queues(team.plan()).values())
    assert Counter(task["priority"] for task in team.problem()["tasks"]) == {1: people, 3: 5 * people}


def test_a_task_due_before_anyone_is_back_is_done_today_or_is_at_risk():
    team = SteppedTeam(configured(), shift("a", (0, 3.5), (72, 80)), *(arrived(f"t{i}") for i in range(4)))
    plan = team.send(arrived("saturday", priority=3, due=at(27)), arrived("tuesday", priority=3, due=at(100)))
    assert (assignees(plan).get("saturday"), deferred(plan).get("tuesday")) == ("a", "overload")
    assert "at_risk" not in warnings(plan)
    assert "saturday" in warnings(team.send(event("clock.ticked", 4)))["at_risk"]


@pytest.mark.parametrize("mondays_roster", [[], [shift("a", (72, 90), hours=71)]])
def test_a_task_ages_only_while_the_team_works(mondays_roster):
    team = SteppedTeam(configured(), shift("a", (0, 8), (72, 90)), arrived("friday", 7, priority=5))
    team.send(event("clock.ticked", 9))
    assert queues(team.send(*mondays_roster, arrived("monday", 72))) == {"a": ["monday", "friday"]}
    for hours, priority in ((78.9, 5), (79, 4)):
        team.send(event("clock.ticked", hours))
        assert by_id(team.problem()["tasks"])["friday"]["priority"] == priority


@pytest.mark.parametrize(("their_hours", "taker"), [((24, 32), "a"), ((29, 37), "b")])
def test_a_reopened_task_goes_back_to_whoever_did_it_and_is_not_overdue(their_hours, taker):
    team = SteppedTeam(
        configured(), shift("a", (0, 8), their_hours), shift("b", (0, 8), (24, 32)), arrived("x", due=at(4))
    )
    team.send(event("task.completed", 2, id="x", analyst="a"))
    plan = team.send(arrived("urgent", 24, priority=1, pinned_to="a"), event("task.reopened", 24, id="x"))
    assert (assignees(plan)["x"], queues(plan)["a"][0]) == (taker, "urgent")
    assert "overdue" not in warnings(plan)


def test_the_hours_of_someone_who_declined_the_work_do_not_count():
    team = SteppedTeam(*staffed("a", "b"), *(arrived(f"t{i}") for i in range(16)))
    plan = team.send(*(event("task.declined", id=f"t{i}", analyst="b") for i in range(16)))
    assert len(deferred(plan)) == 8
    assert warnings(plan)["overload"].startswith("8.0 hours are missing")


@pytest.mark.parametrize(("meanwhile", "holder"), [([], "a"), ([progressed("x", "b", 0.5, 1.004)], "b")])
def test_half_done_work_comes_back_after_a_moments_absence_unless_another_has_started_it(meanwhile, holder):
    team = SteppedTeam(*staffed("a", "b"), arrived("x"), progressed("x", "a", 0.5, 1))
    assert assignees(team.send(event("analyst.absent", 1, id="a"))) == {"x": "b"}
    assert assignees(team.send(*meanwhile, event("analyst.returned", 1.008, id="a"))) == {"x": holder}


def test_unapproved_work_does_not_push_out_what_was_announced():
    team = SteppedTeam(*staffed("a"), *(arrived(f"old{i}", priority=3) for i in range(8)))
    before = queues(team.plan())
    team.send(event("team.configured", settings={"review": "all"}))
    assert queues(team.send(*(arrived(f"new{i}", priority=1) for i in range(6)))) == before
    plan = team.send(event("plan.approved", proposal=team.ledger.review.pending))
    assert queues(plan)["a"] == [*(f"new{i}" for i in range(6)), "old0", "old1"]


def test_a_proposal_is_better_than_the_plan_and_says_how():
    tasks = [
        arrived(f"t{i}", type=["check", "short"][i % 2], priority=1 + i % 3, precision=(i + 1) / 40) for i in range(36)
    ]
    team = SteppedTeam(*staffed(*"abcd", review="moves"), *tasks)
    proposals = []
    for i, analyst in enumerate("abcdab"):
        for kind in ("analyst.absent", "analyst.returned"):
            team.send(event(kind, i / 10 + 0.05 * (kind == "analyst.returned"), id=analyst))
            proposals.append(proposal_of(team.mirror, team.ledger.clock.now))
    assert all(proposal.gain > 0 for proposal in proposals if proposal)
    assert min(proposal.waiting_hours_change for proposal in proposals if proposal) < -1
