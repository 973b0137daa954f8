import pytest
from playwright.sync_api import expect

from tests.support.builders import arrived, at, completed, deferred, event, progressed, reopened, staffed, warnings
from tests.support.pages import finishers, go_to, open_tasks, press, serious_faults, show, submit

pytestmark = pytest.mark.long


def test_a_warning_opens_its_task_its_person_and_its_fund(page, team):
    show(
        page,
        team,
        *staffed("a", "b"),
        event("analyst.updated", id="a", name="Ann"),
        event("group.updated", id="F", name="Global Bond"),
        arrived("x", group="F", due=at(-1), pinned_to="a"),
    )
    for kind, title in (("task", "x"), ("person", "Ann"), ("fund", "Global Bond")):
        press(page, f"Open {kind} {title}")
        expect(page.get_by_role("dialog", name=title, exact=True)).to_be_visible()
        press(page, "Close")
    assert serious_faults(page) == []


def test_a_warning_about_a_finished_task_links_to_its_history(page, team):
    show(page, team, *staffed("a", "b"), arrived("x", not_by=["a"]), progressed("x", "a"))
    expect(page.get_by_role("button", name="Open task x")).to_be_visible()
    team.send(event("task.completed", id="x", analyst="a"))
    expect(page.get_by_text("a completed x")).to_be_visible()
    expect(page.get_by_role("button", name="Open task x")).to_have_count(0)
    press(page, "Open history x")
    expect(page.get_by_role("dialog", name="History of x")).to_contain_text("recorded as a breach")


def checked_work():
    return [*staffed("a", "b"), arrived("x"), arrived("c", checks="x"), arrived("sign", after=["c"])]


@pytest.mark.parametrize(("remedy", "waiting"), [("Have it done again", {"sign": "blocked"}), ("Let it stand", {})])
def test_a_completed_check_of_work_that_was_redone(page, team, remedy, waiting):
    redone = [completed("x", "a"), completed("c", "b"), reopened("x"), completed("x", "a")]
    assert deferred(show(page, team, *checked_work(), *redone)) == {"sign": "blocked"}
    press(page, "Open check c")
    expect(page.get_by_role("dialog")).to_contain_text("b checked x in c")
    if remedy == "Let it stand":
        press(page, "Let it stand…")
        page.get_by_label("Why?").fill("only a typo")
    submit(page, remedy)
    plan = team.checked_plan()
    assert deferred(plan) == waiting
    assert "stale_check" not in warnings(plan)
    assert ("c" in finishers(team)) == (remedy == "Let it stand")
    if remedy == "Let it stand":
        expect(page.get_by_label("Recent changes")).to_contain_text("let the check c stand: only a typo")
        go_to(page, "Reports")
        press(page, "History of c")
        expect(page.get_by_role("row").filter(has_text="let the check stand")).to_contain_text("only a typo")


@pytest.mark.parametrize(("remedy", "left"), [("Cancel the check", {"sign"}), ("Reopen the work", {"x", "c", "sign"})])
def test_an_open_check_of_cancelled_work(page, team, remedy, left):
    show(page, team, *checked_work(), event("task.cancelled", id="x"))
    press(page, "Open check c")
    submit(page, remedy)
    assert "stale_check" not in warnings(team.checked_plan())
    assert set(open_tasks(team)) == left
