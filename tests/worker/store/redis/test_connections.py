"""The ways of reaching Redis."""

import re
from contextlib import ExitStack, suppress
from pathlib import Path

import httpx
import pytest
import redis
import trustme

from tests.support.builders import arrived, assignees, staffed
from tests.support.live import Service
from tests.support.processes import Process, Server, evenhand, installed, until
from worker.service.embedded import free_port
from worker.service.server_program import binary


def test_tls_with_a_password(tmp_path):
    authority = trustme.CA()
    port = free_port()
    authority.cert_pem.write_to_path(ca := tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(own := tmp_path / "own.pem")
    tls = ["--tls-port", port, "--tls-cert-file", own, "--tls-key-file", own, "--tls-auth-clients", "no"]
    with Server(tmp_path / "redis", *tls, "--requirepass", "p@ss/word", program=installed("redis-server")):
        url = f"rediss://:p%40ss%2Fword@127.0.0.1:{port}/2"
        assert "certificate verify failed" in evenhand("worker", "--redis-url", url).stderr
        with Service(tmp_path, redis_url=f"{url}?ssl_ca_certs={ca}") as service:
            assert len(assignees(service.team().send(*staffed("a", "b"), arrived("x", priority=1)))) == 1
            assert not re.search("p(@|%40)ss", service.log)


@pytest.mark.long
def test_work_carries_on_after_a_sentinel_failover(tmp_path):
    secured = ["--requirepass", "secret", "--masterauth", "secret", "--repl-diskless-sync-delay", 0]
    port = free_port()
    with ExitStack() as stack:
        master = stack.enter_context(Server(tmp_path / "master", *secured))
        replica = stack.enter_context(Server(tmp_path / "replica", *secured, "--replicaof", "127.0.0.1", master.port))
        replica.says("Finished with success")
        (configuration := tmp_path / "sentinel.conf").write_text(
            f"bind 127.0.0.1\nport {port}\ndir {tmp_path}\nsentinel monitor main 127.0.0.1 {master.port} 1\n"
            "sentinel auth-pass main secret\nsentinel down-after-milliseconds main 1000\n"
        )
        sentinel = stack.enter_context(Process([binary(), configuration, "--sentinel"], tmp_path / "sentinel.log"))
        sentinel.says(r"\+slave")
        service = stack.enter_context(Service(tmp_path, redis_url=f"sentinel://:secret@127.0.0.1:{port}/main"))
        team = service.team()
        team.send(*staffed("a"), arrived("before"))
        with service.redis.pipeline(transaction=False) as pipe:
            assert pipe.set("barrier", 1).wait(1, 4000).execute()[1] == 1

        master.kill()
        after = arrived("after", priority=1)

        def carried_on():
            with suppress(httpx.HTTPStatusError, redis.RedisError):
                return team.send(after)

        assert assignees(until(carried_on, 60)) == {"before": "a", "after": "a"}
        assert "+switch-master" in sentinel.log
        assert "set min-replicas-to-write 1" in service.log
        assert "secret" not in service.log


def test_the_documented_acl_lets_a_producer_only_append_to_its_stream(server):
    page = (Path(__file__).parents[4] / "docs/production.md").read_text()
    with server.client() as admin:
        admin.execute_command(*re.search(r"^ *(ACL SETUSER nav-producer .*)$", page, re.MULTILINE)[1].split())
    with redis.Redis("127.0.0.1", server.port, username="nav-producer", password="PASSWORD") as producer:
        assert producer.xadd("evenhand:{nav}:events", {"event": "{}"})
        for command in (
            "XADD evenhand:{other}:events * event x",
            "XADD evenhand:{nav}:allocations * event x",
            "XRANGE evenhand:{nav}:events - +",
            "XTRIM evenhand:{nav}:events MAXLEN 0",
            "DEL evenhand:{nav}:events",
            "HGETALL evenhand:tokens",
        ):
            with pytest.raises(redis.exceptions.NoPermissionError):
                producer.execute_command(*command.split())
