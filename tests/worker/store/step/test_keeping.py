"""Moving, resending and letting go."""

import json

from shared import limits
from tests.support.builders import arrived, assignees, configured, event, progressed, shift, staffed
from tests.support.processes import evenhand, until
from worker.service import stepping
from worker.store import inbox, tokens
from worker.store.history import archive_progress
from worker.store.redis.connection import connect
from worker.store.step import retention
from worker.store.step.replica import Replica
from worker.store.tokens import Role


def test_a_team_moves_to_another_server_and_back(team, server, tmp_path):
    first = arrived("x")
    team.add(b"\xff not an event")
    team.send(*staffed("a", "b"), first, arrived("y"), progressed("y", "b", 0.5), progressed("early", "a"))
    team.send(event("task.completed", id="x"))
    assert team.service.admin("export", team.name, file := tmp_path / "team.jsonl").returncode == 0
    assert evenhand("import", "nav", file, "--redis-url", server.url).returncode == 0
    assert "exists" in evenhand("import", "nav", file, "--redis-url", server.url).stderr

    moved = team.service.team()
    again = evenhand("export", "nav", "--redis-url", server.url).stdout
    assert "cut short" in team.service.admin("import", moved.name, stdin=again[: again.rindex("\n[")]).stderr
    team.service.admin("import", moved.name, stdin=again)
    assert all(moved.get(route) == team.get(route) for route in ("plan", "problem", "status", "rejected"))
    assert assignees(moved.send(first, arrived("x"), arrived("early"))) == {"y": "b", "early": "a"}


def test_tokens_move_with_their_team(server, tmp_path):
    with connect(server.url) as redis:
        inbox.append(redis, "nav", [b"{}"])
        token, _ = tokens.add(redis, "nav", Role.MANAGER)
    export = evenhand("export", "nav", "--redis-url", server.url).stdout
    elsewhere = server.url.removesuffix("0") + "1"
    evenhand("import", "nav", "--redis-url", elsewhere, stdin=export)
    with connect(elsewhere) as redis:
        assert list(tokens.of_team(redis, "nav").values()) == [token]
        assert tokens.is_closed(redis)


def test_rejected_events_are_listed_and_sent_again(team):
    def rejected(*options):
        return evenhand("rejected", team.name, "--url", team.service.url, *options).stdout

    names = [f"score{i}" for i in range(limits.WEIGHT_NAMES - 3)]
    crowding = event("analyst.updated", id="crowd", weights=dict.fromkeys(names, 0))
    team.send(*staffed("a"), crowding, refused := event("analyst.updated", id="a", weights={"variety": 1}))
    assert "limit of 20" in rejected()
    assert json.loads(rejected("--events")) == refused

    team.send(event("analyst.removed", id="crowd"))
    assert rejected("--resend").startswith("Sent 1 event")
    team.settle()
    assert (team.get("rejected"), team.get("problem")["analysts"][0]["weights"]) == ([], {"variety": 1})


def test_memory_is_flat_over_a_month_and_a_reader_left_behind_is_told(team):
    def stored():
        redis = team.service.redis
        parts = ("events", "allocations", "rejected", "state", "seen", "finished", "finished-at", "marks", "record")
        return sum(redis.memory_usage(team.key(part), samples=0) for part in parts)

    team.add(configured(search_seconds=0))
    sizes = []
    for day in range(30):
        tasks = [f"{day:02}-{i}" for i in range(40)]
        morning = 24 * day
        team.add(
            shift("a", (morning, morning + 8), hours=morning), *(arrived(t, morning, type="short") for t in tasks), b"?"
        )
        team.settle()
        team.add(*(event("task.completed", morning + 7, id=task) for task in tasks))
        team.settle()
        if day % 4 == 0:
            until(lambda: archive_progress.waiting_since(team.service.redis, team.name) is None)
        sizes.append(stored())

    assert sizes[-1] < 1.25 * sizes[12]
    assert sizes[6] > 2 * sizes[1]
    with team.service.http.stream("GET", f"{team.path}/allocations", headers={"Last-Event-ID": "1"}) as response:
        told, following = first_two(response)
    assert (told["type"], "/plan" in told["data"]["message"]) == ("evenhand.allocation.resync", True)
    assert following["data"]["revision"] == told["data"]["continues_after"] + 1


def first_two(response):
    events = (json.loads(line[6:]) for line in response.iter_lines() if line.startswith("data: "))
    return next(events), next(events)


def test_retention_never_trims_an_event_that_has_not_been_applied(server):
    with connect(server.url) as redis:
        replica = Replica(redis, "nav")
        retention.set_for_every_team(redis, 1e-6)
        with redis.pipeline() as pipe:
            for i in range(1, 3500):
                pipe.xadd(replica.keys.events, {"event": json.dumps(event("clock.ticked", None))}, id=f"{i}-0")
            pipe.execute()
        for _ in range(4):
            stepping.take_step(replica)
        assert inbox.status(redis, "nav").applied == 3499
        assert redis.xlen(replica.keys.events) < 3499
