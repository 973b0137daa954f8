from playwright.sync_api import expect

from tests.support.builders import arrived, assignees, by_id, event, progressed, shift, staffed
from tests.support.pages import open_desk, press, submit
from tests.support.processes import until


def open_tasks(team):
    return by_id(team.get("problem")["tasks"])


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
