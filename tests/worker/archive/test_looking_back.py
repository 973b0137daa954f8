import csv
import io
import json

import pytest
from python_calamine import CalamineWorkbook

from tests.support.archives import archived_rows
from tests.support.builders import arrived, at, by_id, configured, event, pattern, progressed, shift, staffed
from tests.support.live import Service
from tests.support.processes import evenhand, until

COUNTS = ("arrived", "completed", "cancelled", "missed_due", "carried_over")


def completed(task, analyst, hours, **data):
    return event("task.completed", hours, id=task, analyst=analyst, **data)


def two_days(team):
    team.send(
        *staffed("a", "b"),
        event("analyst.updated", id="a", name="=Night desk"),
        event("group.updated", id="F", due=at(4), owners=["a"]),
        *(arrived(id_, group="F") for id_ in ("on time", "late")),
        *(arrived(id_) for id_ in ("carried/over", "cancelled", "undone")),
    )
    team.send(
        event("plan.requested", 0.5),
    )
    team.send(
        event("task.pinned", 0.5, id="late", analyst="b"),
        completed("on time", "a", 1, spent_seconds=1800),
        event("task.cancelled", 2, id="cancelled"),
        completed("undone", "a", 3),
        event("task.reopened", 3.1, id="undone", analyst="a"),
        event("analyst.absent", 6, id="b"),
        progressed("late", "b", 1, 5),
        completed("late", "b", 5, spent_seconds=7200),
    )
    team.send(shift("a", (24, 32), hours=23), completed("carried/over", "a", 25), arrived("second day", 26))


def counts(part):
    return [part[name] for name in COUNTS]


def assert_looks_back(team, source):
    report = team.get("report", date="2026-03-02")
    assert (counts(report), report["source"], "note" in report) == ([5, 2, 1, 1, 2], source, source == "redis")
    assert counts(by_id(report["groups"])["F"]) == [2, 2, 0, 1, 0]
    people = {each["id"]: (each["completed"], each["hours_in"], each["hours_of_work"]) for each in report["analysts"]}
    assert people == {"a": (1, 8, 0.5), "b": (1, 6, 2)}
    assert counts(team.get("report")) == [1, 1, 0, 0, 2]
    assert counts(team.get("report", date="2026-03-01", timezone="Pacific/Honolulu")) == [5, 0, 0, 0, 5]

    answer = team.service.http.get(f"{team.path}/tasks/late/history")
    assert answer.headers["Evenhand-Source"] == source
    history = answer.json()
    assert [each["type"].rpartition(".")[2] for each in history if each["type"] != "assignment"] == [
        "arrived",
        "pinned",
        "progressed",
        "completed",
    ]
    assert history[1]["type"] == "assignment"
    assert history[1]["data"]["cause"]
    assert history[1]["reason"].startswith("given to ")
    [week] = team.get("trends")["weeks"]
    assert (week["monday"], week["cut_offs_met"], week["due_times_met"], week["backlog"]) == ("2026-03-02", 0, 0.5, 2)
    assert week["busy"]["highest"] == pytest.approx(2 / 6, abs=0.001)


def test_the_answers_are_the_same_from_the_archive_and_outlast_retention(tmp_path, archive):
    with Service(tmp_path, "--archive", archive) as service:
        team = service.team()
        two_days(team)
        archived_rows(service.redis, archive, team.name)
        assert_looks_back(team, "archive")
        before = team.get("report", date="2026-03-02"), team.get("tasks/late/history")
        assert team.get("trends")["weeks"][0]["came_true"] is not None

        service.redis.delete(team.key("record"), team.key("finished"))
        assert (team.get("report", date="2026-03-02"), team.get("tasks/late/history")) == before


def test_without_an_archive_they_come_from_redis_and_say_so(tmp_path):
    with Service(tmp_path, "--archive", "none") as service:
        team = service.team()
        two_days(team)
        assert_looks_back(team, "redis")
        assert "There is no archive" in evenhand("history", team.name, "late", "--url", service.url).stderr
        assert not list(tmp_path.rglob("*.sqlite"))


def test_in_the_terminal_and_as_spreadsheets(team, tmp_path):
    def run(command, *arguments):
        result = evenhand(command, team.name, *arguments, "--url", team.service.url)
        assert result.returncode == 0, result.stderr
        return result.stdout

    two_days(team)
    day = ["--date", "2026-03-02", "--timezone", "UTC"]
    assert ["The", "team", "5", "2", "1", "1", "2"] in [line.split() for line in run("report", *day).splitlines()]
    run("report", *day, "--out", tmp_path / "day.csv")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "day.csv").read_text("utf-8-sig"))))
    assert [(row["kind"], row["name"], row["completed"]) for row in rows[::2]] == [
        ("team", "", "2"),
        ("analyst", "'=Night desk", "1"),
    ]
    run("report", *day, "--out", tmp_path / "day.xlsx")
    assert CalamineWorkbook.from_path(tmp_path / "day.xlsx").get_sheet_by_index(0).to_python()[3][3] == "=Night desk"
    assert "arrived" in run("history", "carried/over")
    assert "2026-03-02" in run("trends", "--plot", tmp_path / "trends.svg")
    assert "Came true" in (tmp_path / "trends.svg").read_text()
    for query, hint in (("date=02/03/2026", "date"), ("timezone=Mars", "Europe/London")):
        refused = team.service.http.get(f"{team.path}/report?{query}")
        assert (refused.status_code, hint in refused.json()["detail"]) == (422, True)


def test_history_says_why_and_shows_a_report_that_waited_once(team):
    team.send(*staffed("a", "b"), progressed("x", "a"))
    team.send(arrived("x"))
    team.send(event("task.pinned", 1, id="x", analyst="b"))
    team.send(event("task.held", 2, id="x"))
    assert [(each["outcome"], each.get("reason")) for each in team.get("tasks/x/history")] == [
        ("applied", None),
        ("applied", None),
        ("applied", "given to a: they started it"),
        ("applied", None),
        ("applied", "given to b from a: it is pinned to them"),
        ("applied", None),
        ("applied", "in nobody's queue: on hold"),
    ]
    assert team.service.http.get(f"{team.path}/tasks/never/history").status_code == 404


def test_learn_and_simulate_read_it(team):
    week = {day: [["09:00", "17:00"]] for day in ("mon", "tue", "wed", "thu", "fri", "sat", "sun")}
    team.send(configured(), *(pattern(analyst, week) for analyst in "abc"))
    for day in range(12):
        work = [(f"{day}-{analyst}{i}", analyst, 24 * day + i) for i in range(8) for analyst in "abc"]
        pairs = [
            (arrived(id_, hours), completed(id_, who, hours + 0.5, spent_seconds=1800)) for id_, who, hours in work
        ]
        team.post([each for pair in pairs for each in pair]).raise_for_status()
    until(lambda: team.status()["backlog"] == 0)
    where = ["--url", team.service.url, "--json"]
    learned = json.loads(evenhand("learn", f"archive:{team.name}", *where).stdout)
    assert learned["task_types"]["check"]["mean_seconds"] == pytest.approx(1800)
    played = evenhand("simulate", "--log", f"archive:{team.name}", "--days", 2, *where)
    assert json.loads(played.stdout)["days"] == 2, played.stderr
    assert team.get("report", date="2026-03-05")["analysts"][0]["hours_in"] == 8
