"""A team that a release stored, or exported, opens whole and carries on."""

import json
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.released import snapshot
from tests.released.record import LOOKING_BACK
from tests.support.archives import archived_rows, assert_equals_the_streams
from tests.support.builders import arrived, assignees, by_id, deferred, event, queues
from tests.support.live import Service
from tests.support.processes import evenhand

RELEASES = sorted(Path(__file__).parent.glob("release-*"))


def assert_holds(actual, expected):
    """A later release may add fields."""
    if isinstance(expected, dict):
        for name, part in expected.items():
            assert_holds(actual[name], part)
    elif isinstance(expected, list):
        for pair in zip(actual, expected, strict=True):
            assert_holds(*pair)
    elif isinstance(expected, float):
        assert actual == pytest.approx(expected)
    else:
        assert actual == expected


def without_estimates(problem):
    """How hard a task is to move, and how far work in hand has got since its report, are worked out and not stored."""
    tasks = [{name: value for name, value in task.items() if name != "inertia"} for task in problem["tasks"]]
    for task in tasks:
        if task["in_hand"]:
            task["progress"] = pytest.approx(task["progress"], abs=0.02)
    return problem | {"tasks": tasks}


def without_open_tasks(answer):
    """Release 2's reports listed a task that was in no queue under nobody, and not under whoever had it last."""
    if "analysts" not in answer or "arrived" not in answer:
        return answer
    figures = ("id", "name", "completed", "hours_in", "hours_of_work", "well_being")
    return answer | {
        "analysts": [{name: row[name] for name in figures} for row in answer["analysts"] if row["hours_in"]]
    }


def stored(release, server):
    with server.client() as redis:
        snapshot.restore(redis, release / "stored.jsonl")


def exported(release, server):
    evenhand("import", "nav", release / "export.jsonl", "--redis-url", server.url).check_returncode()


@contextmanager
def opened(server, folder, token):
    with Service(folder, "--archive", folder / "archive.sqlite", redis_url=server.url) as service:
        assert service.http.get("/v1/teams/nav/status").status_code == 401
        service.http.headers["Authorization"] = f"Bearer {token}"
        yield service.team("nav")


@pytest.mark.parametrize("load", [stored, exported])
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_team_opens_whole_and_carries_on(release, load, server, tmp_path):
    answers = json.loads((release / "answers.json").read_text())
    load(release, server)
    if (release / "archive.sql").exists():
        snapshot.restore_archive(tmp_path / "archive.sqlite", release / "archive.sql")
    with opened(server, tmp_path, answers["token"]) as team:
        assert_answers_as_before(team, answers)
        archived_rows(team.service.redis, str(tmp_path / "archive.sqlite"), "nav")
        assert_remembers(team, answers)
        assert_is_archived(team, answers, str(tmp_path / "archive.sqlite"))


def assert_answers_as_before(team, answers):
    # A fund's chance is now the look-ahead's, so a revision may put a warning right. It moves nothing.
    released = len(answers["revisions"])
    later = team.revisions()[released:]
    assert team.revisions()[:released] == answers["revisions"]
    assert not any(revision["queues"] or revision["deferred"] for revision in later)
    for route in ("problem", "status"):
        if "revision" in answers[route]:
            answers[route]["revision"] += len(later)

    assert_holds(team.get("problem"), without_estimates(answers["problem"]))
    for route in answers.keys() & {"status", "rejected", "ignored", "learned", "history", *LOOKING_BACK}:
        answer = team.get(route)
        if route == "history":
            del answer["revisions"][: len(later)]
        assert_holds(without_open_tasks(answer), without_open_tasks(answers[route]))
    for group in answers.get("groups", ()):
        stated = {name: group[name] for name in ("name", "due", "open", "owners", "requires")}
        assert_holds(by_id(team.get("groups"))[group["id"]], stated)
    plan = team.get("plan")
    assert (queues(plan), deferred(plan)) == (queues(answers["plan"]), deferred(answers["plan"]))
    assert plan["score"]["log_utility"] == pytest.approx(answers["plan"]["score"]["log_utility"], abs=0.01)
    assert team.get("proposal")["changes"] == answers["proposal"]["changes"]


def assert_remembers(team, answers):
    """What no route shows: the proposal, the waiting report, finished tasks and the ids already seen."""
    proposal = answers["proposal"]
    plan = team.send(event("plan.approved", 1, proposal=proposal["id"]) | {"source": "later"})
    assert all(assignees(plan)[change["task"]] == change["to"] for change in proposal["changes"])

    repeat = json.loads(team.service.redis.xrange(team.key("events"))[1][1][b"event"])
    later = [arrived("early", 0.4), event("task.reopened", 1.1, id="t5"), event("task.cancelled", 1.1, id="t2")]
    plan = team.send(repeat, *(one | {"source": "later"} for one in later))
    tasks = by_id(team.get("problem")["tasks"])
    assert assignees(plan)["early"] == "a"
    assert ("t5" in tasks, "t2.1" in tasks) == (True, False)
    assert team.get("status")["duplicates"] == answers["status"]["duplicates"] + 1


def assert_is_archived(team, answers, archive):
    rows = archived_rows(team.service.redis, archive, "nav")
    assert_equals_the_streams(rows, team.service.redis, "nav")
    assert [row.reason for row in rows if row.outcome == "rejected"] == [each["reason"] for each in answers["rejected"]]
    kinds = [each["type"].removeprefix("evenhand.task.") for each in team.get("tasks/t5/history")]
    assert [kind for kind in kinds if kind != "assignment"] == ["arrived", "cancelled", "reopened"]
    lives = [json.loads(row.body) for row in rows if row.kind == "life"]
    assert [life["ending"] for life in lives if life["task"] == "t5"] == ["cancelled"]
    assert {life["analyst"] for life in lives if life["ending"] == "completed"} <= {"a", "b", "c", "maker", "signer"}
    assert team.get("report", date="2026-03-02")["completed"] > 0
