import pytest
from playwright.sync_api import expect

from tests.support.builders import arrived, assignees, at, by_id, deferred, event, progressed, shift, staffed
from tests.support.live import Service
from tests.support.nginx import documented, nginx
from tests.support.pages import go_to, heading, open_desk, press, row, serious_faults, show, small_text, submit, task
from tests.support.processes import until
from worker.store import tokens
from worker.store.tokens import Role

pytestmark = pytest.mark.long

SCREENS = ["Tasks", "People", "Week", "Types", "Reports", "Files", "Access", "Today"]


def a_busy_day():
    return [
        *staffed("a", "b", length=4, review="moves"),
        event("group.updated", id="F", name="Global Bond", due=at(1)),
        *(arrived(f"t{i}", priority=1 + i % 3, group="F") for i in range(12)),
        progressed("t0", "a"),
        event("task.held", id="t1", reason="Custodian"),
        arrived("t2", priority=1),
    ]


@pytest.mark.parametrize(("width", "scheme"), [(1400, "light"), (360, "dark")])
def test_every_screen_is_accessible_and_fits(page, team, width, scheme):
    def check():
        assert not serious_faults(page)
        assert not small_text(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= width

    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(color_scheme=scheme)
    show(page, team, *a_busy_day())
    for screen in SCREENS:
        go_to(page, screen)
        check()
    task(page, "t0").click()
    expect(page.get_by_text("Has it now")).to_be_visible()
    check()
    press(page, "Edit…")
    check()
    open_desk(page, team, "a")
    expect(heading(page, "My day")).to_be_visible()
    check()
    page.goto(team.service.url)
    expect(heading(page, "Teams")).to_be_visible()
    check()


def test_every_panel_is_a_few_keystrokes_away(page, team):
    def choose(tabs):
        for key in [*["Tab"] * tabs, "Enter"]:
            page.keyboard.press(key)

    show(page, team, *a_busy_day())
    expect(row(page, "a")).to_be_visible()
    choose(4)
    expect(heading(page, "People")).to_be_visible()
    go_to(page, "Today")
    choose(3)
    expect(page.get_by_role("region", name="Recent changes")).to_be_focused()


def test_several_tasks_are_filtered_held_finished_and_put_back(page, team):
    show(page, team, *staffed("a"), arrived("x", type="short"), arrived("y", type="short"), arrived("z"))
    go_to(page, "Tasks")
    page.get_by_label("Type").select_option("short")
    page.get_by_label("Choose all 2").check()
    press(page, "Hold…")
    submit(page, "Hold them")
    assert deferred(team.checked_plan()) == {"x": "on_hold", "y": "on_hold"}

    press(page, "Mark done")
    page.get_by_label("Show").select_option("Finished lately")
    expect(page.get_by_role("cell", name="Done")).to_have_count(2)
    press(page, "Undo last")
    until(lambda: deferred(team.get("plan")) == {"x": "on_hold", "y": "on_hold"})
    expect(page.get_by_text("Undone: 2 tasks done")).to_be_visible()
    press(page, "Undo last")
    until(lambda: not deferred(team.get("plan")))


def test_a_chosen_priority_does_not_hide_finished_tasks(page, team):
    show(page, team, *staffed("a"), arrived("x", priority=1), event("task.completed", id="x"))
    go_to(page, "Tasks")
    page.get_by_label("Priority").select_option("1")
    page.get_by_label("Show").select_option("Finished lately")
    expect(page.get_by_role("cell", name="Done")).to_have_count(1)
    expect(page.get_by_label("Priority")).to_have_count(0)


def test_a_skill_and_a_days_leave(page, team):
    show(page, team, *staffed("a"), shift("a", (0, 8), (24, 32)), arrived("x"))
    go_to(page, "People")
    press(page, "Edit a")
    page.get_by_role("checkbox", name="check").uncheck()
    submit(page, "Save")
    assert deferred(team.checked_plan()) == {"x": "no_skill"}

    go_to(page, "Week")
    page.get_by_role("button", name="14:30–22:30").last.click()
    submit(page, "Mark as away")
    team.send(event("clock.ticked", 24))
    assert by_id(team.get("problem")["analysts"])["a"]["available_seconds"] == 0


def test_what_needs_the_manager_is_in_the_title_and_a_notification(page, team):
    # Headless Chromium refuses notifications whatever is granted, so the page's own calls are recorded.
    page.add_init_script(
        "window.told = []; window.Notification = class {"
        " static permission = 'granted'; constructor(_, { body }) { told.push(body); } }"
    )
    show(page, team, *staffed("a"))
    expect(page).to_have_title(f"{team.name} · Evenhand")
    team.send(event("group.updated", id="F", name="Global Bond", due=at(0.5)), arrived("x", group="F"))
    expect(page).to_have_title(f"(1) {team.name} · Evenhand")
    assert page.evaluate("told") == ["Global Bond may miss its cut-off"]


def test_the_evening_shows_tomorrows_shift(page, team):
    show(page, team, *staffed("a"), shift("a", (0, 8), (24, 32)), arrived("x", 10))
    expect(page.get_by_text("Nobody is in. This is the next shift")).to_be_visible()
    expect(row(page, "a")).to_contain_text("x")
    expect(page.get_by_text("more person")).to_have_count(0)


def test_work_is_moved_in_the_next_shifts_view(page, team):
    hours = [shift(analyst, (0, 8), (24, 32)) for analyst in "ab"]
    show(page, team, *staffed(), *hours, arrived("x", 10, pinned_to="a"))
    task(page, "x").drag_to(row(page, "b"))
    expect(page.get_by_role("dialog")).to_contain_text("It would be done: 15:30")
    submit(page, "Confirm")
    expect(row(page, "b").locator(".task")).to_contain_text("x")

    task(page, "x").click()
    press(page, "Give to a")
    submit(page, "Confirm")
    expect(row(page, "a").locator(".task")).to_contain_text("x")
    assert assignees(team.send(event("clock.ticked", 24))) == {"x": "a"}


def test_long_ids_are_cut_where_they_are_alike(page, team):
    show(page, team, *staffed("a"), *(arrived(f"CHK-20260302-00{i}") for i in (1, 2)))
    expect(task(page, "CHK-20260302-002")).to_contain_text("…002")


def test_nobody_is_kept_through_the_night(page, team):
    show(page, team, *staffed("a"))
    press(page, "a")
    page.get_by_label("Or leave, or stay, until").fill("2026-03-03T12:00")
    press(page, "See the effect")
    expect(page.get_by_role("alert")).to_contain_text("through the night")


def test_amend_offers_only_those_who_can(page, team):
    unskilled = event("analyst.updated", id="b", efficiency={"check": 0})
    show(page, team, *staffed("a", "b", review="all"), unskilled, arrived("x"))
    press(page, "Amend…")
    offered = page.get_by_label("Who gets x").locator("option")
    assert [option.get_attribute("value") for option in offered.all()] == ["a", ""]


def test_an_auditor_looks_back_through_a_proxy_with_a_prefix(page, tmp_path):
    with Service(tmp_path) as service, nginx(tmp_path, documented(service.url)) as url:
        service.team("nav").send(*a_busy_day(), event("task.completed", 1, id="t0"))
        page.goto(f"{url}/evenhand/#token={tokens.add(service.redis, 'nav', Role.AUDITOR)[1]}")
        page.get_by_role("link", name="nav").click()
        task(page, "t3").click()
        press(page, "History")
        expect(page.get_by_role("dialog")).to_contain_text("given to")
        press(page, "Close")
        for name in ("Add task", "Replan now", "Undo last"):
            expect(page.get_by_role("button", name=name)).to_have_count(0)

        go_to(page, "Reports")
        expect(page.get_by_role("listitem").filter(has_text="Cleared")).to_have_text("1Cleared")
        expect(page.get_by_role("img", name="On time")).to_be_visible()
        with page.expect_download() as saved:
            press(page, "Save as CSV")
        assert "Global Bond" in saved.value.path().read_text()


def test_a_tick_that_was_not_saved_is_not_shown(page, team):
    show(page, team, *staffed("a", learning=False))
    go_to(page, "Types")
    page.route("**/events*", lambda route: route.abort())
    page.get_by_label("Learn how long work takes").click()
    expect(page.get_by_role("alert")).to_contain_text("did not confirm")
    expect(page.get_by_label("Learn how long work takes")).not_to_be_checked()
