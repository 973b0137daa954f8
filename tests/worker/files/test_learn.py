import json
import os
import random
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from scheduler.learning.from_log import back_test, learn, left_open
from shared.errors import BadInput
from tests.support.builders import by_id, event
from tests.support.processes import evenhand
from tests.support.sheets import source_of
from worker.files.logs.work_log import read_work_log
from worker.files.tables.dialect import Dialect
from worker.files.tables.text import Source, read_source

HISTORY = Path(__file__).parents[3] / "docs/examples/history.csv"


def read(text, **given):
    return read_work_log(Source(Path("log.csv"), text.encode()), Dialect(columns=given))


def made_up(minutes, days=60, people="abcdef"):
    dice = random.Random(0)
    lines = ["analyst,type,start,minutes"]
    for day in range(days):
        for person in people:
            start = datetime(2026, 1, 1, 9, tzinfo=UTC) + timedelta(days=day)
            lines += [f"{person},k,{start},{minutes(dice, day, person)}" for _ in range(5)]
    return "\n".join(lines) + "\n"


def learned(text):
    log = read(text).log
    return learn(log.rows(~left_open(log)))


def test_it_recovers_a_mean_a_spread_and_who_is_fast():
    found = learned(made_up(lambda dice, day, person: dice.gauss(30, 4) * {"a": 0.7, "b": 1.3}.get(person, 1)))
    assert (found.mean[0] / 60, found.sd[0] / 60) == (pytest.approx(30, rel=0.03), pytest.approx(4, rel=0.25))
    assert found.slowness[:3, 0] == pytest.approx([0.7, 1.3, 1], abs=0.04)


def test_tasks_left_open_do_not_wreck_a_mean():
    found = learned(made_up(lambda dice, *_: dice.choices([dice.gauss(30, 4), 400, 1000], [94, 2, 4])[0]))
    assert found.mean[0] / 60 == pytest.approx(30, rel=0.05)


def test_three_rows_make_nobody_a_star():
    found = learned(made_up(lambda dice, *_: dice.gauss(30, 4)) + "star,k,2026-03-01 09:00Z,3\n" * 3)
    assert 1 < 1 / found.slowness[-1, 0] < 1.35


def test_recent_work_counts_for_more():
    assert learned(made_up(lambda dice, day, _: dice.gauss(40 if day < 30 else 20, 2))).mean[0] / 60 < 25


def test_the_90_percent_bound_holds_when_whole_days_run_slow():
    def minutes(dice, day, person):
        return 30 * random.Random(f"{day}{person}").lognormvariate(0, 0.4) * dice.lognormvariate(0, 0.3)

    result = back_test(read(made_up(minutes, days=400)).log)
    assert result.plain_means.coverage < 0.86 < result.learned.coverage < 0.94


@pytest.mark.parametrize(
    "text",
    [
        "Case ID;Activity;Resource;Start Timestamp;Complete Timestamp\n1;k;a;13.03.2026 09:00;13.03.2026 10:30",
        "User,Project,Task,Start date,Start time,End date,End time,Duration\n"
        "a,p,k,2026-03-13,09:00,2026-03-13,10:30,01:30:00",
        "Issue key,Issue Type,Assignee,Reporter,Created,Time Spent (s)\nX-1,k,a,z,13/Mar/26 9:00 AM,5400",
        "Date,Employee,Category,Hours\n3/13/2026,a,k,1.5",
        "Person,Type,Date,From,To\na,k,2026-03-13,23:00,00:30",
        "case:concept:name,concept:name,org:resource,lifecycle:transition,time:timestamp\n"
        "1,k,a,start,2026-03-13T09:00:00Z\n1,k,a,complete,2026-03-13T10:30:00Z",
    ],
    ids=["Disco", "Toggl", "Jira", "timesheet", "past midnight", "XES"],
)
def test_the_usual_exports_are_recognised(text):
    log = read(text).log
    assert (log.analysts, log.types, log.seconds.tolist()) == (["a"], ["k"], [5400])
    assert datetime.fromtimestamp(log.time[0], UTC).day == 13


@pytest.mark.parametrize(
    ("sheet", "analysts", "seconds"),
    [
        ("20", ["Desk One", "Desk Two", "Pod Three"], [1800, 3600, 1800]),
        ("21", ["a1", "a2"], [1800] * 3),
        ("22a", ["a1", "a2"], [1800] * 2),
        ("22d", ["a1", "a2"], [1800] * 2),
        ("24", ["a1", "a2"], [10800, 3600]),
        ("25", ["a1"], [3600]),
        ("26b", ["a1"], [1800]),
        ("Project,User,Time (h),Time (decimal),Amount (USD)\nprice,a1,00:30:00,0.50,10\n", ["a1"], [1800]),
        (
            "Id,Requester,Subject,Assignee,Ticket type,First reply time in minutes,Total time spent (sec)\n"
            "1,R,S,a1,price,240,1800\n",
            ["a1"],
            [1800],
        ),
    ],
)
def test_the_time_worked_is_found_among_the_times_that_passed(sheet, analysts, seconds):
    log = read_work_log(source_of(sheet), Dialect()).log
    assert (log.analysts, log.types, log.seconds.tolist()) == (analysts, ["price"], seconds)


