import json

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from benchmarks.common import FOLDER
from tests.support.builders import arrived, assignees, event, problem, staffed
from tests.support.processes import EVENHAND, Process, evenhand
from tests.support.reference import assert_valid
from worker.cli import app_for
from worker.service.embedded import free_port


def lines(*events):
    return "".join(json.dumps(event) + "\n" for event in events)


def test_send_plan_and_watch(team, tmp_path):
    url = team.service.url
    hostile = "[red]\x1b[2J\u2028x"
    (file := tmp_path / "day.jsonl").write_text(lines(*staffed("a")).replace("\n", "\r\n\r\n"), encoding="utf-16")
    with Process([*EVENHAND, "watch", team.name, "--url", url], tmp_path / "watch.log") as watch:
        assert evenhand("send", team.name, file, "--url", url).stdout == f"Sent 2 events to {team.name}.\n2 applied.\n"
        sent = evenhand("send", team.name, "-", "--json", stdin=lines(arrived(hostile)), EVENHAND_URL=url)
        assert json.loads(sent.stdout)["accepted"] == 1
        watch.says(r"\[red\]\\x1b\[2J\\u2028x -> a")
    assert assignees(json.loads(evenhand("plan", team.name, "--url", url, "--json").stdout)) == {hostile: "a"}
    assert r"[red]\x1b[2J" in evenhand("plan", team.name, "--url", url).stdout


def test_a_file_with_a_bad_event_sends_nothing(team):
    result = evenhand(
        "send", team.name, "-", "--url", team.service.url, stdin=lines(arrived("x"), arrived("y", priority=0))
    )
    assert result.returncode == 2
    assert "line 2: data.priority" in result.stderr
    assert not team.service.redis.exists(team.key("events"))


def test_solve_prints_json_alone_on_standard_output(tmp_path):
    document = problem(["a", "b"], ["x", "y", "z"])
    (file := tmp_path / "problem.json").write_text(json.dumps(document), encoding="utf-8-sig")
    assert_valid(document, json.loads(evenhand("solve", file, "--json", "--generations", 1).stdout))


@pytest.mark.parametrize(
    ("arguments", "stdin", "hint"),
    [
        (["solve", "missing.json"], None, "missing.json: cannot be read"),
        (["solve", "-"], '{"tasks": [', "line 1, column 12"),
        (["solve", "-", "--seconds", "nan"], json.dumps(problem([], [])), "seconds"),
        (["plan", "Bad Name"], None, "not a team name"),
        (["plan", "nav", "--url", f"http://127.0.0.1:{free_port()}"], None, "evenhand up"),
    ],
    ids=["no file", "bad JSON", "bad option", "bad team", "no service"],
)
def test_bad_input_exits_2_with_no_traceback(arguments, stdin, hint):
    result = evenhand(*arguments, stdin=stdin)
    assert (result.returncode, result.stdout) == (2, "")
    assert hint in result.stderr
    assert "Traceback" not in result.stderr


def test_learned_shows_each_estimate_beside_the_configured_one(team):
    team.send(*staffed("a", learning=True), arrived("x"))
    assert "Nothing has been learned yet" in evenhand("learned", team.name, "--url", team.service.url).stdout

    team.send(event("task.completed", id="x", analyst="a", spent_seconds=1200))
    table = evenhand("learned", team.name, "--url", team.service.url).stdout
    rows = [line.split() for line in table.splitlines()]
    assert ["check:", "mean_seconds", "3600", "3000"] in rows
    assert "a: efficiency at check" in table


def test_solve_gives_trade_offs_from_finishing_to_kindness():
    table = evenhand("solve", FOLDER / "65x10-all-1.json", "--tradeoffs", "--generations", 3).stdout
    assert 0 < table.index("finish the most") < table.index("kindest to people")
    assert "precision 0, preference 0" in table


def commands(command, path=()):
    yield path
    for name, each in getattr(command, "commands", {}).items():
        yield from commands(each, (*path, name))


@pytest.mark.parametrize("path", list(commands(get_command(app_for())))[1:], ids=" ".join)
def test_help_fits_80_columns_and_has_an_example(path):
    text = CliRunner().invoke(app_for(path), [*path, "--help"]).output
    assert max(map(len, text.splitlines())) <= 80
    assert f"evenhand {' '.join(path)}" in text.partition("Example:")[2]


def test_plan_names_people_and_has_no_jargon(team):
    team.send(*staffed("007"), event("analyst.updated", id="007", name="Night desk"), arrived("x"))
    text = evenhand("plan", team.name, "--url", team.service.url).stdout
    assert "Night desk" in text
    assert not {"ga,", "cold", "007"} & set(text.split())
