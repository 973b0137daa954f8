from playwright.sync_api import expect

from tests.support.builders import (
    HOUR,
    arrived,
    at,
    completed,
    cut_off,
    deferred,
    event,
    progressed,
    queues,
    staffed,
    tick,
)
from tests.support.pages import go_to, notice, open_tasks, press, show, submit, task
from tests.support.processes import until


def test_a_manager_sees_a_fund_at_risk_and_acts_on_what_would_help(page, team):
    show(
        page,
        team,
        *staffed("a", "b"),
        event("group.updated", id="F", name="Global Bond", due=at(6), owners=["b"]),
        arrived("made", group="F"),
        arrived("x", group="F", checks="made"),
        progressed("made", "a"),
        event("task.held", id="made", reason="Custodian"),
    )
    funds = page.get_by_role("region", name="Funds")
    expect(funds).to_contain_text("On hold: made.")
    task(page, "x").click()
    for text in ("Cannot: worked on the task that it checks", "is its fund's first owner", "waits for made"):
        expect(page.get_by_role("dialog")).to_contain_text(text)
    press(page, "Close")

    press(page, "Global Bond")
    press(page, "made")
    press(page, "Resume")
    expect(funds).to_contain_text("100%")


def test_a_manager_sets_rules_and_puts_a_task_next(page, team):
    show(page, team, *staffed("a"), arrived("urgent", priority=1), arrived("x"))
    task(page, "x").click()
    press(page, "Do next")
    until(lambda: queues(team.get("plan")) == {"a": ["x", "urgent"]})
    task(page, "urgent").click()
    press(page, "Edit…")
    page.get_by_label("Requires these").fill("senior")
    press(page, "Save")
    expect(page.get_by_text("Nobody with the skill is permitted")).to_be_visible()

    go_to(page, "People")
    press(page, "Edit a")
    page.get_by_label("Add a qualification").fill("senior")
    submit(page, "Save")
    go_to(page, "Today")
    expect(page.get_by_text("Every open task is in a queue")).to_be_visible()


def test_an_analyst_holds_and_resumes_and_sees_the_link(page, team):
    team.send(*staffed("a"), arrived("x", url="https://example.invalid/1", labels=["nav"]), progressed("x", "a"))
    page.goto(f"{team.service.url}/teams/{team.name}/analysts/a")
    expect(page.get_by_role("link", name="Open its link")).to_have_attribute("href", "https://example.invalid/1")
    press(page, "Hold…")
    page.get_by_label("What does it wait for?").fill("Custodian")
    press(page, "Hold it")
    expect(page.get_by_text("on hold: Custodian")).to_be_visible()
    assert deferred(team.get("plan")) == {"x": "on_hold"}
    press(page, "Resume")
    expect(page.get_by_role("button", name="Start")).to_be_visible()


def test_a_task_that_ends_while_its_fund_is_open_says_so(page, team):
    show(page, team, *staffed("a"), event("group.updated", id="F", name="Global Bond"), arrived("x", group="F"))
    press(page, "Global Bond")
    team.send(event("task.completed", id="x"))
    expect(task(page, "x")).to_have_count(0)
    press(page, "x")
    expect(page.get_by_role("alert")).to_have_text("x is no longer on the board.")


def test_a_saved_task_goes_on_following_its_funds_cut_off(page, team):
    show(page, team, *staffed("a"), cut_off("F", 4), arrived("x", group="F"))
    task(page, "x").click()
    press(page, "Edit…")
    expect(page.get_by_role("dialog")).to_contain_text("due at its fund's cut-off, 18:30")
    expect(page.get_by_label("Due (optional)")).to_have_value("")
    page.get_by_label("Title").fill("Price")
    submit(page, "Save")
    team.send(cut_off("F", 6))
    assert open_tasks(team)["x"]["due_in_seconds"] == 6 * HOUR


def test_a_removed_fund_leaves_its_tasks_as_it_said(page, team):
    show(page, team, *staffed("a"), cut_off("F", 4), arrived("x", group="F"))
    press(page, "F")
    press(page, "Remove…")
    expect(page.get_by_role("dialog")).to_contain_text("It has 1 open task. Open tasks stay in the plan")
    submit(page, "Remove it")
    expect(page.get_by_label("Recent changes")).to_contain_text("removed fund F")
    expect(page.get_by_role("region", name="Funds")).to_have_count(0)
    assert open_tasks(team)["x"]["due_in_seconds"] == 4 * HOUR

    press(page, "Undo last")
    expect(notice(page)).to_have_text("Undone: F is removed")
    expect(page.get_by_role("region", name="Funds")).to_contain_text("18:30")


def test_the_report_has_each_cut_off_and_whether_it_was_met(page, team):
    funds = [cut_off("Kept", 1), cut_off("Kept", 2), cut_off("Lost", 2), cut_off("Later", 6)]
    tasks = [arrived("x", group="Kept"), arrived("y", group="Lost"), arrived("z", group="Later")]
    show(page, team, *staffed("a"), *funds, *tasks, completed("x", "a", 1.5), tick(3))
    go_to(page, "Reports")
    expected = {"Kept": "16:30, met (moved from 15:30)", "Lost": "16:30, missed", "Later": "20:30, still to come"}
    for fund, said in expected.items():
        expect(page.get_by_role("row").filter(has_text=fund)).to_contain_text(said)
