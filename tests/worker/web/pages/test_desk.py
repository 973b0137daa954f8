import pytest
from playwright.sync_api import expect

from tests.support.builders import arrived, assignees, completed, event, progressed, reopened, shift, staffed
from tests.support.pages import finishers, notice, open_desk, open_tasks, press, submit
from tests.support.processes import until

pytestmark = pytest.mark.long


def test_done_is_safe_from_a_double_tap_feeds_learning_and_can_be_undone(page, team):
    team.send(
        *staffed("a", learning=True), arrived("x"), arrived("y"), progressed("x", "a"), event("clock.ticked", 0.5)
    )
    open_desk(page, team, "a")
    page.get_by_role("button", name="Done").first.dblclick()
    expect(page.get_by_label("Minutes that you spent")).to_have_value("30")
    assert set(open_tasks(team)) == {"x", "y"}

    page.get_by_label("Yes").check()
    page.get_by_role("button", name="It is done").dblclick()
    expect(page.get_by_text("1 task done this shift")).to_be_visible()
    assert set(open_tasks(team)) == {"y"}
    learned = team.get("learned")["task_types"]["check"]
    assert learned["in_force"]["mean_seconds"] < learned["configured"]["mean_seconds"]
    assert learned["in_force"]["precision"] > learned["configured"]["precision"]

    press(page, "Undo")
    expect(page.get_by_text("Nothing is done yet")).to_be_visible()
    expect(page.get_by_role("heading", name="▶ x")).to_be_visible()


def test_an_incident_is_shown_as_one_and_is_finished_and_undone_together(page, team):
    team.send(*staffed("a"), *(arrived(id_, incident="<b>stale</b>") for id_ in "xyz"), arrived("other"))
    open_desk(page, team, "a")
    expect(page.get_by_role("heading", level=3)).to_have_text(["x", "other"])
    page.get_by_text("2 more tasks with the same cause").click()
    team.send(progressed("x", "a"))
    expect(page.get_by_role("heading", level=3)).to_have_text(["▶ x", "y", "z", "other"])
    expect(page.get_by_text("Incident <b>stale</b>.").first).to_be_visible()

    press(page, "All 3 are done")
    submit(page, "They are done")
    expect(page.get_by_text("3 tasks done this shift")).to_be_visible()
    assert set(open_tasks(team)) == {"other"}
    press(page, "Undo")
    until(lambda: len(open_tasks(team)) == 4)


def finish(page, minutes):
    press(page, "Done")
    page.get_by_label("Minutes that you spent").fill(minutes)
    submit(page, "It is done")


def correct(page, minutes):
    press(page, "Correct time of x")
    page.get_by_label("Minutes that you spent").fill(minutes)
    press(page, "Save")


def learned_seconds(team):
    return team.get("learned")["task_types"]["check"]["in_force"]["mean_seconds"]


def test_minutes_have_a_limit_and_a_correction_replaces_them(page, team):
    team.send(*staffed("a", learning=True), arrived("x"))
    open_desk(page, team, "a")
    press(page, "Done")
    page.get_by_label("Minutes that you spent").fill("1800")
    press(page, "It is done")
    expect(notice(page)).to_contain_text("That is over 24 h")
    assert "x" in open_tasks(team)
    press(page, "Close")

    finish(page, "90")
    assert learned_seconds(team) > 3600
    expect(page.get_by_label("My day")).to_contain_text("took 1 h 30 min")
    press(page, "Correct time of x")
    expect(page.get_by_label("Minutes that you spent")).to_have_value("90")
    press(page, "Close")
    correct(page, "40")
    expect(page.get_by_label("My day")).to_contain_text("took 40 min")
    assert learned_seconds(team) < 3600


def test_a_done_that_someone_else_got_to_first_closes_its_dialog_and_names_them(page, team):
    team.send(*staffed("a", "b"), event("analyst.updated", id="b", name="Ben"), arrived("x", pinned_to="a"))
    open_desk(page, team, "a")
    press(page, "Done")
    team.send(completed("x", "b"))
    submit(page, "It is done")
    expect(notice(page)).to_contain_text("by 'Ben', so it counts for them")


def test_a_correction_does_not_close_a_task_that_was_reopened(page, team):
    team.send(*staffed("a"), arrived("x"), completed("x", "a"))
    open_desk(page, team, "a")
    press(page, "Correct time of x")
    team.send(reopened("x"))
    page.get_by_label("Minutes that you spent").fill("40")
    press(page, "Save")
    expect(notice(page)).to_contain_text("x is open again")
    expect(page.get_by_role("button", name="Correct time")).to_have_count(0)
    assert "x" in open_tasks(team)


