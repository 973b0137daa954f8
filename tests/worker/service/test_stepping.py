import json

import pytest

from tests.support.builders import arrived, configured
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
