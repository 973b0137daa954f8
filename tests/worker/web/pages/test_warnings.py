from playwright.sync_api import expect

from tests.support.builders import arrived, at, event, progressed, staffed
from tests.support.pages import press, serious_faults, show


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


def test_a_warning_about_a_finished_task_has_no_link_to_it(page, team):
    show(page, team, *staffed("a", "b"), arrived("x", not_by=["a"]), progressed("x", "a"))
    expect(page.get_by_role("button", name="Open task x")).to_be_visible()
    team.send(event("task.completed", id="x", analyst="a"))
    expect(page.get_by_text("a completed x")).to_be_visible()
    expect(page.get_by_role("button", name="Open task x")).to_have_count(0)
