"""A step is stored whole or not at all."""

import json

import pytest

from shared.errors import Unavailable
from tests.released.snapshot import commands_that_rebuild
from tests.support.builders import arrived, event, progressed, staffed
from worker.service import stepping
from worker.store import inbox, teams
from worker.store.redis.connection import connect
from worker.store.redis.keys import Keys
from worker.store.step import retention
from worker.store.step.replica import Replica

KEYS = Keys("nav")


@pytest.fixture
def redis(server):
    with connect(server.url) as client:
        yield client


def append(redis, *events):
    inbox.append(redis, "nav", [json.dumps(one).encode() for one in events])


def apply(redis, *events):
    append(redis, *events)
    return stepping.take_step(Replica(redis, "nav"))


@pytest.mark.parametrize("part", ["rejected", "ignored", "finished_at", "actions", "allocations"])
def test_a_key_that_would_fail_the_commit_stops_it_whole_until_it_is_removed(redis, part):
    key = getattr(KEYS, part)
    append(redis, *staffed("a"), arrived("x"), arrived("x"), arrived("bad", priority=0), arrived("y", progress=1))
    if part == "allocations":
        redis.xadd(key, {"someone": "else's"})
    else:
        redis.set(key, "someone else's")
    before = list(commands_that_rebuild(redis))

    with pytest.raises(Unavailable, match=f"{key.replace('{', '.').replace('}', '.')} .*rename or delete"):
        stepping.take_step(Replica(redis, "nav"))
    assert list(commands_that_rebuild(redis)) == before

    redis.delete(key)
    stepping.take_step(Replica(redis, "nav"))
    assert inbox.status(redis, "nav").model_dump().items() >= {"applied": 5, "rejected": 1, "revision": 1}.items()


def test_a_metric_that_cannot_be_written_holds_nothing_up(redis):
    redis.hset(KEYS.counters, "latency:sum", "not a number")
    assert apply(redis, *staffed("a"), arrived("x"))
    assert inbox.status(redis, "nav").revision == 1


@pytest.mark.parametrize("has_been_committed", [False, True])
def test_a_team_deleted_during_a_step_stays_deleted(redis, monkeypatch, has_been_committed):
    if has_been_committed:
        apply(redis, *staffed("a"))
    commit = stepping.commit

    def delete_first(*arguments):
        teams.delete(redis, "nav")
        return commit(*arguments)

    monkeypatch.setattr(stepping, "commit", delete_first)
    assert apply(redis, arrived("x")) is None
    assert stepping.take_step(Replica(redis, "nav")) is None
    assert redis.keys("evenhand:{nav}*") == []


def test_an_event_that_waited_in_vain_is_forgotten_so_that_it_can_be_resent(redis):
    report = progressed("late", "a")
    retention.set_for_every_team(redis, 1e-6)
    apply(redis, report)
    while not inbox.status(redis, "nav").rejected:
        apply(redis, event("clock.ticked", None))
    retention.set_for_every_team(redis, 1e6)
    apply(redis, report)
    assert inbox.status(redis, "nav").model_dump().items() >= {"duplicates": 0, "waiting": 1}.items()


def days_kept(redis, days):
    """How many of the events, one a day, are still on the stream."""
    for day in days:
        apply(redis, event("clock.ticked", 24 * day))
    return redis.xlen(KEYS.events)


def test_retention_belongs_to_the_team(redis):
    apply(redis, *staffed())
    retention.set_for_every_team(redis, 2555 * 86_400)
    redis.delete("evenhand:retention")
    assert days_kept(redis, range(30)) == 31
    retention.set_for_every_team(redis, 7 * 86_400)
    assert days_kept(redis, range(30, 40)) < 15


def test_one_event_dated_a_year_ahead_trims_nothing(redis):
    apply(redis, *staffed())
    assert days_kept(redis, [0, 1, 2, 365, 3, 4]) == 7


def test_a_team_that_an_earlier_release_kept_for_longer_is_not_trimmed_to_the_default(redis):
    apply(redis, *staffed())
    for days_ago in (30, 15):
        wall = redis.time()[0] - days_ago * 86_400
        redis.rpush(KEYS.marks, json.dumps({"now": wall, "wall": wall, "cursor": "0-0", "revision": 0}))
    assert days_kept(redis, range(12)) == 13


@pytest.mark.parametrize(("syncing", "is_skipped"), [("always", False), ("everysec", True)])
def test_revision_numbers_are_skipped_only_if_a_restart_could_have_lost_some(redis, server, syncing, is_skipped):
    apply(redis, *staffed("a"), arrived("x"))
    server.kill()
    server.start()
    redis.connection_pool.disconnect()
    redis.config_set("appendfsync", syncing)
    apply(redis, arrived("y"))
    assert (inbox.status(redis, "nav").revision > 1000) == is_skipped
