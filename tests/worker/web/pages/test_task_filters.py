import pytest
from playwright.sync_api import expect

from tests.support.builders import arrived, at, completed, event, progressed, shift, staffed
from tests.support.pages import go_to, show

pytestmark = pytest.mark.long


def choose(page, name, value):
    page.locator(f'[data-key="filter:{name}"]').select_option(value)


def expect_rows(page, *ids, timeout=5000):
    """Sooner than the page would fetch again of its own accord."""
    rows = page.locator("tbody button.name")
    expect(rows).to_have_count(len(ids), timeout=timeout)
    for id_ in ids:
        expect(rows.get_by_text(id_, exact=True)).to_be_visible(timeout=timeout)


def backlog():
    """More than a page of deferred work, which comes before anything less urgent."""
    return [arrived(f"t{number}", priority=2) for number in range(220)]


def test_a_person_is_found_with_their_work_that_is_in_no_queue(page, team):
    team.send(*staffed("a"), event("analyst.updated", id="a", name="Ann"), arrived("begun"), arrived("unbegun"))
    team.send(progressed("begun", "a", 0.5), event("task.held", id="begun"), event("task.held", id="unbegun"))
    others = [each for number in range(220) for each in (arrived(f"t{number}"), event("task.held", id=f"t{number}"))]
    theirs = [arrived("pinned", pinned_to="a", priority=5), event("task.held", id="pinned")]
    show(page, team, *others, *theirs, arrived("queued"))
    go_to(page, "Tasks")
    choose(page, "analyst", "a")
    expect_rows(page, "begun", "unbegun", "pinned", "queued")
    choose(page, "analyst", "")
    page.get_by_role("searchbox").fill("ann")
    expect_rows(page, "begun", "unbegun", "pinned", "queued")


def test_any_priority_type_or_fund_is_found_behind_a_backlog(page, team):
    fund = event("group.updated", id="F", name="Global Bond")
    rare = [arrived("low", priority=7), arrived("odd", type="new"), arrived("bond", priority=3, group="F")]
    show(page, team, *staffed("a"), fund, *backlog(), *rare)
    go_to(page, "Tasks")
    for name, value, found in [("priority", "7", "low"), ("type", "new", "odd"), ("group", "F", "bond")]:
        choose(page, name, value)
        expect_rows(page, found)
        choose(page, name, "")
    page.get_by_role("searchbox").fill("global")
    expect_rows(page, "bond")


def test_work_that_is_due_and_that_nobody_will_get_to_is_at_risk(page, team):
    tasks = [
        arrived("unskilled", type="new", due=at(4)),
        arrived("next-week", type="new", due=at(200)),
        arrived("held-past", due=at(2)),
        event("task.held", id="held-past", until=at(3)),
        arrived("held-briefly", due=at(7)),
        event("task.held", id="held-briefly", until=at(1)),
    ]
    show(page, team, *staffed("a"), *tasks)
    go_to(page, "Tasks")
    choose(page, "state", "late")
    expect_rows(page, "unskilled", "held-past")


def test_finished_work_is_found_by_a_leaver_a_past_fund_and_a_label(page, team):
    team.send(*staffed("a"), shift("b", (0, 8)), arrived("x", group="F", labels=["audit"]), arrived("y"))
    show(page, team, completed("x", "b"), completed("y", "a"), event("analyst.removed", id="b"))
    go_to(page, "Tasks")
    choose(page, "state", "finished")
    for name, value in [("analyst", "b"), ("group", "F")]:
        choose(page, name, value)
        expect_rows(page, "x")
        choose(page, name, "")
    page.get_by_role("searchbox").fill("audit")
    expect_rows(page, "x")


def test_a_filter_that_changes_while_the_board_is_being_fetched_is_fetched_too(page, team):
    show(page, team, *staffed("a"), *backlog(), arrived("low", priority=3))
    go_to(page, "Tasks")
    fetches = []
    page.route(
        "**/board?*", lambda route: fetches.append(route) if "priority=1" in route.request.url else route.continue_()
    )
    with page.expect_request("**/board?*priority=1*"):
        choose(page, "priority", "1")
    choose(page, "priority", "3")
    fetches[0].continue_()
    expect_rows(page, "low")
