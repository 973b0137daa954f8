import json
import random
from datetime import datetime

import pytest

from shared.errors import BadInput
from shared.events import parse_event
from tests.support.builders import HOUR, MORNING, at, configured, event, pattern, shift, span
from tests.support.stepped import SteppedTeam

OFFICE_HOURS = {day: [["09:00", "17:00"]] for day in ("mon", "tue", "wed", "thu", "fri")}


def hours_left(team, *times):
    """At each time in turn, given in hours from Monday 09:00."""
    return [team.send(event("clock.ticked", time))["analysts"][0]["available_seconds"] / HOUR for time in times]


def test_next_weeks_roster_leaves_today_alone():
    team = SteppedTeam(configured(), shift("a", (0, 8)), span("a", (160, 320), (168, 174)))
    assert hours_left(team, 0, 168) == [8, 6]


def test_a_span_replaces_only_its_own_part_and_says_what_it_leaves_out():
    team = SteppedTeam(configured(), shift("a", (0, 8)))
    assert "left out" in team.outcome(span("a", (2, 5), (4, 6), (20, 21))).reason
    assert hours_left(team, 0, 20) == [6, 0]


@pytest.mark.parametrize(
    "roster", [shift("a", (0, 10), (24, 32), hours=2), span("a", (0, 40), (0, 10), (24, 32), hours=2)]
)
def test_a_roster_sent_again_leaves_a_sick_day_alone_even_if_it_is_longer(roster):
    team = SteppedTeam(configured(), shift("a", (0, 8), (24, 32)), event("analyst.absent", 1, id="a"))
    assert "stay absent until 2026-03-02 19:00:00 UTC" in team.outcome(roster).reason
    assert hours_left(team, 2, 9, 24) == [0, 0, 8]


def test_a_sick_call_before_the_roster_covers_the_shift_that_the_roster_brings():
    team = SteppedTeam(configured(), event("analyst.updated", id="a"), event("analyst.absent", id="a"))
    team.send(span("a", (0, 40), (1, 8), (24, 32)))
    assert hours_left(team, 1, 24) == [0, 8]


def test_a_return_ends_the_absence_that_covers_it_and_no_other():
    leave = event("analyst.absent", id="a", **{"from": at(48), "until": at(60)})
    team = SteppedTeam(configured(), pattern("a", OFFICE_HOURS), leave, event("analyst.absent", id="a", until=at(30)))
    assert team.outcome(event("analyst.returned", 3, id="a")).name == "applied"
    assert team.outcome(event("analyst.returned", 4, id="a")).name == "ignored"
    assert hours_left(team, 4, 24, 48, 72) == [4, 8, 0, 8]


def test_a_return_that_overtook_its_absence_still_ends_it():
    team = SteppedTeam(configured(), shift("a", (0, 8)), event("analyst.returned", 2, id="a"))
    assert "back at 2026-03-02 11:00" in team.outcome(event("analyst.absent", 1, id="a")).reason
    assert hours_left(team, 2) == [6]


def test_a_pattern_gives_the_hours_wherever_none_were_sent():
    team = SteppedTeam(configured(), shift("a", (0, 4)), pattern("a", OFFICE_HOURS), span("a", (40, 60), (50, 52)))
    assert hours_left(team, 0, 24, 48, 120, 168 * 30) == [4, 8, 2, 0, 8]


def test_hours_with_no_span_replace_the_pattern_and_every_span():
    team = SteppedTeam(configured(), pattern("a", OFFICE_HOURS), span("a", (40, 60), (50, 52)), shift("a", (0, 3)))
    assert hours_left(team, 0, 24, 48) == [3, 0, 0]


@pytest.mark.parametrize(
    ("now", "hours"),
    [
        ("2026-03-27T09:00:00Z", 8),
        ("2026-03-30T09:00:00Z", 7),
        ("2026-03-28T22:00:00Z", 7),
        ("2026-10-24T21:00:00Z", 9),
    ],
    ids=["winter", "summer", "the short night", "the long night"],
)
def test_a_pattern_follows_daylight_saving(now, hours):
    team = SteppedTeam(configured(), pattern("a", OFFICE_HOURS | {"sat": [["22:00", "06:00"]]}, "Europe/London"))
    assert hours_left(team, (datetime.fromisoformat(now) - MORNING).total_seconds() / HOUR) == [hours]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (pattern("a", OFFICE_HOURS, "London"), "data.timezone: .*Europe/London, not 'London'"),
        (pattern("a", {"monday": []}), "data.week.monday: .*'mon'"),
        (pattern("a", {"mon": [["9am", "17:00"]]}), r"data.week.mon\[0\]\[0\]: .*00:00 to 24:00, not '9am'"),
        (pattern("a", {"mon": [["09:00", "9:00"]]}), "no clear length"),
        (span("a", (5, 4)), "is not after from"),
        (event("analyst.absent", id="a", form=at(1)), "did you mean 'from'"),
    ],
)
def test_bad_hours_name_the_field_the_value_and_the_remedy(bad, message):
    with pytest.raises(BadInput, match=message):
        parse_event(json.dumps(bad).encode())


@pytest.mark.parametrize("seed", range(10))
def test_a_span_that_comes_late_lies_beneath_a_newer_replace_all(seed):
    chance = random.Random(seed)
    starts = [chance.randrange(0, 20) for _ in range(4)]
    events = [span("a", (start, start + 4), (start, start + 2), hours=hours / 10) for hours, start in enumerate(starts)]
    events.insert(place := chance.randint(1, 4), shift("a", (1, 9), hours=place / 10 - 0.05))
    late = events.pop(chance.randrange(place))

    def windows(team):
        return team.mirror.team.analysts["a"].hours.windows(team.wall, team.mirror.team.rest)

    team = SteppedTeam(configured(), *events)
    before = windows(team)
    assert (team.outcome(late).name, windows(team)) == ("ignored", before)
    assert before == windows(SteppedTeam(configured(), *sorted([late, *events], key=lambda each: each["time"])))
