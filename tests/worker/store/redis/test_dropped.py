"""The network drops open connections, and tells neither end."""

import pytest

from tests.support.builders import arrived, assignees, staffed
from tests.support.live import Service
from tests.support.processes import until
from tests.support.relay import Relay
from worker.store.redis.primary import PrimaryWatch


def test_it_is_told_apart_from_a_connection_that_is_closed(server):
    with Relay(server.port) as relay, server.client() as redis:
        watch = PrimaryWatch(relay.url)
        assert not any(watch.why_reconnect() for _ in range(10))
        assert redis.client_kill_filter(skipme=True)
        assert not any(watch.why_reconnect() for _ in range(10))
        relay.drop()
        assert "dropped" in until(watch.why_reconnect)
        assert not any(watch.why_reconnect() for _ in range(10))


@pytest.mark.long
@pytest.mark.parametrize(
    ("only_celerys", "logged"),
    [(True, r"BRPOP got no reply for \d seconds"), (False, "the connections to Redis were dropped")],
)
def test_the_service_notices_and_carries_on(server, tmp_path, only_celerys, logged):
    with Relay(server.port) as relay, Service(tmp_path, "--search-processes", 1, redis_url=relay.url) as service:
        team = service.team()
        team.send(*staffed("a"), arrived("before"))
        until(lambda: len(relay.celery_connections()) == 3)
        relay.drop(only_celerys)
        service.redis.connection_pool.disconnect()  # the test's own
        service.says(logged, 60)
        after = arrived("after", priority=1)
        until(lambda: team.post(after).is_success)
        assert assignees(team.checked_plan()) == {"before": "a", "after": "a"}
