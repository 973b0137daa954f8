"""Whatever writes to Redis, with its connection cut before and after each command in turn."""

import json
from contextlib import suppress

import pytest
from redis import ConnectionError as LostConnection
from redis import RedisError

from shared.errors import Unavailable
from tests.support.builders import arrived, event, staffed
from tests.support.cutting import CuttingProxy, is_a_transaction, is_not_a_greeting
from tests.support.processes import evenhand
from worker.service.stepping import take_step
from worker.store import inbox, last_sheets, teams, tokens, webhooks
from worker.store.history.trail import entries_after
from worker.store.redis.connection import connect
from worker.store.redis.keys import Keys
from worker.store.redis.transactions import unless_overtaken
from worker.store.step.replica import Replica
from worker.store.tokens import Role
from worker.store.transfer.exporting import export_team
from worker.store.transfer.importing import import_team


@pytest.fixture
def redis(server):
    with connect(server.url) as client:
        yield client


@pytest.fixture
def proxy(server):
    with CuttingProxy(server.port) as running:
        yield running


@pytest.fixture
def unsteady(proxy):
    with connect(proxy.url) as client:
        yield client


def send(redis, *events):
    inbox.append(redis, "nav", [json.dumps(one).encode() for one in events])


def begin_again(redis):
    redis.flushall()
    send(redis, *staffed("a"), arrived("x"))
    take_step(Replica(redis, "nav"))


def test_a_changed_key_is_told_from_a_lost_reply(redis, proxy, unsteady):
    def add_one(meanwhile):
        with unless_overtaken(), unsteady.pipeline() as pipe:
            pipe.watch("count")
            meanwhile()
            pipe.multi()
            pipe.incr("count").execute()

    add_one(lambda: redis.set("count", 10))
    assert redis.get("count") == b"10"
    with pytest.raises(LostConnection):
        add_one(lambda: proxy.cut(0, after=True, among=is_a_transaction))
    assert redis.get("count") == b"11"


def test_an_import_is_whole_or_absent_and_says_which(redis, proxy, unsteady):
    begin_again(redis)
    lines = list(export_team(redis, "nav"))
    outcomes = set()
    for _ in proxy.every_cut(is_not_a_greeting):
        is_said_to_be_in = False
        with suppress(RedisError, Unavailable):
            import_team(unsteady, "copy", lambda: lines, restored=False)
            is_said_to_be_in = True
        assert teams.exists(redis, "copy") == is_said_to_be_in, proxy.was_cut
        if proxy.was_cut and is_a_transaction(proxy.was_cut):
            outcomes.add(is_said_to_be_in)
        if not is_said_to_be_in:
            import_team(redis, "copy", lambda: lines, restored=False)
        for stream in ("events", "record"):
            assert redis.xrange(Keys("copy").lasting()[stream]) == redis.xrange(Keys("nav").lasting()[stream])
        assert redis.hgetall(Keys("copy").state) == redis.hgetall(Keys("nav").state)
        teams.delete(redis, "copy")
    assert outcomes == {False, True}


def test_a_step_applies_each_event_once(redis, proxy, unsteady):
    for _ in proxy.every_cut(is_not_a_greeting):
        begin_again(redis)
        send(redis, arrived("y"), event("task.completed", id="x"))
        replica = Replica(unsteady, "nav")
        for _ in range(2):
            with suppress(RedisError):
                if inbox.status(redis, "nav").backlog:
                    take_step(replica)
        status = inbox.status(redis, "nav")
        assert (status.applied, status.duplicates, status.backlog) == (5, 0, 0), proxy.was_cut
        assert sum(row.kind == "event" for entry in entries_after(redis, "nav", "0-0") for row in entry.rows) == 5
        assert [field for field in redis.hkeys(Keys("nav").state) if field.startswith(b"task:")] == [b"task:y"]


def test_a_sheet_that_is_kept_again_can_still_be_undone(redis, proxy, unsteady):
    begin_again(redis)
    last_sheets.keep_rows(redis, "nav", "tasks:", {"x": {"title": "first"}})
    for _ in proxy.every_cut(is_not_a_greeting):
        for client in (unsteady, redis):
            with suppress(RedisError):
                last_sheets.keep_rows(client, "nav", "tasks:", {"x": {"title": "second"}, "y": {"title": "new"}}, "u")
        with redis.pipeline() as pipe:
            last_sheets.put_rows_back(redis, pipe, Keys("nav"), "u")
            pipe.execute()
        assert last_sheets.last_sheet(redis, "nav", "tasks:").rows == {"x": {"title": "first"}}


def test_a_token_and_its_row_come_and_go_together_and_so_does_all_of_a_team(redis, proxy, unsteady):
    for _ in proxy.every_cut(is_not_a_greeting):
        begin_again(redis)
        webhooks.add(redis, "nav", "http://127.0.0.1:9/hook")
        with suppress(RedisError):
            tokens.add(unsteady, "nav", Role.MANAGER)
            tokens.remove(unsteady, "nav", tokens.add(unsteady, "nav", Role.AUDITOR)[1])
            teams.delete(unsteady, "nav")
        noted = [row.type for entry in entries_after(redis, "nav", "0-0") for row in entry.rows]
        assert len(tokens.of_team(redis, "nav")) == noted.count("token added") - noted.count("token revoked")
        assert teams.exists(redis, "nav") == bool(webhooks.of_team(redis, "nav")) == bool(noted)


def test_a_command_whose_reply_was_lost_does_not_say_that_it_was_refused(redis, proxy):
    proxy.cut(0, after=True, among=is_a_transaction)
    added = evenhand("token", "add", "nav", "--role", "manager", "--redis-url", proxy.url)
    assert (added.returncode, len(tokens.of_team(redis, "nav"))) == (2, 1)
    assert "may or may not have taken effect" in added.stderr
