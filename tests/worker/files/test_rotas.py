"""Rotas as people draw them."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from shared.errors import BadInput
from tests.support.builders import HOUR, event
from tests.support.sheets import IN_UTC, SAMPLES, SheetTeam, workbook_of
from worker.files.problem_sheets import read_problem
from worker.files.tables.dialect import Dialect

LONDON = ZoneInfo("Europe/London")


def two_row_header(tab):
    tab.merge_range(0, 0, 1, 0, "Name")
    for column, day in ((1, "Mon 19 Mar 2035"), (3, "Tue 20 Mar 2035")):
        tab.merge_range(0, column, 0, column + 1, day)
        tab.write_row(1, column, ["Start", "End"])
    tab.write_row(2, 0, ["Desk one", 0.375, 17 / 24, "OFF"])
    tab.write_row(3, 0, ["Desk two", "", "", 0.5, 20 / 24])


# In each, Desk one works 09:00 to 17:00 on the 19th, and Desk two 12:00 to 20:00 on the 20th.
ROTAS = {
    "people by days": "12a",
    "the name last": "20/03/2035,19/03/2035,Name\nOFF,09:00-17:00,Desk one\n12:00-20:00,OFF,Desk two\n",
    "days by people": "Date,Desk one,Desk two\n19/03/2035,09:00–17:00,OFF\n20/03/2035,,12:00–20:00\n",
    "days by people, with weekdays": ",,Desk one,Desk two\nMon,2035-03-19,9-5,-\nTue,2035-03-20,Holiday,12-8pm\n",
    "start and end under each day": ",19/03/2035,,20/03/2035,\nName,Start,End,Start,End\n"
    "Desk one,09:00,17:00,OFF,\nDesk two,,,12:00,20:00\n",
    "the same, merged in a workbook": workbook_of(two_row_header),
    "weekdays under a title": "Week commencing 19 March 2035\n\nStaff,Monday,Tuesday,Total hours\nOperations,,,\n"
    "Desk one,9am-5pm,A/L,8\nDesk two,RD,1200-2000,8\nCover,1,1,\n",
    "weekdays above dates": "Rota for March 2035\nName,Team,Mon,Tue\n,,19/3,20/3\nDesk one,Ops,9.00 - 17.00,\n"
    "Desk two,Ops,,12 to 20\n",
    "codes with a key": "Name,2035-03-19,2035-03-20\nDesk one,D,OFF\nDesk two,OFF,L\n\nD,09:00-17:00\n"
    "Key: L = 12:00-20:00\n",
    "a month's days": "March 2035\nName,"
    + ",".join(map(str, range(14, 22)))
    + "\nDesk one,,,,,,09:00-17:00,,\nDesk two,,,,,,,12:00-20:00,\n",
    "a week above another": "Name,18/03/2035,19/03/2035\nDesk one,OFF,09:00-17:00\nName,20/03/2035,21/03/2035\n"
    "Desk two,12:00-20:00,OFF\n",
    "a list of shifts": "First name,Last name,Date,Shift\nDesk,one,2035-03-19,Day 09:00-17:00\n"
    "Desk,two,2035-03-20,12:00-20:00\n",
    "a list with bare hours": "Employee,Day,Date,In,Out\nDesk one,Mon,2035-03-19,9,5\n"
    "Desk two,Tue,2035-03-20,1200,2000\n",
}


@pytest.mark.parametrize("drawing", ROTAS)
@pytest.mark.parametrize("staff", [[], ['id,name\nd1,Desk one\nd2,"Two, Desk"\n']], ids=["new", "known by name"])
def test_a_rota_loads_as_it_is_drawn(drawing, staff):
    team = SheetTeam(*staff, ROTAS[drawing])
    one, two = ("d1", "d2") if staff else ("Desk one", "Desk two")
    assert {id_: team.hours(id_) for id_ in team.state.analysts} == {one: ["19 09:00-17:00"], two: ["20 12:00-20:00"]}


@pytest.mark.parametrize(
    ("sheet", "hours"),
    [
        ("12c", ["19 09:00-17:00"]),
        ("35", ["19 09:00-17:00"]),
        ("14b", ["19 09:00-12:00", "19 13:00-17:00"]),
        ("14c", ["19 09:00-17:00"]),
        ("id,date,start,end,Lunch\na1,2035-03-19,09:00,17:00,30\n", ["19 09:00-12:45", "19 13:15-17:00"]),
        (
            "id,date,start,end,Break start,Break end\na1,2035-03-19,09:00,17:00,13:00,14:00\n",
            ["19 09:00-13:00", "19 14:00-17:00"],
        ),
        ("id,2035-03-19\na1,09:00-17:00 (lunch 12:00-13:00)\n", ["19 09:00-12:00", "19 13:00-17:00"]),
        ("id,date,start,end,breaks\na1,2035-03-19,22:00,06:00,02:00-02:30\n", ["19 22:00-02:00", "20 02:30-06:00"]),
    ],
)
def test_one_persons_hours(sheet, hours):
    team = SheetTeam(sheet)
    assert (team.hours("a1"), team.stepped.problem()["analysts"][0]["available_seconds"]) == (hours, 0)


def test_a_usual_week_becomes_a_pattern_that_follows_the_clocks():
    team = SheetTeam()
    team.take("Name,Mon,Tue,Wed\nDesk one,09:00-17:00,OFF,\n", Dialect(LONDON))
    assert team.hours("Desk one") == ["19 09:00-17:00", "26 08:00-16:00", "02 08:00-16:00"]


def test_an_unknown_code_is_named_and_can_be_explained():
    sheet = "Name,2035-03-19,2035-03-20,2035-03-21\nDesk one,Early,Early,Early\n"
    team = SheetTeam()
    with pytest.raises(BadInput, match="--means 'Early=09:00-17:00'"):
        team.take(sheet)
    team.take(sheet, means={"early": "06:00-14:00"})
    assert team.hours("Desk one")[0] == "19 06:00-14:00"


def calendar(*events):
    parts = (
        f"BEGIN:VEVENT\nUID:{i}\nDTSTAMP:20350301T000000Z\n{event}\nEND:VEVENT\n" for i, event in enumerate(events)
    )
    return f"BEGIN:VCALENDAR\nVERSION:2.0\nPRODID:-//Made up//EN\n{''.join(parts)}END:VCALENDAR\n"


def test_a_calendar_repeats_in_local_time_with_its_exceptions_and_leave():
    shifts = (
        "SUMMARY:Early shift - Desk one\nDTSTART;TZID=Europe/London:20350319T090000\nDURATION:PT8H\n"
        "RRULE:FREQ=WEEKLY;BYDAY=MO,TU;COUNT=5\nEXDATE;TZID=Europe/London:20350320T090000"
    )
    leave = "SUMMARY:Desk one: annual leave\nDTSTART;VALUE=DATE:20350327\nDTEND;VALUE=DATE:20350328"
    assert SheetTeam(calendar(shifts, leave)).hours("Desk one") == [
        "19 09:00-17:00",
        "26 08:00-16:00",
        "02 08:00-16:00",
    ]
    assert SheetTeam("12d").hours("Desk one") == ["19 09:00-17:00"]


WEEK = "id,2035-03-19,2035-03-20,2035-03-21\na1,9-17,9-17,9-17\n"


@pytest.mark.parametrize(
    "leave",
    [
        "id,Leave type,From,To,Status\na1,Holiday,2035-03-19,2035-03-20,Approved\n"
        "a1,Holiday,2035-03-21,2035-03-21,Rejected\n",
        "Name,Start date,End date\na1,19/03/2035,20/03/2035\n",
        "id,Type,From,To\na1,Sick,2035-03-19 08:00,2035-03-20 18:00\n",
    ],
)
def test_leave_lies_over_a_rota_whichever_comes_first(leave):
    assert SheetTeam(WEEK, leave).hours("a1") == SheetTeam("people", leave, WEEK).hours("a1") == ["21 09:00-17:00"]


def test_leave_that_is_shortened_or_withdrawn_gives_the_hours_back():
    def leave(*spells):
        return "id,leave,from,to\n" + "".join(f"a1,Holiday,2035-03-{a},2035-03-{b}\n" for a, b in spells)

    team = SheetTeam(WEEK, leave((19, 21)), leave((19, 20)))
    assert team.hours("a1") == ["21 09:00-17:00"]
    assert team.take(leave((10, 11)), close_missing=True).closed == ["a1's leave from 2035-03-19"]
    assert len(team.hours("a1")) == 3


def test_a_rota_replaces_only_the_dates_that_it_covers_and_that_changed():
    team = SheetTeam("03a", "03b", "03a", WEEK)
    assert team.state.analysts["a1"].hours.windows(team.stepped.wall, HOUR)[0][0] < team.stepped.wall
    longer = {"start": "2035-03-20T17:00:00Z", "end": "2035-03-20T19:00:00Z"}
    team.stepped.send(
        event(
            "analyst.availability_changed",
            None,
            id="a1",
            windows=[longer],
            until=longer["end"],
            **{"from": longer["start"]},
        )
    )
    assert team.take(WEEK.replace("9-17\n", "OFF\n")).changed == ["a1 on 2035-03-21"]
    assert team.hours("a1") == ["19 09:00-17:00", "20 09:00-19:00"]


def test_a_night_shift_survives_a_change_to_the_next_day_and_goes_whole_with_its_own():
    def nights(first, second):
        return f"id,2035-03-24,2035-03-25\na1,{first},{second}\n"

    team = SheetTeam()
    for first, second, hours in [
        ("22-6", "22-6", ["24 22:00-06:00", "25 22:00-06:00"]),
        ("22-6", "OFF", ["24 22:00-06:00"]),
        ("OFF", "OFF", []),
    ]:
        team.take(nights(first, second), Dialect(LONDON))
        assert team.hours("a1", zone=LONDON) == hours


def test_a_removed_analyst_is_not_brought_back_by_the_next_rota():
    team = SheetTeam("id,name\na1,Desk one\n", WEEK)
    team.stepped.send(event("analyst.removed", None, id="a1"))
    team.take("id,name\na1,Desk one\n")
    assert (len(team.take(WEEK.replace("9-17", "8-16")).refused), team.state.analysts) == (3, {})


def solved(sample):
    notices = []
    [path] = SAMPLES.glob(f"{sample}-*")
    problem = read_problem(SAMPLES / "work.csv", path, SAMPLES / "types.csv", replace(IN_UTC, notify=notices.append))
    return problem.analysts[0], notices


def test_solve_reads_the_same_rotas():
    assert solved("13a")[0].efficiency == {"price": 0, "cash": 0}
    assert "means able" in solved("13b")[1][0]
    assert solved("14a")[0].available_seconds == 0
    assert (solved("14b")[0].available_seconds, solved("14b")[0].breaks) == (7 * HOUR, [(3 * HOUR, 4 * HOUR)])
    assert solved("08b")[0].available_seconds == solved("12a")[0].available_seconds == 8 * HOUR


def test_days_with_no_year_are_the_nearest_and_show_their_own_order():
    first = datetime.now(UTC).date().replace(day=1)
    days = [first + timedelta(n) for n in range(3)]
    team = SheetTeam("id," + ",".join(f"{day.month}/{day.day}" for day in days) + "\na1,9-17,,10-18\n")
    assert team.hours("a1", around=date.isoformat(first)) == ["01 09:00-17:00", "03 10:00-18:00"]
