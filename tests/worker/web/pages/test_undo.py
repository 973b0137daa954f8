import re

import pytest
from playwright.sync_api import expect

from tests.support.builders import arrived, deferred, event, staffed, tick
from tests.support.live import Service
from tests.support.pages import (
    drop,
    lose_next_reply,
    notice,
    open_tasks,
    press,
    serious_faults,
    show,
    submit,
    task,
)
from worker.store import tokens
from worker.store.tokens import Role

TASKS = "id,type,priority\nx,check,2\ny,check,3\n"


def escalate(page, id_):
    task(page, id_).click()
    submit(page, "Escalate to priority 1")


def priorities(team):
    return {id_: task["priority"] for id_, task in open_tasks(team).items()}


def undo_last(page):
    return page.get_by_role("button", name="Undo last")


def test_undo_last_outlasts_a_lost_reply_and_a_reload(page, team):
    show(page, team, *staffed("a"), arrived("x"), arrived("y"))
    escalate(page, "x")
    lose_next_reply(page, "events")
    task(page, "y").click()
    press(page, "Escalate to priority 1")
    expect(notice(page)).to_contain_text("may have been done or not")
    assert priorities(team) == {"x": 1, "y": 1}

    page.reload()
    for id_, left in (("y", {"x": 1, "y": 2}), ("x", {"x": 2, "y": 2})):
        undo_last(page).click()
        expect(notice(page)).to_have_text(f"Undone: {id_} is now priority 1")
        assert priorities(team) == left
    expect(undo_last(page)).to_be_disabled()


@pytest.mark.long
def test_an_undo_whose_reply_is_lost_does_not_go_on_to_the_action_before(page, team):
    show(page, team, *staffed("a"), arrived("x"), arrived("y"))
    escalate(page, "x")
    escalate(page, "y")
    lose_next_reply(page, "events")
    undo_last(page).click()
    expect(notice(page)).to_contain_text("cannot be reached")
    undo_last(page).click()
    expect(notice(page)).to_contain_text("it is undone already")
    assert priorities(team) == {"x": 1, "y": 2}


@pytest.mark.long
def test_what_had_no_effect_is_not_offered_and_what_never_arrived_says_so(page, team):
    show(page, team, *staffed("a"), arrived("x"), arrived("y"))
    press(page, "Replan now")
    expect(notice(page)).to_contain_text("Searching")
    task(page, "x").click()
    team.send(event("task.completed", id="x"))
    press(page, "Escalate to priority 1")
    expect(notice(page)).to_contain_text("Not done")
    press(page, "Close")
    expect(undo_last(page)).to_be_disabled()

    page.route("**/events*", lambda route: route.abort(), times=1)
    task(page, "y").click()
    press(page, "Escalate to priority 1")
    expect(notice(page)).to_contain_text("may have been done or not")
    press(page, "Close")
    undo_last(page).click()
    expect(notice(page)).to_contain_text("Could not undo “y is now priority 1”: it never took effect")
    expect(page.get_by_label("Not done")).to_contain_text("asked to undo something that Evenhand does not know of")
    expect(page.get_by_text("evenhand-board")).to_have_count(0)


@pytest.mark.long
def test_an_undo_says_what_stayed_or_why_it_did_nothing(page, team):
    show(page, team, *staffed("a"), arrived("x"), arrived("y"), arrived("z"))
    escalate(page, "z")
    escalate(page, "y")
    task(page, "x").click()
    press(page, "Edit…")
    page.get_by_label("Title").fill("Mine")
    page.get_by_label("Priority (1 is").fill("1")
    submit(page, "Save")
    team.send(event("task.updated", 0.1, id="x", priority=3), event("task.updated", 0.1, id="y", priority=3))

    undo_last(page).click()
    expect(notice(page)).to_have_text(re.compile("^Partly undone: x is changed. But .* stay: the priority of task 'x'"))
    assert open_tasks(team)["x"].get("title") is None
    expect(page.get_by_label("Recent changes")).to_contain_text(
        "made x priority 1 and changed its title (partly undone)"
    )
    undo_last(page).click()
    expect(notice(page)).to_have_text(re.compile("^Could not undo .* changed since: the priority of task 'y'"))
    assert priorities(team) == {"x": 3, "y": 3, "z": 1}

    team.send(tick(1.5))
    undo_last(page).click()
    expect(notice(page)).to_have_text("Could not undo “z is now priority 1”: it is over an hour old.")
    expect(page.get_by_role("button", name="Undo: made z")).to_have_count(0)
    assert priorities(team)["z"] == 1


