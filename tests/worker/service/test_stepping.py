import json

import pytest

from tests.support.builders import arrived, configured, staffed
from worker.service import stepping
from worker.store import inbox
from worker.store.connection import connect
from worker.store.keys import WAKE_UPS
from worker.store.replica import Replica


@pytest.fixture
def flooded(server, monkeypatch):
    """A team with five batches waiting."""
    monkeypatch.setattr(stepping, "BATCH", 2)
    monkeypatch.setattr(stepping, "_SHORT_BATCH", 1)
    monkeypatch.setattr(stepping, "_LATELY", 600)
    events = [configured(), *(arrived(f"t{i}") for i in range(8))]
    with connect(server.url) as redis:
        inbox.append(redis, "nav", [json.dumps(event).encode() for event in events])
        yield Replica(redis, "nav")


def test_a_flooded_team_gives_way_after_one_batch_and_then_takes_shorter_ones(flooded):
    flooded.redis.execute_command("LPUSH", WAKE_UPS, "another team")
    stepping.take_turn(flooded, print)
    assert flooded.head.consumed == 2
    assert not flooded.redis.exists(flooded.keys.lease)
    stepping.take_turn(flooded, print)
    assert flooded.head.consumed == 3


def test_it_is_stayed_with_while_no_other_team_waits(flooded):
    stepping.take_turn(flooded, print)
    assert flooded.head.consumed == 9


def test_a_backlog_that_ends_with_a_full_batch_gets_one_search_of_all_of_it(server, monkeypatch):
    events = [*staffed("a", "b"), *(arrived(f"t{i}", priority=1) for i in range(9))][:12]
    monkeypatch.setattr(stepping, "BATCH", 4)
    monkeypatch.setattr(stepping, "_SHORT_BATCH", 4)
    started_at = []
    with connect(server.url) as redis:
        inbox.append(redis, "nav", [json.dumps(event).encode() for event in events])
        redis.execute_command("LPUSH", WAKE_UPS, "another team")
        replica = Replica(redis, "nav")
        for _ in range(3):
            stepping.take_turn(replica, lambda _: started_at.append(replica.head.consumed))
    assert started_at == [12]
