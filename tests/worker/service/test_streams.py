import json
import os
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from scheduler.team.handlers import registry
from shared import events, limits
from tests.support.builders import TYPES, arrived, assignees, deferred, event, progressed, staffed
from tests.support.processes import until
from worker.service import stepping
from worker.store import inbox
from worker.store.history import set_aside
from worker.store.redis.connection import connect
from worker.store.step.replica import Replica


def raw(*documents):
    return [json.dumps(document).encode() for document in documents]


def test_a_bare_xadd_starts_a_new_team(team):
    team.add(*staffed("a"), arrived("x"))
    assert assignees(team.checked_plan()) == {"x": "a"}


def test_bad_events_are_set_aside_whole_and_hold_nothing_up(team):
    bad = {
        b"{not json": "not valid JSON",
        b"\xff\xfe": "not valid JSON",
        b"[" * 5000: "not valid JSON",
        b"[]": "should be a JSON object",
        raw(arrived("x", priority=0))[0]: "data.priority",
        raw(arrived("x", complexity=float("inf")))[0]: "finite",
        raw(arrived("x", title="x" * 70_000))[0]: "64 KiB",
        raw(arrived("x") | {"time": "2026-03-02T09:00:00"})[0]: "offset",
        raw(event("task.arived", id="x"))[0]: "did you mean 'evenhand.task.arrived'",
    }
    team.add(*staffed("a"), *bad)
    team.service.redis.xadd(team.key("events"), {"payload": "{}"})
    team.add(arrived("good"))

    assert assignees(team.checked_plan()) == {"good": "a"}
    *stored, fieldless = [entry for _, entry in team.service.redis.xrange(team.key("rejected"))]
    assert [entry[b"event"] for entry in stored] == list(bad)
    assert all(hint in entry[b"reason"].decode() for entry, hint in zip(stored, bad.values(), strict=True))
    assert b"no field named event" in fieldless[b"reason"]
    assert len(team.get("rejected")) == team.get("status")["rejected"] == len(bad) + 1


def test_history_is_consulted_across_batches(team):
    first = arrived("x")
    team.send(*staffed("a"), first, event("task.completed", id="x"))
    assert not assignees(team.send(first, progressed("x", "a", 0.5, hours=1)))
    assert (team.get("status")["duplicates"], team.get("status")["waiting"]) == (1, 0)
    assert assignees(team.send(event("task.reopened", 2, id="x"))) == {"x": "a"}


def test_the_wall_clock_ends_a_shift_with_no_event(team):
    now = datetime.now(UTC)
    window = {"start": now.isoformat(), "end": (now + timedelta(seconds=3)).isoformat()}
    team.add(
        event("team.configured", None, task_types=TYPES),
        event("analyst.availability_changed", None, id="a", windows=[window]),
        arrived("x", None, pinned_to="a"),
    )
    until(lambda: deferred(team.get("plan")) == {"x": "pinned_analyst_absent"})
    assert [revision["cause"] for revision in team.revisions()][-1] == "time"


def test_log_lines_carry_team_event_id_and_revision(team):
    last = arrived("x")
    team.send(*staffed("a"), last)
    line = until(lambda: [s for s in team.service.log.splitlines() if f'"{team.name}"' in s and "published" in s])[0]
    assert json.loads(line).items() >= {"team": team.name, "event_id": last["id"], "revision": 1}.items()


def test_of_two_workers_that_read_the_same_version_only_one_commits(server, monkeypatch):
    with connect(server.url) as redis:
        inbox.append(redis, "nav", raw(*staffed("a"), arrived("x")))
        slow = Replica(redis, "nav")
        quick = Replica(redis, "nav")
        commit = stepping.commit

        def overtaken(*arguments):
            monkeypatch.setattr(stepping, "commit", commit)
            stepping.take_step(quick)
            return commit(*arguments)

        monkeypatch.setattr(stepping, "commit", overtaken)
        stepping.take_step(slow)
        inbox.append(redis, "nav", raw(arrived("y")))
        stepping.take_step(slow)
        quick.refresh()

        assert (inbox.status(redis, "nav").applied, redis.xlen(slow.keys.allocations)) == (4, 2)
        assert quick.team.tables == slow.team.tables


def test_an_event_that_crashes_the_fold_is_set_aside(server, monkeypatch):
    def crash(team, data, when):
        team.tasks.drop("x")
        raise ZeroDivisionError

    monkeypatch.setitem(registry.HANDLERS, events.TaskCancelled, crash)
    with connect(server.url) as redis:
        inbox.append(redis, "nav", raw(*staffed("a"), arrived("x"), event("task.cancelled", id="x"), arrived("y")))
        replica = Replica(redis, "nav")
        until(lambda: stepping.take_step(replica) and inbox.status(redis, "nav").settled)

        assert set(replica.team.tasks) == {"x", "y"}
        assert "ZeroDivisionError" in set_aside.listed(redis, "nav", "rejected", "0-0", 10)[0].reason


@pytest.mark.skipif("TEST_DATA" not in os.environ, reason="TEST_DATA does not name a folder of real work logs")
@pytest.mark.long
def test_a_real_day_goes_through(team):
    day = list(map(json.loads, Path(os.environ["TEST_DATA"], "loan-office-day.jsonl").read_text().splitlines()))
    for start in range(0, len(day), 120):
        plan = team.send(*day[start : start + 120])
    status = team.get("status")
    assert (status["applied"], status["rejected"], assignees(plan), plan["deferred"]) == (len(day), 0, {}, [])
    assert status["searches_by_cause"]["drift"] > 0


def test_a_full_backlog_refuses_the_whole_request(server, monkeypatch):
    monkeypatch.setattr(limits, "BACKLOG_EVENTS", 3)
    with connect(server.url) as redis:
        inbox.append(redis, "nav", raw(arrived("x"), arrived("y")))
        with pytest.raises(inbox.BacklogFull, match="the limit is 3"):
            inbox.append(redis, "nav", raw(arrived("z"), arrived("w")))
        assert inbox.status(redis, "nav").backlog == 2
