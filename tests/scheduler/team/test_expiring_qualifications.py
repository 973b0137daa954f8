"""A task does not go to someone whose qualification ends before they could finish it, if anyone else can."""

import pytest

from scheduler import solve
from scheduler.previews.alternatives import alternatives
from scheduler.team.arrays.mirror import Mirror
from tests.support.builders import arrived, assignees, at, event, problem, progressed, shift, staffed
from tests.support.stepped import SteppedTeam

WORDS = "has a qualification that ends before they could finish it"


def until(hours, *more):
    """`a` would take half an hour over a task, and is qualified until then. `b` would take four, and is for good."""
    return SteppedTeam(
        *staffed("a", "b"),
        event("analyst.updated", id="a", default_efficiency=2, qualifications={"q": at(hours)}),
        event("analyst.updated", id="b", default_efficiency=0.25, qualifications={"q": None}),
        *more,
    )


def x(**fields):
    return arrived("x", requires=["q"], priority=1, **fields)


def cannot(team, analyst):
    return alternatives(Mirror(team.mirror.team.copy()), team.mirror.team.now, "x", analyst)[0].cannot


@pytest.mark.parametrize(
    ("circumstances", "finish"),
    [
        ([], 0.5),
        ([shift("a", (0, 0.25), (1, 8))], 1.25),
        ([shift("a", (1, 8))], 1.5),
        ([arrived("other"), progressed("other", "a")], 1),
    ],
    ids=["pace", "break", "later start", "in hand"],
)
def test_it_goes_to_them_only_if_they_can_finish(circumstances, finish):
    assert assignees(until(finish + 0.05, *circumstances).send(x()))["x"] == "a"
    team = until(finish - 0.05, *circumstances)
    assert assignees(team.send(x()))["x"] == "b"
    assert cannot(team, "a") == WORDS


def test_what_their_shift_has_no_room_for_would_be_finished_in_their_next():
    assert cannot(until(12, shift("a", (0, 0.25), (24, 32)), x()), "a") == WORDS
    assert cannot(until(25, shift("a", (0, 0.25), (24, 32)), x()), "a") is None


@pytest.mark.parametrize("b", [shift("b", (24, 32)), shift("b", (0, 3)), event("analyst.removed", id="b")])
def test_if_nobody_else_can_finish_it_they_get_it(b):
    assert assignees(until(0.25, b).send(x())) == {"x": "a"}


def test_it_leaves_them_once_it_is_too_late_to_start():
    team = until(1, x())
    assert assignees(team.plan()) == {"x": "a"}
    assert assignees(team.send(event("clock.ticked", 0.6))) == {"x": "b"}


@pytest.mark.parametrize("hold", [progressed("x", "a"), event("task.pinned", id="x", analyst="a")])
def test_started_and_pinned_work_is_not_taken_early(hold):
    team = until(0.25, x(), hold)
    assert assignees(team.send(event("clock.ticked", 0.2))) == {"x": "a"}


def test_they_get_a_check_if_the_one_who_could_finish_it_has_its_rival():
    team = until(0.25, arrived("made", progress=1))
    plan = team.send(x(checks="made"), arrived("y", checks="made", requires=["q"]))
    assert assignees(plan) == assignees(team.send(event("plan.requested"))) == {"x": "b", "y": "a"}


def test_solve_judges_it_from_as_of():
    analysts = [
        {"id": "a", "default_efficiency": 2, "qualifications": {"q": at(0.25)}, "breaks": [[3600, 7200]]},
        {"id": "b", "default_efficiency": 0.25, "qualifications": {"q": None}},
    ]
    document = problem(analysts, [{"id": "x", "requires": ["q"], "priority": 1}])
    assert assignees(solve(document | {"as_of": at(0)}, generations=1).model_dump()) == {"x": "b"}
    assert assignees(solve(document | {"as_of": at(-1)}, generations=1).model_dump()) == {"x": "a"}
