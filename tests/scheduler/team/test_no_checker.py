"""A check that nobody will be allowed to do is warned of before it is stuck."""

import pytest

from tests.support.builders import arrived, configured, event, progressed, shift, staffed
from tests.support.stepped import SteppedTeam


def no_checker(team):
    """As published, since the warning must be news."""
    warnings = team.ledger.published.warnings
    return [task for warning in warnings if warning.code == "no_checker" for task in warning.tasks]


def senior(analyst):
    return event("analyst.updated", id=analyst, qualifications={"senior": None})


def only_a_may_check(*others):
    work = [arrived("made"), arrived("x", checks="made", requires=["senior"])]
    return SteppedTeam(*staffed("a", "b"), senior("a"), *others, *work)


@pytest.mark.parametrize(
    ("cause", "cure"),
    [
        (progressed("made", "a"), senior("b")),
        (event("task.pinned", id="made", analyst="a"), event("task.unpinned", id="made")),
        (event("task.updated", id="made", not_by=["b"]), event("task.updated", id="made", not_by=[])),
        (shift("b", (24, 32)), shift("b", (0, 8))),
        (event("analyst.updated", id="a", qualifications={"senior": False}), senior("a")),
        (event("task.completed", id="made", analyst="a"), event("task.cancelled", id="x")),
    ],
    ids=["started", "pinned", "only maker", "only maker today", "unqualified", "ready"],
)
def test_it_comes_with_its_cause_and_goes_with_it(cause, cure):
    team = only_a_may_check()
    assert no_checker(team) == []
    team.send(cause)
    assert no_checker(team) == ["x"]
    team.send(cure, event("plan.requested"))
    assert no_checker(team) == []


def test_a_checker_who_is_out_today_is_still_a_checker():
    team = only_a_may_check(shift("c", (24, 32)), senior("c"))
    team.send(progressed("made", "a"))
    assert no_checker(team) == []
    team.send(event("task.completed", id="made"))
    assert no_checker(team) == []


def test_other_warnings_are_left_to_say_that_there_is_no_team_or_no_such_type():
    assert no_checker(SteppedTeam(configured(), arrived("x", checks="made"))) == []
    assert no_checker(SteppedTeam(*staffed("a"), arrived("x", checks="made", type="new"))) == []


@pytest.mark.parametrize("second_checks", ["made", "x"])
def test_two_people_are_too_few_for_work_and_two_checks(second_checks):
    work = [arrived("made", pinned_to="a"), arrived("x", checks="made"), arrived("y", checks=second_checks)]
    team = SteppedTeam(*staffed("a", "b"), *work)
    assert no_checker(team) == ["y"]
    team.send(shift("c", (24, 32)))
    assert no_checker(team) == []
