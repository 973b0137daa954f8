"""Which build the embedded server runs, and that a data folder can pass between them."""

import pytest

from tests.support.processes import Server, until
from worker.service.server_program import binary, bundled


@pytest.mark.parametrize(
    ("script", "is_used"),
    [
        ("echo Valkey server v=9.0.3 sha=0", True),
        ("echo Valkey server v=8.1.1 sha=0", False),
        ("echo Valkey server v=10.0.0 sha=0", False),
        ("exit 127", False),
    ],
)
def test_an_installed_server_is_preferred_if_it_runs_and_keeps_the_same_format(tmp_path, monkeypatch, script, is_used):
    program = tmp_path / "valkey-server"
    program.write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert binary() == (program if is_used else bundled())


def test_the_bundled_server_is_used_when_none_is_installed(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert binary() == bundled()


def test_a_folder_passes_whole_between_the_bundled_server_and_an_installed_one(tmp_path):
    if binary() == bundled():
        pytest.skip("valkey-server 9 is not installed")
    written = []
    for program in (bundled(), binary(), bundled()):
        with Server(tmp_path, program=program) as server, server.client() as redis:
            assert [position for position, _ in redis.xrange("events")] == written
            written.append(redis.xadd("events", {"in": "the snapshot"}))
            redis.bgrewriteaof()
            until(lambda: not redis.info("persistence")["aof_rewrite_in_progress"])
            written.append(redis.xadd("events", {"in": "the log"}))
