"""When the dispatcher sends a team another wake-up. No worker takes any here."""

import json

import pytest

from tests.support.builders import arrived
from tests.support.processes import until
from worker.options import Options
from worker.service.celery_app import STEP_TASK, celery_app
from worker.service.dispatcher import Dispatcher
from worker.store import inbox
from worker.store.redis import keys
from worker.store.redis.connection import connect


@pytest.fixture
def waiting_after_a_turn(server, monkeypatch):
    """The teams that have a wake-up in the queue, oldest first. Two have events, and leases run out at once."""
    monkeypatch.setattr(keys, "LEASE_SECONDS", 0.01)
    with connect(server.url) as redis, celery_app(Options(server.url)) as app:
        for team in ("first", "second"):
            inbox.append(redis, team, [json.dumps(arrived("x")).encode()])
        dispatcher = Dispatcher(redis, app)

        def take_turn():
            dispatcher.take_turn()
            headers = [json.loads(message)["headers"] for message in reversed(redis.lrange(keys.WAKE_UPS, 0, -1))]
            return [each["argsrepr"].split("'")[1] for each in headers if each["task"] == STEP_TASK]

        until(take_turn)
        yield take_turn


def test_a_team_is_not_woken_again_while_its_wake_up_waits_in_the_queue(waiting_after_a_turn):
    for _ in range(10):
        assert waiting_after_a_turn() == ["first", "second"]


def test_a_wake_up_that_was_taken_and_lost_is_sent_again_though_others_wait(waiting_after_a_turn, server):
    with connect(server.url) as redis:
        until(lambda: STEP_TASK.encode() in redis.execute_command("RPOP", keys.WAKE_UPS))
    until(lambda: "first" in waiting_after_a_turn())
    assert waiting_after_a_turn() == ["second", "first"]
