"""A warning lists the tasks, people and funds that it is about."""

from pathlib import Path

import pytest

from scheduler import solve
from scheduler.model import warning_messages
from shared.plan import PlanWarning
from tests.support.builders import arrived, at, event, problem, progressed, shift, staffed
from tests.support.stepped import SteppedTeam


def lists(plan, code):
    [warning] = [each for each in plan["warnings"] if each["code"] == code]
    return warning["tasks"], warning["analysts"], warning["groups"]


def x(**fields):
    return arrived("x", group="F", **fields)


def declined(analyst):
    return event("task.declined", id="x", analyst=analyst)


@pytest.mark.parametrize(
    ("code", "events", "analysts"),
    [
        ("too_long", [x(complexity=9)], []),
        ("unknown_type", [x(type="new")], []),
        ("pinned_analyst_absent", [shift("c", (24, 32)), x(pinned_to="c")], ["c"]),
        ("not_permitted", [x(requires=["senior"])], []),
        ("declined", [x(), declined("a"), declined("b")], ["a", "b"]),
        ("blocked", [x(after=["never came"])], []),
        ("overdue", [x(due=at(-1), pinned_to="b")], ["b"]),
        ("at_risk", [x(due=at(0.5), pinned_to="b")], ["b"]),
        ("overload", [arrived("long", complexity=8, pinned_to="a"), x(not_by=["b"], complexity=4)], ["b"]),
        ("pin_conflict", [x(pinned_to="a"), progressed("x", "b")], ["a", "b"]),
        ("pin_declined", [x(pinned_to="a"), declined("a")], ["a"]),
        ("pin_lifted", [x(pinned_to="a"), event("analyst.removed", id="a")], ["a"]),
        ("silent", [x(), progressed("x", "a"), event("clock.ticked", 4)], ["a"]),
        ("two_working", [x(), progressed("x", "b"), progressed("x", "a", 0.1)], ["a", "b"]),
    ],
)
def test_a_warning_lists_its_task_people_and_fund(code, events, analysts):
    team = SteppedTeam(*staffed("a", "b"), *events)
    assert lists(team.plan(), code) == lists(team.revisions[-1], code) == (["x"], analysts, ["F"])


def test_a_breach_lists_its_task():
    team = SteppedTeam(*staffed("a", "b"), x(not_by=["a"]), progressed("x", "a"))
    tasks, _, groups = lists(team.plan(), "breach")
    assert (tasks, groups) == (["x"], ["F"])


def test_similar_names_list_the_people_concerned():
    team = SteppedTeam(*staffed("ann", "Ann", "b"), event("analyst.updated", id="b", efficiency={"Check": 2}))
    assert lists(team.plan(), "similar_names") == ([], ["Ann", "ann", "b"], [])


def test_a_list_stops_at_100_and_the_message_counts_them_all():
    tasks = [{"id": f"t{i}", "type": "new", "group": f"F{i}"} for i in range(150)]
    plan = solve(problem([], tasks), generations=1).model_dump()
    assert lists(plan, "unknown_type") == ([f"t{i}" for i in range(100)], [], [f"F{i}" for i in range(100)])
    assert "t9 and 140 more." in plan["warnings"][0]["message"]


def test_hours_alone_and_lists_alone_publish_nothing():
    team = SteppedTeam(*staffed("a", length=1.5), *(arrived(f"t{i}") for i in range(20)))
    before = team.plan()
    after = team.send(event("task.updated", id="t19", group="F", complexity=1.2))
    assert after["warnings"][0]["message"] != before["warnings"][0]["message"]
    assert (lists(after, "overload")[2], after["revision"]) == (["F"], before["revision"])


def test_a_warning_stored_without_lists_still_loads():
    stored = PlanWarning.model_validate_json('{"code": "underload", "message": "1.0 hours are spare."}')
    assert stored.model_dump() == warning_messages.underload(3600).model_dump()


def test_a_stale_check_is_told_with_its_remedies():
    warning = warning_messages.about_tasks("stale_check", ["c"], {"c": "F"}.get)
    assert (warning.tasks, warning.groups) == (["c"], ["F"])
    assert "waits: c. Reopen a check to have it done again, or cancel it" in warning.message


def test_only_one_module_makes_warnings():
    root = Path(__file__).parents[3]
    sources = [path for package in ("scheduler", "worker") for path in (root / package).rglob("*.py")]
    assert [path.name for path in sources if "PlanWarning(" in path.read_text()] == ["warning_messages.py"]
