import re

import pytest
from playwright.sync_api import expect

from tests.support.builders import HOUR, arrived, assignees, by_id, event, shift, staffed
from tests.support.live import Service
from tests.support.pages import press, row, show, task
from tests.support.processes import until
from worker.service.embedded import free_port
from worker.store import tokens
from worker.store.tokens import Role

pytestmark = pytest.mark.long


def test_the_day_in_plain_words_and_the_viewers_time_zone(page, team):
    show(page, team, *staffed("a", length=4), arrived("urgent", priority=1), *(arrived(f"t{i}") for i in range(4)))
    for text in (
        "The urgent work will get done",
        "1.0 hours are missing",
        "1 h of overtime each",
        "now 14:30",
        "More important work fills",
    ):
        expect(page.get_by_text(text)).to_be_visible()
    page.get_by_role("searchbox").fill("t3")
    expect(page.locator(".task")).to_have_count(1)
    page.goto(team.service.url)
    expect(page.get_by_role("link", name=team.name, exact=True)).to_be_visible()


def test_users_text_stays_text(page, team):
    hostile = "<img src=x onerror=alert(1)>"
    show(
        page,
        team,
        *staffed(hostile),
        event("analyst.updated", id=hostile, name=hostile),
        arrived(hostile, title=hostile),
    )
    page.locator(".task").click()
    expect(page.get_by_role("dialog")).to_contain_text("Has it now")
    expect(page.get_by_role("heading", name=hostile)).to_be_visible()
    expect(page.locator("img")).to_have_count(0)


def test_a_drag_shows_its_effect_and_pins_only_when_confirmed(page, team):
    giver = assignees(show(page, team, *staffed("a", "b"), *(arrived(f"t{i}") for i in range(6))))["t0"]
    taker = ({"a", "b"} - {giver}).pop()
    task(page, "t0").drag_to(row(page, taker).locator(".track"))
    expect(page.get_by_role("dialog")).to_contain_text("chance of finishing everything")
    assert assignees(team.get("plan"))["t0"] == giver

    press(page, "Confirm")
    expect(row(page, taker)).to_contain_text("⚑ t0")
    expect(page.get_by_text(f"pinned t0 to {taker}")).to_be_visible()
    task(page, "t0").click()
    press(page, "Unpin")
    expect(task(page, "t0")).not_to_contain_text("⚑")


def test_a_task_moves_by_keyboard_alone(page, team):
    show(page, team, *staffed("a", "b"), arrived("x", pinned_to="a"))
    task(page, "x").press("Enter")
    page.get_by_role("button", name="Give to b").press("Enter")
    expect(page.get_by_role("button", name="Confirm")).to_be_focused()
    page.keyboard.press("Enter")
    expect(row(page, "b").locator(".task")).to_be_focused()


def test_a_manager_adds_escalates_splits_and_cancels(page, team):
    show(page, team, *staffed("a"))
    expect(row(page, "a")).to_be_visible()
    press(page, "Add task")
    page.get_by_label("Id", exact=True).fill("x")
    press(page, "Add")
    for id_, steps, outcome in (
        ("x", ["Escalate to priority 1"], "made x priority 1"),
        ("x", ["Split…", "Split"], "split x into 2"),
        ("x.2", ["Cancel task…", "Cancel the task"], "cancelled x.2"),
    ):
        task(page, id_).click()
        for step in steps:
            press(page, step)
        expect(page.get_by_text(outcome)).to_be_visible()
    assert [(t["id"], t["priority"]) for t in team.get("problem")["tasks"]] == [("x.1", 1)]


def test_hours_change_after_a_look_at_the_effect_and_later_shifts_are_kept(page, team):
    def hours():
        return by_id(team.get("problem")["analysts"])["a"]["available_seconds"] / HOUR

    show(page, team, *staffed("b"), shift("a", (0, 8), (24, 30)), *(arrived(f"t{i}") for i in range(12)))
    for action, before, after in (("Extend by an hour…", 8, 9), ("Mark absent…", 9, 0)):
        press(page, "a")
        press(page, action)
        expect(page.get_by_text("Nothing has changed yet")).to_be_visible()
        assert hours() == before
        press(page, "Make it so")
        until(lambda expected=after: hours() == expected)
    team.send(event("clock.ticked", 24))
    assert hours() == 6


def test_a_trade_off_sets_the_weights(page, team):
    likes = [
        event("analyst.updated", id=a, efficiency={k: 2}, preference={k: 1})
        for a, k in (("a", "check"), ("b", "short"))
    ]
    tasks = [arrived(f"{k}{i}", type=k, complexity=c) for k, c in (("check", 1), ("short", 6)) for i in range(8)]
    show(page, team, *staffed("a", "b", length=7, move_cost=0, urgency=0, balance=0), *likes, *tasks)
    expect(row(page, "a")).to_be_visible()
    press(page, "Trade-offs")
    page.get_by_role("button", name=re.compile("^Choose")).first.click()
    until(lambda: set(team.get("problem")["settings"]["weights"].values()) != {1})