def test_long_recorded_effort_is_kept():
    assert learned(source_of("23").content.decode()).mean[0] == pytest.approx(26_640, rel=0.02)


@pytest.mark.parametrize(
    ("text", "question"),
    [
        (
            "analyst,type,Created,Resolved\na,k,2026-03-02 09:00,2026-03-05 09:00\n",
            "--column start='Created' --column end",
        ),
        (
            "analyst,type,Created,Resolved,Effort\na,k,2026-03-02 09:00,2026-03-02 15:00,90\n",
            "--column minutes='Effort'",
        ),
        ("analyst,type,Queue hours,Desk hours\na,k,5,1\n", "could be the time worked"),
        ("analyst,type,Completed\na,k,2026-03-02 09:00\n", "not when it began"),
        ("case,activity,resource,lifecycle,timestamp\n1,k,a,complete,2026-03-02 09:00\n", "not when it began"),
    ],
)
def test_where_the_choice_is_doubtful_it_asks(text, question):
    with pytest.raises(BadInput, match=question):
        read(text)


def test_columns_can_be_named_and_a_bare_duration_must_be():
    text = "who,what,duration\na,k,90\n"
    with pytest.raises(BadInput, match="--column analyst=NAME"):
        read(text)
    with pytest.raises(BadInput, match="--column minutes='duration'"):
        read(text, analyst="who", type="what")
    assert read(text, analyst="who", type="what", minutes="duration").log.seconds.tolist() == [5400]


def test_rows_left_out_are_counted_by_reason():
    rows = [
        "a,k,2026-03-13 09:00,5",
        ",k,2026-03-13 09:00,5",
        r"a,k,\N,5",
        "a,k,0016-03-13 09:00,5",
        "a,k,2026-03-13 09:00,?",
    ]
    left_out = read("\n".join(["analyst,type,start,minutes", *rows])).left_out
    assert left_out == {"no analyst": [3], "no readable duration": [6], "no believable date": [4, 5]}


@pytest.mark.long
def test_the_command_says_what_it_chose_and_sends_the_result_to_a_team(team):
    result = evenhand("learn", HISTORY, "--unseen", "unable", "--json", "--team", team.name, "--url", team.service.url)
    assert all(text in result.stderr for text in ("analyst is 'Resource'", "Left out 1 row: left open"))
    team.settle()
    live = team.get("problem")
    printed = json.loads(result.stdout)
    assert live["task_types"] == printed["task_types"]
    assert by_id(live["analysts"])["007"]["default_efficiency"] == 0
    assert by_id(live["analysts"])["007"]["efficiency"].keys() == {"price", "cash"}


@pytest.mark.skipif("TEST_DATA" not in os.environ, reason="TEST_DATA does not name a folder of real work logs")
@pytest.mark.parametrize(("name", "most"), [("BPIC_2012_W.csv.gz", 0.28), ("CESAW_time_fact.csv.xz", 0.44)])
@pytest.mark.long
def test_real_logs_are_predicted_well_and_honestly(name, most):
    score = back_test(read_work_log(read_source(Path(os.environ["TEST_DATA"], name)), Dialect()).log).learned
    assert score.error <= most
    assert 0.86 <= score.coverage <= 0.94


def test_the_command_back_tests_a_log():
    text = made_up(lambda dice, day, person: dice.gauss(30, 4) * {"a": 0.5, "b": 1.5}.get(person, 1))
    result = json.loads(evenhand("learn", "-", "--check", "--json", stdin=text).stdout)
    assert result["person_days"] == 72
    assert result["error"] < result["plain_means"]["error"] / 2
    assert "tested on 72 later person-days" in evenhand("learn", "-", "--check", stdin=text).stdout


def test_learning_for_a_team_lifts_no_cannot_and_adds_nobody_unasked(team):
    cannot = [
        event("analyst.updated", id="a", default_efficiency=0),
        event("analyst.updated", id="b", efficiency={"k": 0}),
        event("analyst.updated", id="c"),
    ]
    team.send(*cannot)
    log = made_up(lambda dice, day, person: dice.gauss(30, 4) * (2 if person == "c" else 1), days=10)
    result = evenhand("learn", "-", "--team", team.name, "--url", team.service.url, stdin=log)

    profiles = by_id(team.get("problem")["analysts"])
    efficiencies = {id_: p["efficiency"].get("k", p["default_efficiency"]) for id_, p in profiles.items()}
    assert efficiencies == {"a": 0, "b": 0, "c": pytest.approx(0.6, abs=0.1)}
    assert "--add-analysts" in result.stderr
