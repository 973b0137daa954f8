"""What the pages say of what has happened."""

import pytest
from playwright.sync_api import expect

from tests.support.builders import arrived, at, completed, cut_off, event, staffed, tick
from tests.support.pages import go_to, press, serious_faults, show, submit, task

pytestmark = pytest.mark.long


def recent(page):
    return page.get_by_label("Recent changes")


def test_a_breach_is_warned_of_and_then_reported_with_the_checks(page, team):
    work = [arrived("x"), arrived("c", checks="x"), completed("x", "a")]
    show(page, team, *staffed("a", "b"), event("analyst.updated", id="a", name="Ann"), *work)
    task(page, "c").click()
    press(page, "Mark done…")
    page.get_by_label("Who did it?").select_option("a")
    expect(page.get_by_role("dialog")).to_contain_text("Ann may not do this")
    submit(page, "It is done")

    go_to(page, "Reports")
    expect(page.get_by_label("Breaches")).to_contain_text("Ann completed c, though they worked on x")
    checks = page.get_by_role("region", name="Checks")
    expect(checks.get_by_role("cell")).to_have_text(["x", "Ann", "c", "Ann (a breach)", "14:30"])
    assert serious_faults(page) == []
    press(page, "History of x")
    expect(page.get_by_role("dialog", name="History of x")).to_be_visible()


def test_a_cut_off_that_was_moved_after_it_had_passed(page, team):
    show(page, team, *staffed("a"), cut_off("F", 1), arrived("x", group="F"), cut_off("F", 4, hours=2))
    go_to(page, "Reports")
    expect(page.get_by_text("moved at 16:30, after it had passed")).to_be_visible()


def test_a_fund_with_work_from_an_earlier_day_needs_attention(page, team):
    show(page, team, *staffed("a", length=60), cut_off("F", 3), arrived("x", group="F"), cut_off("F", 27, hours=6))
    funds = page.get_by_role("region", name="Funds")
    expect(funds).to_contain_text("1 overdue from an earlier day")
    expect(funds.get_by_role("heading")).to_contain_text("1 fund with overdue work")


def test_a_file_that_is_cut_off_is_not_described_by_its_last_rows(page, team):
    rows = [event("analyst.updated", id="new", name="Nia"), *(cut_off(f"F{number}", 4) for number in range(2))]
    rows = [row | {"source": "evenhand-file", "undoid": "file"} for row in rows]
    since = [event("task.updated", id="x", title=str(number)) for number in range(28)]
    show(page, team, *staffed("a"), arrived("x"), *rows, *since)
    press(page, "Undo: changed at least 2 funds")
    expect(page.get_by_role("dialog", name="Undo the whole spreadsheet?")).to_contain_text("every row")
    press(page, "Leave it")
    press(page, "Show earlier")
    expect(recent(page)).to_contain_text("A spreadsheet changed 1 person, 2 funds")


def test_an_undo_names_its_task_and_an_absence_dates_its_end(page, team):
    arrival = arrived("x")
    team.send(*staffed("a", length=60), arrival)
    team.send(event("event.undone", source="test", id=arrival["id"]))
    show(page, team, event("analyst.absent", id="a", **{"from": at(-14.5), "until": at(9.5)}), tick(10))
    expect(recent(page)).to_contain_text("undid a change to x")
    expect(recent(page)).to_contain_text("x is removed")
    expect(recent(page)).to_contain_text("absent from Mon, Mar 2 00:00 until Tue, Mar 3 00:00")


def test_the_board_and_a_tasks_history_say_what_led_to_a_rebalancing(page, team):
    team.send(*staffed("a", "b"), arrived("first"))
    show(page, team, *(arrived(f"t{number}") for number in range(8)))
    expect(page.get_by_role("region", name="Recent changes")).to_contain_text("rebalanced after arrival")
    task(page, "t0").click()
    press(page, "History")
    expect(page.get_by_role("dialog")).to_contain_text("given out (rebalanced after arrival)")


def test_a_tasks_history_gives_times_in_the_viewers_zone_and_leaves_text_alone(page, team):
    changed = event("task.updated", id="x", due=at(3), title=at(5))
    show(page, team, *staffed("a"), arrived("x", due=at(2), not_before=at(-1)), changed)
    team.send(event("task.held", id="x", until=at(1)), event("task.resumed", id="x"))
    task(page, "x").click()
    press(page, "History")
    for words in ("due Mon, Mar 2 16:30", "not before Mon, Mar 2 13:30", "due Mon, Mar 2 17:30"):
        expect(page.get_by_role("dialog")).to_contain_text(words)
    expect(page.get_by_role("dialog")).to_contain_text("until Mon, Mar 2 15:30")
    expect(page.get_by_role("dialog")).to_contain_text(f'title "{at(5)}"')
