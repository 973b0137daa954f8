from playwright.sync_api import expect

from tests.support.builders import arrived, at, deferred, event, progressed, queues, staffed
from tests.support.pages import go_to, press, show, submit, task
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
    expect(funds).to_contain_text("Chase what these wait on, and resume them: made.")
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
