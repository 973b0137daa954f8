"""Fund work through the real service, where finished tasks are not in memory."""

import json

from tests.support.builders import arrived, assignees, at, by_id, deferred, event, progressed, staffed
from tests.support.processes import evenhand


def test_a_check_that_comes_later_knows_who_did_each_finished_part(team):
    team.send(*staffed(*"abc"), arrived("made"), event("task.split", id="made", parts=2))
    team.send(progressed("made.1", "a", 1), event("task.split", id="made.2", parts=2))
    team.send(event("task.completed", id="made.2", analyst="b"))
    assert assignees(team.send(arrived("x", checks="made"))) == {"x": "c"}
    assert deferred(team.send(event("task.reopened", id="made.2.1"))) == {"x": "blocked"}
    team.send(event("task.cancelled", id="x"), progressed("made.2.1", "c", 1))
    assert deferred(team.send(event("task.reopened", id="x"))) == {"x": "not_permitted"}


SHEETS = {
    "types": "type,mean (min),sd (min)\nprice,30,5\n",
    "analysts": "id,hours,qualifications,qualification:UCITS\na,8,senior,2020-01-01\nb,8,,2099-01-01\n",
    "groups": "Fund,Name,Owners,Cut-off,Requires\nF1,Global Bond,a;b,2099-01-01 17:00,UCITS\n",
    "tasks": "id,type,fund,checks,requires,pinned to,next,hold reason\n"
    "made,price,F1,,,,,\ncheck,price,,made,,,,\nsign,price,,,senior,,,\nheld,price,,,,,,Custodian\nnow,price,,,,a,yes,\n",
}


def test_spreadsheets_carry_the_rules_to_the_service_and_to_solve(team, tmp_path):
    options = ["--timezone", "UTC", "--json"]
    for name, text in SHEETS.items():
        (tmp_path / name).write_text(text)
        evenhand("send", team.name, tmp_path / name, "--url", team.service.url, "--strict", *options).check_returncode()
    solved = evenhand("solve", *(part for name in SHEETS for part in (f"--{name}", tmp_path / name)), *options)

    for plan in (team.checked_plan(), json.loads(solved.stdout)):
        assert list(assignees(plan).items()) == [("now", "a"), ("sign", "a"), ("made", "b")]
        assert deferred(plan) == {"check": "blocked", "held": "on_hold"}


def test_groups_are_served_the_most_at_risk_first(team):
    funds = [event("group.updated", id=id_, name=f"Fund {id_}", due=at(due)) for id_, due in (("A", 7), ("B", 0.5))]
    team.send(*staffed("a"), *funds, arrived("x", group="A"), arrived("y", group="B"))
    groups = team.get("groups")
    assert [(group["id"], group["on_time_probability"]) for group in groups] == [("B", 0), ("A", 1)]
    assert by_id(groups)["A"].items() >= {"name": "Fund A", "due": "2026-03-02T16:00:00Z", "open": 1}.items()
