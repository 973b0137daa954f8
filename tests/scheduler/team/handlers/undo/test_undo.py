"""An undo puts back what an event changed, and leaves what has been changed since."""

import pytest

from tests.support.builders import (
    arrived,
    assignees,
    at,
    by_id,
    completed,
    configured,
    cut_off,
    deferred,
    event,
    pattern,
    progressed,
    reopened,
    shift,
    span,
    staffed,
    tick,
)
from tests.support.recorded import RecordedTeam, undone

NINE_TO_FIVE = {day: [["09:00", "17:00"]] for day in ("mon", "tue", "wed", "thu", "fri")}


def tasks(team):
    return by_id(team.problem()["tasks"])


def changes(team):
    return team.state.pending_proposal and team.state.pending_proposal.moves


def with_a_proposal(review):
    team = RecordedTeam(*staffed("a"), *(arrived(f"t{number}") for number in range(6)))
    team.send(configured(review=review), shift("b", (0, 8)), arrived("new"))
    assert changes(team)
    return team


@pytest.mark.parametrize("review", ["moves", "all"])
@pytest.mark.parametrize("verdict", ["approved", "rejected"])
def test_a_decided_proposal_waits_again(verdict, review):
    team = with_a_proposal(review)
    before = assignees(team.plan()), changes(team), team.ledger.review.pending
    decision = event(f"plan.{verdict}", proposal=team.ledger.review.pending)
    assert (assignees(team.send(decision)) != before[0]) == (verdict == "approved")

    assert team.undo(decision).name == "applied"
    assert (assignees(team.plan()), changes(team), team.ledger.review.pending) == before
    assert team.outcome(event("plan.approved", proposal=before[2])).reason is None


def test_an_approved_move_that_has_been_started_stays():
    team = with_a_proposal("moves")
    task, move = next(iter(changes(team).items()))
    approval = event("plan.approved", proposal=team.ledger.review.pending)
    team.send(approval)
    team.send(progressed(task, move.taker))
    assert f"who has task '{task}'" in team.undo(approval).reason
    assert assignees(team.plan())[task] == move.taker


def test_a_pinned_task_goes_back_to_where_it_was():
    team = RecordedTeam(*staffed("a", "b"), arrived("x"))
    before = assignees(team.plan())
    pin = event("task.pinned", id="x", analyst="a" if before["x"] == "b" else "b")
    team.send(pin)
    team.undo(pin)
    assert (assignees(team.plan()), team.revisions[-1]["cause"]) == (before, "undo")


def test_an_undone_done_has_its_progress_and_its_hold_and_taught_nothing():
    team = RecordedTeam(*staffed("a", "b", learning=True), arrived("x"), arrived("check", checks="x"))
    team.send(progressed("x", "a", 0.6), event("task.held", id="x", reason="Custodian"))
    done = completed("x", "b", 0.5, spent_seconds=60, true_error=True)
    team.send(done)
    assert team.learned()["task_types"]

    team.undo(done)
    assert (tasks(team)["x"]["progress"], deferred(team.plan())["x"]) == (0.6, "on_hold")
    assert (team.task("check").makers, team.learned()["task_types"], team.report()["completed"]) == (("a",), {}, 0)
    assert [each.undone for each in team.history("x") if each.type.endswith("completed")] == [True]


def test_a_lesson_is_taken_out_from_under_later_ones():
    opening = [*staffed("a", "b", learning=True), *map(arrived, "xyz"), completed("x", "a", spent_seconds=3000)]
    wrong = completed("y", "b", spent_seconds=17000, true_error=True)
    later = completed("z", "a", spent_seconds=2400)
    team = RecordedTeam(*opening, wrong, later)
    team.undo(wrong)
    learned = team.learned()["task_types"]["check"]
    expected = RecordedTeam(*opening, later).learned()["task_types"]["check"]
    assert learned["completions"] == expected["completions"] == 2
    assert learned["in_force"] == pytest.approx(expected["in_force"], rel=0.01)


def test_an_undone_reopening_is_credited_as_it_was():
    team = RecordedTeam(*staffed("a", "b"), arrived("x"), completed("x", "a", 1), event("analyst.absent", 1, id="a"))
    before = team.report()
    reopening = reopened("x", 1)
    assert assignees(team.send(reopening)) == {"x": "b"}
    team.undo(reopening)
    assert (team.report(), team.task("x").closed.analyst, tasks(team)) == (before, "a", {})


