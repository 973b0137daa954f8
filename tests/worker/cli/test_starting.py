import re
import signal
import socket
import stat

import httpx
import pytest

from tests.support.builders import arrived, assignees, event, staffed
from tests.support.live import Service
from tests.support.processes import EVENHAND, Process, Server, descendants, evenhand, installed, is_running, until
from worker.service.embedded import free_port


def assert_one_clear_line(result, *hints):
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (2, "", 1), result.stderr
    assert all(hint in result.stderr for hint in hints)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_stopping_ends_every_child_and_a_restart_carries_on(tmp_path, how):
    (folder := tmp_path / "with a space").mkdir()
    with Service(folder, CELERY_BROKER_URL="memory://") as service:
        service.team("nav").send(*staffed("a"), arrived("x"))
        children = descendants(service.popen.pid)
        url = service.redis_url
        service.popen.send_signal(how)
        assert service.popen.wait(20) == (-how if how == signal.SIGKILL else 0)
        until(lambda: not any(map(is_running, children)))
        assert "Traceback" not in service.log
    [log] = (service.data / "appendonlydir").glob("*.incr.aof")
    log.write_bytes(log.read_bytes() + bytes(4096))  # as after a power cut
    with Service(folder) as service:
        assert len(list(service.data.glob("*.damaged-*"))) == 1
        assert assignees(service.team("nav").send(arrived("y"))) == {"x": "a", "y": "a"}
        assert service.redis_url == url
        assert stat.S_IMODE((service.data / "redis.url").stat().st_mode) == 0o600
        assert service.redis.config_get("appendfsync") == {"appendfsync": "always"}
        assert_one_clear_line(evenhand("up", "--data", service.data, "--port", 0), "in use", "--data")


def test_a_taken_port(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert_one_clear_line(evenhand("up", "--data", tmp_path, EVENHAND_PORT=str(port)), str(port), "--port")


def test_an_unreachable_redis_is_named_without_its_password():
    result = evenhand("up", "--redis-url", f"redis://:secret@127.0.0.1:{free_port()}/0")
    assert_one_clear_line(result, "cannot use Redis", "--redis-url")
    assert "secret" not in result.stderr


def test_only_loopback_is_listened_on_until_there_is_a_token(tmp_path):
    assert_one_clear_line(evenhand("up", "--data", tmp_path, "--host", "0.0.0.0"), "--host")


def test_a_redis_that_evicts_is_refused_and_one_that_forgets_is_warned_of(server, tmp_path):
    with server.client() as redis:
        redis.config_set("maxmemory-policy", "allkeys-lru")
        assert_one_clear_line(evenhand("worker", "--redis-url", server.url), "allkeys-lru", "noeviction")
        redis.config_set("maxmemory-policy", "noeviction", "appendonly", "no")
    with Process([*EVENHAND, "api", "--redis-url", server.url, "--port", 0], tmp_path / "api.log") as api:
        api.says("appendonly yes")


@pytest.mark.long
def test_the_roles_run_one_by_one_on_the_systems_redis(tmp_path):
    with (
        Server(tmp_path / "redis", program=installed("redis-server")) as server,
        Process([*EVENHAND, "api", "--redis-url", server.url, "--port", 0], tmp_path / "api.log") as api,
        httpx.Client(base_url=api.says(r"at (http://\S+)")[1], trust_env=False, timeout=30) as http,
    ):
        assert http.post("/v1/teams/nav/events", json=[*staffed("a"), arrived("x")]).json() == {"accepted": 3}
        assert http.get("/readyz").status_code == 503
        assert http.post("/v1/teams/nav/events?wait=true", json=event("clock.ticked")).status_code == 202
        assert http.get("/v1/teams/nav/status").json()["backlog"] == 4
        with Process([*EVENHAND, "worker"], tmp_path / "worker.log", EVENHAND_REDIS_URL=server.url):
            until(lambda: http.get("/readyz").is_success and http.get("/v1/teams/nav/status").json()["settled"])
        assert assignees(http.get("/v1/teams/nav/plan").json()) == {"x": "a"}


@pytest.mark.long
def test_the_demo_plays_a_day():
    result = evenhand("demo", "--seconds", 0)
    assert result.returncode == 0, result.stderr
    assert all(
        text in result.stdout
        for text in ("/teams/demo", "revision 2 ", "An urgent task", "0 rejected", "The queue would have")
    )
    assert re.search(r"Simulated day (\d+),.*`evenhand demo --day \1`", result.stdout, re.DOTALL)
