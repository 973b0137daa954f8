import pytest
from playwright.sync_api import expect

from tests.support.builders import arrived, assignees, completed, cut_off, event, staffed
from tests.support.pages import finishers, go_to, notice, open_tasks, press, show, submit, task

pytestmark = pytest.mark.long


def test_mark_done_records_who_did_it(page, team):
    work = [arrived("x", pinned_to="a"), arrived("c", checks="x"), arrived("odd", type="unknown")]
    show(page, team, *staffed("a", "b"), *work)
    task(page, "x").click()
    press(page, "Mark done…")
    expect(page.get_by_label("Who did it?")).to_have_value("a")
    page.get_by_label("Who did it?").select_option("b")
    submit(page, "It is done")
    expect(notice(page)).to_contain_text("x is done, by b")
    assert assignees(team.checked_plan()) == {"c": "a"}

    task(page, "odd").click()
    press(page, "Mark done…")
    expect(page.get_by_label("Who did it?").locator(":checked")).to_have_text("Not known")
    submit(page, "It is done")
    assert finishers(team) == {"x": "b", "odd": None}


def test_a_bulk_action_counts_what_changed_what_was_so_and_what_was_refused(page, team):
    tasks = [arrived("x", pinned_to="a"), arrived("y", pinned_to="b"), arrived("z", not_by=["a"], group="F")]
    show(page, team, *staffed("a", "b"), cut_off("F", 4), *tasks)
    go_to(page, "Tasks")
    page.get_by_label("Choose all 3").check()
    press(page, "Resume")
    expect(notice(page)).to_have_text("Nothing changed. 3 were already so.")
    press(page, "Due…")
    submit(page, "Save")
    expect(notice(page)).to_contain_text("Nothing changed. 2 were already so. 1 was refused: task 'z' is due at its")
    expect(page.get_by_role("button", name="Undo last")).to_be_disabled()

    press(page, "Give to…")
    submit(page, "Save")
    expect(notice(page)).to_contain_text("1 task pinned to a. 1 was already so. 1 was refused")
    assert assignees(team.checked_plan()) == {"x": "a", "y": "a", "z": "b"}

    press(page, "Mark done")
    expect(notice(page)).to_contain_text("3 tasks done.")
    assert finishers(team) == {"x": "a", "y": "a", "z": "b"}
    assert open_tasks(team) == {}


def test_a_history_marks_what_was_undone_and_links_a_check_with_its_work(page, team):
    mistake = event("task.cancelled", 0.1, id="x")
    team.send(*staffed("a", "b"), arrived("x", pinned_to="a"), arrived("c", checks="x"))
    team.send(mistake, event("event.undone", 0.2, source="test", id=mistake["id"]))
    show(page, team, completed("x", "a", 0.3), completed("c", "b", 0.4))
    go_to(page, "Reports")
    page.get_by_label("Any task").fill("x")
    press(page, "Show its history")
    history = page.get_by_role("dialog")
    for text in ("cancelled (undone)", "took back “cancelled” of 14:36", "given to a: it is pinned to them"):
        expect(history).to_contain_text(text)
    history.get_by_role("button", name="History of c").click()
    expect(history.get_by_role("heading")).to_have_text("History of c")
    expect(history).to_contain_text("b checked x in c; it was made by a")
    expect(history.get_by_role("button", name="History of x").last).to_be_visible()
