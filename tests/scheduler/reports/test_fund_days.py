"""A fund's day has its own cut-off and outcome, and a miss stays a miss."""

import pytest

from scheduler.forecast.fund_forecasts import groups_of
from scheduler.forecast.shift_forecast import ShiftForecast
from shared.report import Report
from tests.support.builders import (
    HOUR,
    arrived,
    at,
    by_id,
    completed,
    cut_off,
    deferred,
    event,
    reopened,
    staffed,
    tick,
)
from tests.support.recorded import RecordedTeam
from worker.files.output.report_files import report_rows


def fund(*events):
    return RecordedTeam(*staffed("a", length=60), cut_off("F", 3), arrived("x", group="F"), *events)


def cut_offs(team, day=0):
    return [(each["due"][11:16], each["met"]) for group in team.report(day)["groups"] for each in group["cut_offs"]]


def hours_until_due(team):
    return {id_: task["due_in_seconds"] / HOUR for id_, task in by_id(team.problem()["tasks"]).items()}


def test_tomorrows_cut_off_leaves_todays_miss():
    team = fund(arrived("late-comer", 5, group="F"))
    assert "(1) keep the cut-off that they missed" in team.outcome(cut_off("F", 27, hours=6)).reason
    assert hours_until_due(team) == {"x": -3, "late-comer": 21}
    [shown] = groups_of(ShiftForecast(team.mirror, team.state.now))
    assert (shown.open, shown.left_over) == (2, 1)

    team.send(completed("late-comer", "a", 25), tick(28))
    assert (team.report()["missed_due"], team.report(1)["missed_due"]) == (1, 0)
    assert (cut_offs(team), cut_offs(team, 1)) == ([("12:00", False)], [("12:00", True)])
    assert team.trends()[0]["cut_offs_met"] == 0.5


@pytest.mark.parametrize("moved_at", [2, 3.5])
def test_a_moved_cut_off_is_one_day_with_both_times(moved_at):
    team = fund(arrived("y", group="F"), completed("y", "a", 1))
    team.send(cut_off("F", 5, hours=moved_at), completed("x", "a", 4), tick(6))
    [only] = team.report()["groups"][0]["cut_offs"]
    assert (only["due"][11:16], only["earlier"][0][11:16], only["met"]) == ("14:00", "12:00", True)
    assert (only["extended"] and only["extended"][11:16]) == {2: None, 3.5: "12:30"}[moved_at]
    assert (team.report()["missed_due"], team.trends()[0]["cut_offs_met"]) == (0, 1)


def test_work_that_comes_after_a_cut_off_does_not_rewrite_its_outcome():
    team = fund(completed("x", "a", 1), tick(3.5))
    assert cut_offs(team) == [("12:00", True)]
    team.send(arrived("y", 4, group="F"), reopened("x", 4), tick(5))
    assert (cut_offs(team), team.report()["missed_due"]) == ([("12:00", True)], 0)


@pytest.mark.parametrize(
    "later",
    [
        cut_off("F", None, hours=4),
        event("group.removed", 4, id="F"),
        event("task.updated", 4, id="x", due=at(30)),
        event("task.updated", 4, id="x", group=None),
        event("task.cancelled", 4, id="x"),
        event("task.split", 4, id="x", parts=2),
    ],
    ids=lambda later: f"{later['type']} {list(later['data'])}",
)
def test_nothing_later_erases_a_miss(later):
    team = fund(later, tick(5))
    assert team.report()["missed_due"] == later["data"].get("parts", 1)
    assert team.trends()[0]["cut_offs_met"] == 0


def test_a_tasks_own_missed_due_time_outlasts_the_next_one():
    team = RecordedTeam(*staffed("a"), arrived("x", due=at(1)), event("task.updated", 24, id="x", due=at(27)))
    team.send(completed("x", "a", 25))
    assert (team.report()["missed_due"], team.report(1)["missed_due"]) == (1, 0)
    assert team.trends()[0]["due_times_met"] == 0.5


def test_a_task_with_an_earlier_time_of_its_own_is_no_second_cut_off():
    team = fund(arrived("y", group="F", due=at(1)), completed("x", "a", 1), completed("y", "a", 2), tick(4))
    assert (team.report()["missed_due"], team.trends()[0]["cut_offs_met"]) == (1, 1)


def test_a_removed_funds_tasks_keep_their_due_times_and_rules():
    team = fund(event("group.updated", id="F", name="Bond", requires=["senior"]))
    plan = team.send(event("group.removed", 1, id="F"))
    assert (hours_until_due(team), deferred(plan)) == ({"x": 2}, {"x": "not_permitted"})
    assert groups_of(ShiftForecast(team.mirror, team.state.now)) == []
    assert team.report()["groups"][0]["name"] == "Bond"
    assert team.outcome(event("group.updated", 0.5, id="F", name="Late")).name == "ignored"
    assert "there is no group 'G'" in team.outcome(event("group.removed", 1, id="G")).reason
    assert deferred(team.send(cut_off("F", 7, hours=2), arrived("y", 2, group="F")))["y"] == "not_permitted"


def test_clearing_a_due_time_that_is_the_funds_says_so():
    team = fund()
    outcome = team.outcome(event("task.updated", id="x", due=None))
    assert (outcome.name, "its fund's cut-off" in outcome.reason) == ("ignored", True)

    team.send(event("task.updated", id="x", due=at(7)))
    outcome = team.outcome(event("task.updated", id="x", due=None))
    assert (outcome.name, "its fund's cut-off" in outcome.reason, hours_until_due(team)) == ("applied", True, {"x": 3})


def test_a_done_that_is_taken_back_after_the_next_cut_off_is_sent_misses_its_own_day():
    team = fund(completed("x", "a", 2.9), cut_off("F", 27, hours=3.1), reopened("x", 3.2, analyst="a"))
    assert hours_until_due(team) == {"x": pytest.approx(-0.2)}
    assert cut_offs(team) == [("12:00", False)]


def test_a_report_has_its_cut_offs_in_a_spreadsheet_and_says_who_made_and_checked_what():
    team = fund(arrived("check", group="F", checks="x"), completed("x", "a", 1), completed("check", "a", 4))
    report = team.report(zone="Europe/Paris")
    assert [(each["work"], each["analyst"], each["makers"]) for each in report["checks"]] == [("x", "a", ["a"])]
    assert [(each["task"], each["reason"]) for each in report["breaches"]] == [
        ("check", "they worked on x, which it checks")
    ]
    headings, _, row, _ = report_rows(Report.model_validate(report))
    cells = dict(zip(headings, row, strict=True))
    assert (cells["cut_off"], cells["cut_off_outcome"]) == ("2026-03-02 13:00", "missed")