@pytest.mark.parametrize("theirs", [3, 1], ids=["something else", "the same"])
def test_what_someone_has_set_since_stays_and_is_named(theirs):
    mine = event("task.updated", 0.1, id="x", priority=1, title="Mine")
    team = RecordedTeam(*staffed("a"), arrived("x"), mine, event("task.updated", 0.2, id="x", priority=theirs))
    outcome = team.undo(mine)
    assert (outcome.name, outcome.reason) == ("applied", "these have changed since, and stay: the priority of task 'x'")
    assert (tasks(team)["x"]["priority"], tasks(team)["x"]["title"]) == (theirs, None)


@pytest.mark.parametrize(
    ("mine", "theirs"),
    [
        (arrived("y"), progressed("y", "a")),
        (event("task.split", id="x", parts=2), completed("x.1", "a")),
        (event("task.pinned", id="x", analyst="a"), event("task.pinned", id="x", analyst="b")),
        (progressed("x", "a"), progressed("x", "b", 0.5)),
        (completed("x", "a"), reopened("x")),
        (event("analyst.updated", id="c"), shift("c", (0, 8))),
        (event("analyst.removed", id="a"), event("analyst.updated", id="a", name="Back")),
        (cut_off("F", 3), cut_off("F", 4)),
    ],
    ids=lambda each: each["type"],
)
def test_one_that_has_been_built_on_is_not_undone(mine, theirs):
    team = RecordedTeam(*staffed("a", "b"), arrived("x"), mine, theirs)
    before = team.problem()
    outcome = team.undo(mine)
    assert (outcome.name, "have changed after it" in outcome.reason) == ("ignored", True)
    assert team.problem() == before
    assert (team.undo(theirs).name, team.undo(mine).name) == ("applied", "applied")


def test_it_says_why_it_cannot():
    pin = event("task.pinned", id="x", analyst="a")
    search = event("plan.requested")
    team = RecordedTeam(*staffed("a"), arrived("x"), pin, search)
    first = undone(pin)
    assert team.outcome(first).name == "applied"
    assert "undone already" in team.undo(pin).reason
    assert "changed nothing that can be put back" in team.undo(first).reason
    assert "changed nothing that can be put back" in team.undo(search).reason
    assert "check its source and id" in team.undo(pin | {"source": "other"}).reason
    assert team.outcome(pin).name == "duplicate"

    team.send(edit := event("task.updated", id="x", priority=1))
    assert "over an hour old" in team.undo(edit, hours=1.01).reason
    assert tasks(team)["x"]["priority"] == 1


def test_an_event_that_is_still_waiting_is_withdrawn():
    early = completed("x", "a")
    team = RecordedTeam(*staffed("a"), early)
    assert team.undo(early).name == "applied"
    assert assignees(team.send(arrived("x"))) == {"x": "a"}


def test_a_week_whose_rota_is_undone_follows_the_pattern_again():
    team = RecordedTeam(configured(), pattern("a", NINE_TO_FIVE))
    rota = [span("a", (0, 72), (1, 2), (25, 26)), shift("new", (0, 8)), event("analyst.absent", id="a")]
    team.send(*(each | {"undoid": "rota"} for each in rota))
    team.send(span("a", (24, 48), (24, 27), hours=0.1))

    assert "some hours of analyst 'a'" in team.undo({"source": "test", "id": "rota"}).reason
    team.send(pattern("a", NINE_TO_FIVE | {"wed": [["09:00", "11:00"]]}, hours=0.2), tick(72))
    assert [team.report(day)["analysts"][0]["hours_in"] for day in range(3)] == [8, 3, 2]
    assert (list(team.state.analysts), team.state.departed) == (["a"], {})


def test_an_undo_that_would_close_a_circle_is_refused():
    loosened = event("task.updated", id="x", after=None)
    team = RecordedTeam(*staffed("a"), arrived("y"), arrived("x", after=["y"]), loosened)
    team.send(event("task.updated", id="y", after=["x"]))
    assert "what task 'x' waits for" in team.undo(loosened).reason


def test_undoing_the_next_days_cut_off_brings_back_the_last():
    team = RecordedTeam(*staffed("a"), cut_off("F", 1), arrived("x", group="F"), slip := cut_off("F", 50, hours=2))
    team.undo(slip)
    team.send(event("group.updated", 2, id="F", due=at(4)))
    assert tasks(team)["x"]["due_in_seconds"] == 7200
