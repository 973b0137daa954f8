"""The hours that a report gives each person."""

import pytest

from scheduler.team.step import Expiry
from tests.support.builders import (
    HOUR,
    MORNING,
    arrived,
    at,
    by_id,
    completed,
    configured,
    event,
    pattern,
    progressed,
    shift,
    span,
    tick,
)
from tests.support.recorded import RecordedTeam

WEEKDAYS = {day: [["09:00", "17:00"]] for day in ("mon", "tue", "wed", "thu", "fri")}


def hours(team, days=2, figure="hours_in"):
    return [by_id(team.report(day)["analysts"]).get("a", {}).get(figure, 0) for day in range(days)]


def absent(start, end, hours):
    return event("analyst.absent", hours, id="a", until=at(end), **{"from": at(start)})


def sent(events, one_by_one):
    team = RecordedTeam(configured())
    for batch in [[each] for each in events] if one_by_one else [events]:
        team.send(*batch)
    return team


@pytest.mark.parametrize("one_by_one", [True, False])
@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ([absent(0, 8, 25)], [0, 2]),
        ([absent(0, 8, 1), event("analyst.returned", 25, id="a", **{"from": at(5)})], [3, 2]),
        ([span("a", (0, 12), (0, 10), hours=25)], [10, 2]),
        ([pattern("a", {"tue": [["09:00", "10:30"]]}, hours=25)], [8, 1.5]),
        ([shift("a", (24.5, 30), hours=25)], [8, 2]),
        ([event("analyst.absent", 4, id="a"), shift("a", (24, 30), hours=25), absent(0, 1, 25)], [3, 2]),
        ([event("analyst.removed", 25, id="a")], [8, 1]),
        ([event("analyst.removed", 4, id="a"), event("analyst.updated", 6, id="a")], [6, 2]),
    ],
    ids=["sick", "back", "stayed", "new pattern", "new roster", "went home", "left", "came back"],
)
def test_what_is_said_of_the_past_counts_however_it_is_batched(later, expected, one_by_one):
    events = sorted([pattern("a", WEEKDAYS), tick(20), *later, tick(26)], key=lambda each: each["time"])
    assert hours(sent(events, one_by_one)) == expected


def test_a_sick_day_that_has_expired_outlasts_the_months_rota_being_sent_again():
    def rota(hours):
        return span("a", (0, 24 * 30), *((24 * day, 24 * day + 8) for day in range(30)), hours=hours)

    team = RecordedTeam(configured(), rota(0), absent(0, 8, 0), tick(24 * 10))
    team.step(expiry=Expiry(0, MORNING.timestamp() + 24 * 3 * HOUR))
    assert not team.state.analysts["a"].hours.absences
    team.send(rota(24 * 10))
    assert hours(team) == [0, 8]


@pytest.mark.parametrize("reports_start", [True, False])
def test_work_through_midnight_falls_on_the_days_of_its_hours(reports_start):
    sunday = 24 * 6
    team = RecordedTeam(configured(), shift("a", (sunday + 11, sunday + 19)), arrived("x", sunday + 11, complexity=6))
    if reports_start:
        team.send(progressed("x", "a", 0, sunday + 11))
    team.send(completed("x", "a", sunday + 17), tick(sunday + 20))
    assert (hours(team, 8)[6:], hours(team, 8, "hours_of_work")[6:]) == ([4, 4], [4, 2])
    assert [week["busy"]["highest"] for week in team.trends()] == [1, 0.5]
