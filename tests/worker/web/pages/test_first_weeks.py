"""From an empty service to the second week, with a browser alone."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.support.live import Service
from tests.support.pages import drop, go_to, press, row, serious_faults, submit, task

WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
EXPORT = """Issue key,Summary,Issue Type,Status,Priority,Wanted
NAV-1,Price moved 12%,Pricing,To Do,Highest,{due}
NAV-2,Stale price,Pricing,To Do,Medium,
NAV-3,Missing price,Pricing,To Do,Medium,
NAV-4,Last month's,Pricing,Done,Highest,
"""


@pytest.fixture
def timezone():
    """One where it is about 10:00, since the team is on the wall clock."""
    offset = (10 - datetime.now(ZoneInfo("UTC")).hour + 12) % 24 - 12
    return f"Etc/GMT{-offset:+}"


def set_up(page, today):
    page.get_by_label("Its name").fill("NAV oversight")
    press(page, "Start")
    page.get_by_role("link", name="Kinds of work").click()
    press(page, "Add a type")
    page.get_by_label("Name").fill("Pricing")
    page.get_by_label("Minutes that one usually takes").fill("40")
    submit(page, "Save")

    go_to(page, "People")
    for name in ("Ana", "Ben"):
        press(page, "Add a person")
        page.get_by_label("Name").fill(name)
        for weekday in WEEKDAYS:
            page.get_by_label(weekday).fill("9-17")
        submit(page, "Add")

    drop(page, "jira.csv", EXPORT.format(due=f"{today} 15:00"))
    page.get_by_label("Read Wanted as").select_option("Due date")
    expect(page.get_by_label("Read Wanted as")).to_have_value("due")
    expect(page.locator("[aria-busy=true]")).to_have_count(0)
    expect(page.get_by_text("3 new")).to_be_visible()
    assert not serious_faults(page)
    press(page, "Confirm")
    page.get_by_role("link", name="See the plan").click()
    task(page, "NAV-1").click()
    expect(page.get_by_role("dialog")).to_contain_text("due 15:00")
    press(page, "Close")
    expect(page.locator(".task")).to_have_count(3)


def invite(page, name):
    go_to(page, "People")
    press(page, f"Invite {name}")
    press(page, "Go on")
    expect(page.get_by_role("img", name="A QR code of their link")).to_be_visible()
    link = page.get_by_label("Their link", exact=True).input_value()
    press(page, "Close")
    return link


def work(phone):
    phone.get_by_role("button", name="Start").first.click()
    expect(phone.get_by_role("button", name="Progress")).to_be_visible()
    phone.get_by_role("button", name="Done").first.click()
    submit(phone, "It is done")
    expect(phone.get_by_text("1 task done this shift")).to_be_visible()


def call_in_sick(page, name):
    go_to(page, "Today")
    for step in (name, "Mark absent…", "Make it so"):
        press(page, step)
    expect(row(page, name)).to_contain_text("Not in")


def take_next_weeks_rota(page, today):
    monday = today + timedelta(days=7 - today.weekday())
    drop(page, "rota.csv", f"Name,{monday},{monday + timedelta(days=1)}\nAna,06:00-14:00,OFF\nBen,OFF,12:00-20:00\n")
    press(page, "Confirm")
    expect(page.get_by_role("link", name="See the plan")).to_be_visible()
    go_to(page, "Week")
    expect(page.get_by_role("button", name="away")).to_have_count(1)
    press(page, "Next week")
    ana = page.get_by_role("row").filter(has_text="Ana").get_by_role("button")
    expect(ana).to_have_text(["Ana", "06:00–14:00", "Off", *["09:00–17:00"] * 5])


@pytest.mark.long
def test_set_up_a_day_a_sick_call_and_next_weeks_rota(page, browser, timezone, tmp_path):
    today = datetime.now(ZoneInfo(timezone)).date()
    with Service(tmp_path) as service, browser.new_context(timezone_id=timezone) as elsewhere:
        page.goto(service.url)
        set_up(page, today)
        phone = elsewhere.new_page()
        phone.goto(invite(page, "Ana"))
        work(phone)
        assert "token" not in phone.url

        call_in_sick(page, "Ben")
        expect(row(page, "Ana").locator(".task")).to_have_count(2)
        expect(phone.get_by_role("button", name="Done")).to_have_count(2)
        take_next_weeks_rota(page, today)

        go_to(page, "Access")
        press(page, "Revoke Ana")
        submit(page, "Revoke it")
        expect(phone.get_by_text("Ask your manager for a new one")).to_be_visible()
