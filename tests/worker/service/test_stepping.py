import json

import pytest

from tests.support.builders import arrived, staffed
from worker.service import stepping
from worker.store import inbox
from worker.store.redis.connection import connect
from worker.store.redis.keys import WAKE_UPS
from worker.store.step.replica import Replica


@pytest.fixture
def team(server, monkeypatch):
    """Makes a team with that many events waiting. A batch is four, and a short one is one."""
    monkeypatch.setattr(stepping, "BATCH", 4)
    monkeypatch.setattr(stepping, "_SHORT_BATCH", 1)
    monkeypatch.setattr(stepping, "_LATELY", 600)
    with connect(server.url) as redis:

        def make(name, waiting):
            events = [*staffed("a", "b"), *(arrived(f"t{i}", priority=1) for i in range(waiting))][:waiting]
            inbox.append(redis, name, [json.dumps(event).encode() for event in events])
            return Replica(redis, name)

        yield make


def consumed_while_another_waits(turns, replica):
    replica.redis.execute_command("LPUSH", WAKE_UPS, "another team")
    before = replica.head.consumed
    turns.take(replica, print)
    assert not replica.redis.exists(replica.keys.lease)
    return replica.head.consumed - before


def test_a_flooded_team_gives_way_after_each_batch_and_they_are_short_beside_a_team_with_no_backlog(team):
    turns = stepping.Turns()
    flooded = team("nav", 20)
    assert consumed_while_another_waits(turns, team("also-flooded", 20)) == 4
    assert consumed_while_another_waits(turns, flooded) == 4
    assert consumed_while_another_waits(turns, team("quiet", 2)) == 2
    assert consumed_while_another_waits(turns, flooded) == 1


def test_a_team_is_never_in_its_own_way(team):
    turns = stepping.Turns()
    quiet = team("nav", 2)
    turns.take(quiet, print)
    team("nav", 20)
    assert consumed_while_another_waits(turns, quiet) == 4


def test_it_is_stayed_with_while_no_other_team_waits(team):
    flooded = team("nav", 18)
    stepping.Turns().take(flooded, print)
    assert flooded.head.consumed == 18


def test_a_backlog_that_ends_with_a_full_batch_gets_one_search_of_all_of_it(team):
    flooded = team("nav", 12)
    flooded.redis.execute_command("LPUSH", WAKE_UPS, "another team")
    started_at = []
    for _ in range(3):
        stepping.Turns().take(flooded, lambda _: started_at.append(flooded.head.consumed))
    assert started_at == [12]
