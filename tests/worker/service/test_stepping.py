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
    """A team with five batches waiting, whose turn is over as soon as it begins."""
    monkeypatch.setattr(stepping, "BATCH", 2)
    monkeypatch.setattr(stepping, "_TURN", 0)
    events = [configured(), *(arrived(f"t{i}") for i in range(8))]
    with connect(server.url) as redis:
        inbox.append(redis, "nav", [json.dumps(event).encode() for event in events])
        yield Replica(redis, "nav")


def test_a_flooded_team_gives_way_to_one_that_nobody_else_takes(flooded):
    flooded.redis.execute_command("LPUSH", WAKE_UPS, "another team")
    stepping.take_turn(flooded, print)
    assert flooded.head.consumed == 4
    assert not flooded.redis.exists(flooded.keys.lease)


def test_it_is_stayed_with_while_other_processes_take_the_rest(flooded, monkeypatch):
    read_batch = stepping.read_batch

    def with_a_new_team_waiting(replica, *options):
        replica.redis.delete(WAKE_UPS)
        replica.redis.execute_command("LPUSH", WAKE_UPS, f"team {replica.head.consumed}")
        return read_batch(replica, *options)

    monkeypatch.setattr(stepping, "read_batch", with_a_new_team_waiting)
    stepping.take_turn(flooded, print)
    assert flooded.head.consumed == 9