def test_a_done_from_this_browser_is_taken_back_whole_after_a_correction_and_a_reload(page, team):
    team.send(*staffed("a", learning=True), arrived("x"), progressed("x", "a", 0.5))
    open_desk(page, team, "a")
    finish(page, "90")
    correct(page, "40")
    expect(notice(page)).to_contain_text("x took 40 min")
    page.reload()
    press(page, "Take back x")
    expect(notice(page)).to_have_text("Undone: x is done")
    assert (open_tasks(team)["x"]["progress"], team.get("learned")["task_types"]) == (0.5, {})
    expect(page.get_by_role("button", name="Undo last")).to_be_disabled()


def test_a_done_from_elsewhere_is_taken_back_within_the_hour(page, team):
    team.send(*staffed("a"), arrived("old"), arrived("x"), completed("old", "a"), completed("x", "a", 2))
    open_desk(page, team, "a")
    press(page, "Take back x")
    expect(notice(page)).to_contain_text("x is open again")
    assert finishers(team) == {"old": "a"}
    expect(page.get_by_role("button", name="Take back")).to_have_count(0)


def left_with_a_task(page, team):
    team.send(
        *staffed("b"), shift("a", (0, 1)), arrived("x"), progressed("x", "a", 0.1, 0.9), event("clock.ticked", 1.1)
    )
    open_desk(page, team, "a")
    expect(page.get_by_text("Your time ran out with this in hand")).to_be_visible()


def test_at_the_shifts_end_they_may_stay_longer(page, team):
    left_with_a_task(page, team)
    press(page, "Stay longer")
    submit(page, "1 h")
    expect(page.get_by_text("1 h left")).to_be_visible()
    assert assignees(team.checked_plan()) == {"x": "a"}


def test_or_hand_over_with_their_progress(page, team):
    left_with_a_task(page, team)
    press(page, "Hand over")
    submit(page, "75%")
    expect(page.get_by_text("Nothing is waiting for you")).to_be_visible()
    assert assignees(team.checked_plan()) == {"x": "b"}
    assert open_tasks(team)["x"]["progress"] == 0.75


def test_a_break_takes_its_time_out_of_the_shift(page, team):
    team.send(*staffed("a"))
    open_desk(page, team, "a")
    press(page, "Take a break")
    submit(page, "30 min")
    until(lambda: team.get("problem")["analysts"][0]["available_seconds"] == 7.5 * 3600)
    expect(page.get_by_role("button", name="I am back")).to_be_visible()


def test_a_task_that_is_held_before_it_is_started_stays_on_the_page_until_resumed(page, team):
    team.send(*staffed("a"), arrived("first"), progressed("first", "a"), arrived("x"))
    open_desk(page, team, "a")
    page.locator('[data-key="hold:x"]').click()
    page.get_by_label("What does it wait for?").fill("Custodian")
    submit(page, "Hold it")
    expect(page.get_by_label("My queue")).to_contain_text("on hold: Custodian")
    press(page, "Resume")
    expect(page.get_by_role("button", name="Start")).to_be_visible()


def test_a_rating_that_was_not_saved_is_not_shown(page, team):
    team.send(*staffed("a"), event("analyst.updated", id="a", preference={"check": 2}))
    open_desk(page, team, "a")
    page.route("**/events*", lambda route: route.abort(), times=1)
    ratings = page.get_by_role("group", name="check")
    ratings.get_by_label("5").click()
    expect(notice(page)).to_contain_text("did not confirm")
    expect(ratings.get_by_label("2")).to_be_checked()

    ratings.get_by_label("5").click()
    expect(notice(page)).to_contain_text("Your rating is saved")
    expect(ratings.get_by_label("5")).to_be_checked()


def test_a_pinned_task_is_not_handed_over_even_from_a_dialog_that_was_open(page, team):
    left_with_a_task(page, team)
    press(page, "Hand over")
    team.send(event("task.pinned", 1.1, id="x", analyst="a"))
    press(page, "75%")
    expect(notice(page)).to_contain_text("only a manager can give it to someone else")
    press(page, "Close")
    expect(page.get_by_label("My queue")).to_contain_text("only a manager can give it to someone else")
    expect(page.get_by_role("button", name="Hand over")).to_have_count(0)

    press(page, "Progress")
    submit(page, "50%")
    expect(page.get_by_label("My queue")).to_contain_text("50% done")
    assert (open_tasks(team)["x"]["pinned_to"], assignees(team.checked_plan())) == ("a", {})