@pytest.mark.long
def test_an_undo_and_recent_changes_have_the_same_words_for_a_field(page, team):
    show(page, team, *staffed("a"), arrived("the due of group"), arrived("y"), arrived("z"))
    task(page, "the due of group").click()
    press(page, "Edit…")
    page.get_by_label("Fund (optional)").fill("F")
    page.get_by_label("After these tasks").fill("y")
    submit(page, "Save")
    expect(page.get_by_label("Recent changes")).to_contain_text("changed the fund, prerequisites of the due of group")

    team.send(event("task.updated", 0.1, id="the due of group", group="G", after=["z"]))
    undo_last(page).click()
    expect(notice(page)).to_contain_text("the fund of task 'the due of group'")
    expect(notice(page)).to_contain_text("the prerequisites of task 'the due of group'")


@pytest.mark.long
def test_a_file_confirmed_twice_is_undone_as_one_and_can_be_sent_again(page, team):
    show(page, team, *staffed("a"))
    drop(page, "tasks.csv", TASKS)
    expect(page.get_by_text("2 new")).to_be_visible()
    lose_next_reply(page, "sheets/upload")
    press(page, "Confirm")
    expect(notice(page)).to_contain_text("No answer came")
    press(page, "Confirm")
    expect(notice(page)).to_have_text(re.compile("^tasks.csv taken in"))
    assert set(open_tasks(team)) == {"x", "y"}

    page.reload()
    undo_last(page).click()
    expect(notice(page)).to_have_text("Undone: tasks.csv taken in")
    expect(undo_last(page)).to_be_disabled()
    assert open_tasks(team) == {}

    drop(page, "tasks.csv", TASKS)
    press(page, "Confirm")
    expect(notice(page)).to_have_text(re.compile("^tasks.csv taken in"))
    assert set(open_tasks(team)) == {"x", "y"}


@pytest.mark.long
def test_a_manager_undoes_anothers_bulk_action_from_further_back(page, team):
    holds = [event("task.held", id=id_) | {"undoid": "both"} for id_ in ("x", "y")]
    since = [event("task.updated", id="z", title=str(number)) for number in range(30)]
    show(page, team, *staffed("a"), arrived("x"), arrived("y"), arrived("z"), *holds, *since)
    press(page, "Show earlier")
    press(page, "Undo: put x on hold; put y on hold")
    expect(page.get_by_role("dialog")).to_contain_text("the whole action: all 2 changes")
    press(page, "Undo it")
    recent = page.get_by_label("Recent changes")
    expect(recent).to_contain_text("The board undid: put x on hold; put y on hold")
    expect(recent).to_contain_text("test put x on hold; put y on hold (undone)")
    expect(recent.get_by_role("button", name="Undo: put x")).to_have_count(0)
    assert deferred(team.checked_plan()) == {}
    assert serious_faults(page) == []


@pytest.mark.long
def test_recent_changes_says_that_a_whole_file_goes_back(page, team):
    show(page, team, *staffed("a"))
    drop(page, "rota.csv", "Name,2026-03-02\nAna,14:00-22:00\nBen,14:00-22:00\n")
    press(page, "Confirm")
    page.get_by_role("link", name="See the plan").click()
    page.get_by_role("listitem").filter(has_text="A spreadsheet").get_by_role("button").click()
    expect(page.get_by_role("dialog")).to_contain_text("the whole file")
    press(page, "Undo it")
    expect(notice(page)).to_contain_text("Undone")
    expect(undo_last(page)).to_be_disabled()
    assert [analyst["id"] for analyst in team.get("problem")["analysts"]] == ["a"]


@pytest.mark.long
def test_each_person_in_a_browser_undoes_their_own(page, tmp_path):
    def sign_in(secret):
        page.goto("about:blank")
        page.goto(f"{service.url}/teams/nav/analysts/a#token={secret}")

    with Service(tmp_path) as service:
        team = service.team("nav")
        team.send(*staffed("a"), arrived("x"))
        analyst = tokens.add(service.redis, "nav", Role.ANALYST, "a")[1]
        manager = tokens.add(service.redis, "nav", Role.MANAGER)[1]
        sign_in(analyst)
        press(page, "Start")
        expect(page.get_by_role("heading", name="▶ x")).to_be_visible()
        sign_in(manager)
        expect(undo_last(page)).to_be_disabled()
        sign_in(analyst)
        undo_last(page).click()
        expect(notice(page)).to_have_text("Undone: Started x")
        expect(page.get_by_role("button", name="Start")).to_be_visible()
