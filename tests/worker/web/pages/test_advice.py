from datetime import datetime

import pytest
from playwright.sync_api import expect

from tests.support.builders import arrived, at, cut_off, event, shift, staffed, tick
from tests.support.pages import notice, press, serious_faults, show, submit

pytestmark = pytest.mark.long
STAY = "Have <b>Ann</b> stay an hour longer"


def test_advice_is_previewed_applied_kept_over_a_reload_undone_and_applied_again(page, team):
    fund = event("group.updated", id="EU/1", name="Global Bond", due=at(3))
    tasks = [arrived(id_, group="EU/1") for id_ in "xy"]
    show(page, team, *staffed("a", length=1.5), event("analyst.updated", id="a", name="<b>Ann</b>"), fund, *tasks)
    funds = page.get_by_role("region", name="Funds")
    press(page, "What would help?")
    expect(page.get_by_role("region", name="What would help")).to_contain_text(f"{STAY}: 0% to 100%")
    assert serious_faults(page) == []
    press(page, f"Preview: {STAY}")
    expect(page.get_by_role("dialog")).to_contain_text("Nothing has changed yet")
    assert team.get("groups")[0]["on_time_probability"] == 0
    submit(page, "Make it so")
    expect(funds).to_contain_text("100%")

    page.reload()
    expect(funds).to_contain_text("100%")
    press(page, "Undo last")
    expect(notice(page)).to_contain_text("Undone")
    press(page, "What would help?")
    press(page, f"Preview: {STAY}")
    submit(page, "Make it so")
    expect(funds).to_contain_text("100%")


def test_a_fund_that_nothing_helps_says_so_and_can_be_protected(page, team):
    show(page, team, *staffed("a"), cut_off("F", 1), arrived("x", group="F", complexity=3))
    funds = page.get_by_role("region", name="Funds")
    press(page, "F")
    expect(page.get_by_role("dialog")).to_contain_text("Nothing that was tried clearly helps")
    press(page, "Protect…")
    submit(page, "Make it so")
    expect(funds).to_contain_text("It is protected")
    expect(page.get_by_label("Recent changes")).to_contain_text("protected fund F")

    funds.get_by_role("button", name="F", exact=True).click()
    submit(page, "Stop protecting")
    expect(page.get_by_label("Recent changes")).to_contain_text("stopped protecting fund F")
    expect(funds).not_to_contain_text("It is protected")
    assert team.service.http.get(f"{team.path}/groups/G/advice").status_code == 404


def an_evening(page, team, *events):
    """Tomorrow's shift is two and a half hours long."""
    show(page, team, *staffed("a"), shift("a", (0, 8), (24, 26.5)), tick(10), *events)
    expect(page.get_by_text("Nobody is in. This is the next shift")).to_be_visible()


def tomorrows_chance(team):
    return team.get("board?next_shift=true")["groups"][0]["on_time_probability"]


def test_what_ifs_in_the_next_shifts_view_are_about_that_shift(page, team):
    an_evening(page, team, cut_off("F", 27), arrived("x", 10, group="F"))
    assert tomorrows_chance(team) == 1
    press(page, "a")
    expect(page.get_by_role("dialog")).to_contain_text("Works until 17:00")
    press(page, "Mark absent…")
    expect(page.get_by_role("dialog")).to_contain_text("This is about the next shift, from Tue, Mar 3 14:30")
    expect(page.get_by_role("dialog").get_by_role("row").nth(1)).to_contain_text("F100%0%")
    submit(page, "Make it so")
    [(start, end)] = team.get("desk?analyst=a")["absences"]
    assert [datetime.fromisoformat(time) for time in (start, end)] == [
        datetime.fromisoformat(at(h)) for h in (24, 26.5)
    ]


def test_advice_in_the_next_shifts_view_is_about_that_shift(page, team):
    an_evening(page, team, cut_off("F", 28), *(arrived(id_, 10, group="F", pinned_to="a") for id_ in "xyz"))
    before = tomorrows_chance(team)
    advice = team.get("groups/F/advice?next_shift=true")["actions"][0]
    press(page, "What would help?")
    press(page, "Preview: Have a stay an hour longer")
    submit(page, "Make it so")
    assert advice["before"] == before < 0.1
    assert advice["after"] == tomorrows_chance(team) > 0.9
