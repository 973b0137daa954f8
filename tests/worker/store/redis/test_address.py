"""An option in the address works, or is refused at start-up."""

import asyncio
import json

import pytest
from redis.connection import URL_QUERY_ARGUMENT_PARSERS

from shared.errors import BadInput
from tests.support.builders import arrived, staffed
from tests.support.processes import Server, evenhand
from worker.options import Options
from worker.service.celery_app import celery_app
from worker.service.stepping import take_step
from worker.store import inbox
from worker.store.redis.connection import checked, connect, connect_async
from worker.store.redis.keys import Keys
from worker.store.step.replica import Replica

VALUES = {"legacy_responses": "false", "protocol": "3", "retry_on_error": "TimeoutError", "encoding": "utf-16"}
VALUES |= {"socket_timeout": "0.01", "decode_responses": "true", "client_name": "a%2Bb", "%70rotocol": "3"}
WORKING = sorted(name for name in {*URL_QUERY_ARGUMENT_PARSERS, *VALUES} if not name.startswith("ssl_"))


@pytest.fixture(scope="module")
def shared_server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("address") / "redis") as running:
        yield running


@pytest.mark.parametrize("name", WORKING)
def test_each_of_redis_pys_options_works(shared_server, name):
    url = f"{shared_server.url}?{name}={VALUES.get(name, 1)}"
    team = f"team-{WORKING.index(name)}"
    events = Keys(team).events

    async def read():
        client = connect_async(url)
        try:
            assert not await client.xread({events: "$"}, block=30)
            return await client.xread({events: "0"}, count=1)
        finally:
            await client.aclose()

    with checked(url) as redis:
        inbox.append(redis, team, [json.dumps(each).encode() for each in (*staffed("a"), arrived("x"))])
        take_step(Replica(redis, team))
        assert inbox.status(redis, team).applied == 3
    [(stream, [(_, entry)])] = asyncio.run(read())
    assert (stream, list(entry)) == (events.encode(), [b"event"])
    with celery_app(Options(url)) as app, app.connection_for_write() as broker:
        assert broker.default_channel.client.exists(events)


def test_a_time_limit_can_be_raised_but_not_lowered():
    with connect("redis://127.0.0.1:1?socket_timeout=1&socket_connect_timeout=9") as redis:
        options = redis.connection_pool.connection_kwargs
    assert (options["socket_timeout"], options["socket_connect_timeout"]) == (5, 9)


@pytest.mark.parametrize(
    ("url", "said"),
    [
        ("redis://127.0.0.1:1?sockettimeout=1", "no option 'sockettimeout'"),
        ("redis://127.0.0.1:1?ssl_ca_certs=ca.pem", "redis:// has no option 'ssl_ca_certs'"),
        ("rediss://127.0.0.1:1?ssl_validate_ocsp=true", "no option 'ssl_validate_ocsp'"),
        ("sentinel://127.0.0.1:1/main?password=hidden", "no option 'password'"),
        ("redis://127.0.0.1:1?socket_timeout=nan", "socket_timeout is 'nan'"),
        ("redis://:a?hidden=b@127.0.0.1:1", "%3F"),
    ],
)
def test_any_other_is_refused_by_name_and_shows_no_password(url, said):
    with pytest.raises(BadInput) as refusal:
        checked(url)
    assert said in str(refusal.value)
    assert "hidden" not in str(refusal.value)


def test_a_worker_does_not_start_with_one(shared_server):
    result = evenhand("worker", "--redis-url", f"{shared_server.url}?retry=3")
    assert (result.returncode, "no option 'retry'" in result.stderr) == (2, True)
