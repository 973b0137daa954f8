import re

import pytest
from playwright.sync_api import expect

from tests.support.builders import arrived, cut_off, event, progressed, staffed
from tests.support.pages import press, row, serious_faults, show, submit, task

pytestmark = pytest.mark.long


def fund_with_a_check(due, **settings):
    work = [arrived("x", group="F"), progressed("x", "a"), arrived("check", group="F", checks="x")]
    return [*staffed("a", "b", **settings), cut_off("F", due), *work]


def test_no_tick_stands_over_a_fund_at_risk_and_its_headline_has_the_tables_figure(page, team):
    show(page, team, *fund_with_a_check(6))
    headlines = page.get_by_role("region", name="How the day stands")
    expect(headlines).to_contain_text("✓")
    team.send(cut_off("F", 2))
    expect(headlines).to_contain_text("1 fund is at risk")
    expect(headlines).not_to_contain_text("✓")
    figure = re.search(r"F (\d+%)", headlines.inner_text())[1]
    expect(page.get_by_role("region", name="Funds")).to_contain_text(figure)


def test_blocked_work_is_drawn_as_expected_and_can_be_opened(page, team):
    show(page, team, *fund_with_a_check(6))
    expected = row(page, "b").get_by_role("button", name="Expected, not ready yet: check")
    expect(expected).to_be_visible()
    assert serious_faults(page) == []
    expected.press("Enter")
    expect(page.get_by_role("dialog", name="check")).to_contain_text("waits for x")


def test_a_what_if_gives_the_funds_chance_that_the_board_then_shows(page, team):
    show(page, team, *fund_with_a_check(6))
    press(page, "b")
    press(page, "Mark absent…")
    cells = page.get_by_role("dialog").get_by_role("row").filter(has_text="points").get_by_role("cell")
    expect(cells).to_have_text(["F", "100%", "0%", "−100 points"])
    assert serious_faults(page) == []
    submit(page, "Make it so")
    expect(page.get_by_text("Chance of making the cut-off: F 0%.")).to_be_visible()


def test_a_what_if_says_what_would_wait_for_review(page, team):
    show(page, team, *staffed("a", "b"), arrived("x"), arrived("y"))
    team.send(event("team.configured", settings={"review": "all"}))
    press(page, "b")
    press(page, "Mark absent…")
    expect(page.get_by_role("dialog")).to_contain_text("1 task would move only if you then approve")


def test_a_moves_preview_gives_the_funds_chance(page, team):
    busy = [arrived("long", complexity=4), progressed("long", "b")]
    show(page, team, *staffed("a", "b"), *busy, cut_off("F", 3), arrived("x", group="F"))
    task(page, "x").click()
    press(page, "Give to b")
    cells = page.get_by_role("dialog", name="Give x to b?").get_by_role("cell")
    expect(cells).to_have_text(["F", "100%", "0%", "−100 points"])


@pytest.mark.parametrize("typed", [" ann lee ", "A"])
def test_someone_on_the_team_cannot_join_it_again_under_their_name(page, team, typed):
    show(page, team, *staffed("a"), event("analyst.updated", id="a", name="Ann Lee"))
    press(page, "What if…")
    page.get_by_label("Name", exact=True).fill(typed)
    press(page, "See the effect")
    expect(page.get_by_role("alert")).to_contain_text("Ann Lee is on the team already")
