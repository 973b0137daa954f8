import pytest

from scheduler.previews.proposal_gain import proposal_of
from scheduler.team import review
from tests.support.builders import (
    arrived,
    assignees,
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


def waiting(team):
    return proposal_of(team.mirror, team.ledger.clock.now)


def decide(team, verdict, proposal, **data):
    return team.send(event(f"plan.{verdict}", proposal=proposal.id, **data))


@pytest.fixture
def team():
    """One analyst has everything, and a second has just come in."""
    team = SteppedTeam(*staffed("a", review="moves", move_cost=0.01), *(arrived(f"t{i}") for i in range(8)))
    team.send(shift("b", (0, 8)))
    return team


def test_moves_wait_unheard_until_they_are_approved(team):
    proposal = waiting(team)
    assert set(assignees(team.plan()).values()) == {"a"}
    assert "b" not in str(team.revisions[-1]["changes"] + list(team.revisions[-1]["queues"]))
    assert proposal.gain > 0

    decide(team, "approved", proposal)
    assert (team.revisions[-1]["cause"], team.revisions[-1]["changes"]) == ("approval", proposal.changes)
    assert waiting(team) is None


def test_new_work_and_an_absent_persons_work_flow_at_once(team):
    assert assignees(team.send(arrived("new", priority=1)))["new"] == "b"
    assert set(queues(team.send(shift("a")))) == {"b"}


def test_approving_an_overtaken_proposal_applies_what_is_still_valid_and_says_so(team):
    proposal = waiting(team)
    started, cancelled, *rest = (change["task"] for change in proposal.changes)
    team.send(progressed(started, "a"), event("task.cancelled", id=cancelled))
    plan = decide(team, "approved", proposal)

    assert rest
    assert (assignees(plan)[started], queues(plan)["b"]) == ("a", rest)
    assert all(task in warnings(team.revisions[-1])["proposal_overtaken"] for task in (started, cancelled))


def test_a_rejected_proposal_does_not_come_straight_back(team):
    proposal = waiting(team)
    decide(team, "rejected", proposal)
    team.send(event("plan.requested", 0.1))
    assert waiting(team) is None
    assert set(queues(decide(team, "approved", proposal))) == {"a"}
    assert team.ledger.counts.ignored == 1

    team.send(event("plan.requested", 1))
    assert waiting(team)


def test_an_amendment_pins_one_task_and_leaves_another_out(team):
    team.send(shift("c", (0, 8)))
    proposal = waiting(team)
    first, second, *_ = (change["task"] for change in proposal.changes)
    plan = decide(team, "approved", proposal, amend={first: "c", second: None})
    assert (assignees(plan)[first], assignees(plan)[second]) == ("c", "a")
    assert by_id(team.problem()["tasks"])[first]["pinned_to"] == "c"


def test_under_all_only_peoples_own_decisions_flow():
    team = SteppedTeam(*staffed("a", "b", review="all"), arrived("x"), arrived("y"), arrived("pin", pinned_to="a"))
    first = waiting(team)
    plan = team.send(arrived("later"), progressed("y", "b"))
    assert (assignees(plan), deferred(plan)) == (
        {"pin": "a", "y": "b"},
        dict.fromkeys(("x", "later"), "awaiting_review"),
    )

    assert deferred(decide(team, "approved", first)) == {"later": "awaiting_review"}
    decide(team, "rejected", waiting(team))
    assert waiting(team) is None
    assert not deferred(team.send(configured(review="off")))


def test_the_parts_of_a_split_task_share_its_work_priority_and_age():
    team = SteppedTeam(*staffed("a", "b"), arrived("big", complexity=12, priority=3), arrived("newer", 1, priority=3))
    assert deferred(team.plan()) == {"big": "too_long"}
    assert len(assignees(team.send(event("task.split", 1, id="big", parts=3)))) == 4
    assert [(t["id"], t["complexity"], t["priority"]) for t in team.problem()["tasks"][:3]] == [
        (f"big.{n}", 4, 3) for n in "123"
    ]
    assert list(assignees(team.send(event("task.cancelled", 2, id="big")))) == ["newer"]


def test_whoever_began_a_split_task_keeps_its_first_part():
    team = SteppedTeam(*staffed("a", "b"), arrived("x", complexity=4), progressed("x", "b", 0.5))
    assert assignees(team.send(event("task.split", id="x", parts=2))) == {"x.1": "b", "x.2": "a"}
    assert [task["complexity"] for task in team.problem()["tasks"]] == [1, 1]


@pytest.mark.parametrize(("limit", "kept"), [("PROPOSALS_KEPT", ["4", "5", "6"]), ("MOVES_KEPT", ["6"])])
def test_only_the_latest_proposals_are_kept(monkeypatch, limit, kept):
    monkeypatch.setattr(review, limit, 3 if limit == "PROPOSALS_KEPT" else 10)
    team = SteppedTeam(*staffed("a", review="all"))
    for number in range(6):
        team.send(arrived(str(number)))
    assert sorted(team.mirror.team.proposals) == kept


@pytest.mark.parametrize("tasks", range(5, 9))
def test_a_refusal_does_not_cost_the_next_newcomer_their_proposal(tasks):
    team = SteppedTeam(*staffed("a", review="moves", move_cost=0.01), *(arrived(f"t{i}") for i in range(tasks)))
    team.send(shift("b", (0, 8)))
    team.send(event("plan.rejected", proposal=team.ledger.review.pending), shift("c", (0, 8)))
    assert {move.taker for move in team.mirror.team.pending_proposal.moves.values()} == {"c"}
