"""Tomorrow's file follows today's."""

import json
from datetime import UTC, datetime

import pytest

from tests.support.builders import assignees, by_id, event
from tests.support.processes import evenhand
from tests.support.sheets import SAMPLES, SheetTeam, workbook_of


def test_only_changed_cells_become_events_and_a_vanished_row_is_closed_on_request():
    team = SheetTeam("people", "02a")
    result = team.take("02b")
    assert (result.changed, result.closed, result.missing) == (["K-3", "K-4", "K-5"], ["K-2"], ["K-1"])
    assert {id_: (task.pinned_to, task.due) for id_, task in team.tasks.items()} == {
        "K-1": (None, None),
        "K-3": ("a2", None),
        "K-4": (None, None),
        "K-5": (None, None),
    }
    assert (len(team.events), team.take("02b").missing, team.events) == (4, ["K-1"], [])
    assert team.take("02b", close_missing=True).closed == ["K-1"]
    assert team.take("02a").reopened == ["K-1", "K-2"]


def test_a_value_that_is_changed_back_is_changed_back():
    assert SheetTeam("04a", "04b", "04a", "04b", "04a").tasks["K-1"].priority == 3


def test_a_new_title_does_not_undo_an_escalation_even_from_another_source():
    team = SheetTeam("04a")
    team.stepped.send(event("task.updated", None, id="K-1", priority=1))
    team.take("04c", source="other")
    team.take("04c")
    assert (team.tasks["K-1"].priority, team.tasks["K-1"].title) == (1, "Stale price (chased)")


def test_a_stale_row_revives_nothing_and_a_new_due_date_does():
    team = SheetTeam("05a")
    team.stepped.send(event("task.completed", None, id="DAILY-1"))
    assert team.take("id,type,due,title\nDAILY-1,price,2035-03-19 17:00,New\n").finished_here == ["DAILY-1"]
    assert (team.events, team.take("05b").reopened) == ([], ["DAILY-1"])
    assert team.tasks["DAILY-1"].due == datetime(2035, 3, 20, 17, tzinfo=UTC).timestamp()


def test_a_status_moves_a_task_only_when_it_changes():
    def with_status(status):
        return f"id,type,status\nx,price,{status}\n"

    team = SheetTeam("people", with_status("Open"), with_status("Waiting on custodian"))
    assert team.tasks["x"].hold.reason == "Waiting on custodian"
    team.take(with_status("In progress"))
    assert team.deferred() == {}
    team.take(with_status("Done"))
    team.stepped.send(event("task.reopened", None, id="x"))
    team.take(with_status("Done"))
    assert "x" in team.tasks


def test_a_column_that_is_left_out_changes_nothing_and_an_emptied_cell_does():
    team = SheetTeam("04b", "id,type\nK-1,price\n")
    assert team.tasks["K-1"].priority == 1
    team.take("id,type,priority,title\nK-1,price,,\n")
    assert (team.tasks["K-1"].priority, team.tasks["K-1"].title) == (2, None)


def test_a_refused_row_is_tried_again():
    sheet = "id,type,requires,pinned_to\nx,price,senior,a1\n"
    team = SheetTeam("people")
    assert team.take(sheet).refused == ["x"]
    team.take("id,qualifications\na1,senior\n")
    assert team.take(sheet).new == ["x"]


def test_a_row_that_a_filter_hides_is_not_missing():
    def draw(tab):
        for row, cells in enumerate([["id", "type"], ["K-1", "price"], ["K-2", "cash"]]):
            tab.write_row(row, 0, cells)
        tab.set_row(2, options={"hidden": True})

    assert SheetTeam("work").take(workbook_of(draw), close_missing=True).closed == []


def test_the_command_says_it_first_and_the_service_keeps_the_sheet_through_an_export(team):
    def send(name, *arguments):
        result = evenhand("send", name, *arguments, "--timezone", "UTC", "--url", team.service.url)
        assert result.returncode == 0, result.stderr
        return result.stdout

    send(team.name, *(SAMPLES / name for name in ("02a-day1.csv", "people.csv", "types.csv")), "--strict")
    copy = team.service.team()
    team.service.admin("import", copy.name, stdin=team.service.admin("export", team.name).stdout).check_returncode()
    said = send(copy.name, SAMPLES / "02b-day2.csv", "--dry-run")
    assert "Tasks: 3 changed, 1 closed, 1 missing, 0 unchanged." in said
    assert "missing: K-1. --close-missing" in said
    assert len(copy.get("problem")["tasks"]) == 5

    [result] = json.loads(send(copy.name, SAMPLES / "02b-day2.csv", "--close-missing", "--json"))["sheets"]
    assert (result["closed"], sorted(by_id(copy.get("problem")["tasks"]))) == (["K-2", "K-1"], ["K-3", "K-4", "K-5"])


@pytest.mark.parametrize("check_was", ["done", "open"])
def test_on_a_daily_sheet_yesterdays_maker_may_check_todays_work(check_was):
    def sheet(work, check):
        return f"id,type,checks,assigned_to,status\nnav,Price,,a,{work}\nreview,Price,nav,b,{check}\n"

    team = SheetTeam("analyst,available hours\na,8\nb,8\n", "type,mean minutes,sd minutes\nPrice,10,1\n")
    for statuses in (("open", "open"), ("done", "open"), ("done", check_was), ("open", "open")):
        team.take(sheet(*statuses))
    plan = team.stepped.send(event("task.completed", None, id="nav", analyst="b"))
    assert assignees(plan) == {"review": "a"}


def test_a_rota_that_finds_someone_by_name_leaves_their_name_and_is_the_same_when_sent_again():
    rota = "name,date,start,end\nMark Okafor,2036-12-27,09:00,17:00\n"
    team = SheetTeam("id,name\nmark,Mark Okafor\n", rota)
    team.take(rota)
    assert ({id_: each.profile.name for id_, each in team.state.analysts.items()}, team.events) == (
        {"mark": "Mark Okafor"},
        [],
    )