def test_a_proposal_is_amended_and_the_next_rejected(page, team):
    show(page, team, *staffed("a", "b", review="all"), arrived("x"), arrived("y"))
    press(page, "Amend…")
    page.get_by_label("Who gets y").select_option("")
    press(page, "Approve as amended")
    until(lambda: list(assignees(team.get("plan"))) == ["x"])
    team.send(arrived("z"))
    expect(page.get_by_role("region", name="Proposal")).to_contain_text("z to")
    press(page, "Reject")
    expect(page.get_by_role("region", name="Proposal")).to_have_count(0)


def test_an_analysts_page_on_a_phone(page, team):
    team.send(*staffed("a"), arrived("x", priority=1), arrived("y"))
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(f"{team.service.url}/teams/{team.name}/analysts/a")
    page.get_by_role("button", name="Start").first.click()
    press(page, "Progress")
    press(page, "50%")
    expect(page.get_by_text("50% done")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.get_by_role("button", name="Done").first.click()
    press(page, "It is done")
    expect(page.get_by_role("button", name="Decline")).to_have_count(1)
    press(page, "Decline")
    press(page, "Decline it")
    page.get_by_role("group", name="short").get_by_label("5").check()
    press(page, "Change")
    page.get_by_label("Until").fill("2026-03-02T16:30")
    press(page, "Save")

    expect(page.get_by_text("2 h left")).to_be_visible()
    [analyst], [declined] = (team.get("problem")[part] for part in ("analysts", "tasks"))
    assert (analyst["preference"], len(analyst["done"]), declined["excluded"]) == ({"short": 5}, 1, ["a"])


def test_tokens_sign_in_and_the_board_recovers_from_a_restart(page, tmp_path):
    def sign_in(secret):
        page.get_by_label("Link or token").fill(secret)
        press(page, "Sign in")

    with Service(tmp_path, "--port", free_port()) as service:
        service.team("nav").send(*staffed("a", "b"), arrived("x", pinned_to="a"))
        analyst, manager = (
            tokens.add(service.redis, "nav", *who)[1]
            for who in ([Role.ANALYST, "a"], [Role.MANAGER, None, "Night manager"])
        )
        page.goto(f"{service.url}/teams/nav")
        sign_in("wrong")
        expect(page.get_by_role("alert")).to_contain_text("unknown, expired or revoked")
        sign_in(analyst)
        expect(page.get_by_role("heading", name="My queue")).to_be_visible()
        page.goto(f"{service.url}/teams/nav/analysts/b")
        expect(page.get_by_role("alert")).to_contain_text("only their own queue")
        press(page, "Sign out")
        expect(page.get_by_label("Link or token")).to_be_visible()
        page.goto(f"{service.url}/teams/nav")
        sign_in(manager)
        expect(task(page, "x")).to_be_visible()

        service.popen.terminate()
        expect(page.get_by_text("Stale since")).to_be_visible()
        service.popen.wait()
        service.kill()
        service.start()
        expect(page.get_by_text("● Live")).to_be_visible()
        press(page, "Replan now")
        expect(page.get_by_text("Night manager asked for a search")).to_be_visible()


def test_what_was_not_done_is_shown_with_a_way_to_send_it_again(page, team):
    late_pin = event("task.pinned", id="x", analyst="b")
    opening = [*staffed("a", "b"), arrived("x"), event("task.pinned", 1, id="x", analyst="a")]
    show(page, team, *opening, late_pin, arrived("x"), arrived("x", priority=1))
    panel = page.get_by_label("Not done")
    expect(panel).to_contain_text("2 events had no effect")
    expect(panel).to_contain_text(re.compile("pinned x to b.*a later event, of .* 15:30, has set the pin"))

    panel.get_by_role("button", name="Dismiss", exact=True).first.click()
    expect(panel).to_contain_text("1 event had no effect")
    press(page, "Send again")
    expect(row(page, "b")).to_contain_text("⚑ x")
    expect(panel).to_have_count(0)


def test_an_action_that_has_no_effect_says_so(page, team):
    show(page, team, *staffed("a"), arrived("x"))
    task(page, "x").click()
    team.send(event("task.completed", id="x"))
    press(page, "Escalate to priority 1")
    expect(page.get_by_role("alert")).to_contain_text("Not done: task 'x' was completed")


def test_an_absence_on_the_board_outlasts_the_roster_until_they_are_back(page, team):
    show(page, team, *staffed("a"))
    for step in ("a", "Mark absent…", "Make it so"):
        press(page, step)
    expect(row(page, "a")).to_contain_text("Not in")
    assert team.send(shift("a", (0, 8)))["analysts"][0]["available_seconds"] == 0

    page.goto(f"{team.service.url}/teams/{team.name}/analysts/a")
    press(page, "I am back")
    expect(page.get_by_text("8 h left")).to_be_visible()
