"""Machines, servers and callers that are not like the developer's."""

import ast
import json
import re
import socket
import ssl
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from importlib.metadata import packages_distributions
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import trustme

from scheduler.search.budget import Budget
from tests.support.builders import arrived, assignees, event, progressed, staffed
from tests.support.live import Service
from tests.support.processes import EVENHAND, Process, environment, until
from tests.support.receiver import receiver
from worker.service.embedded import free_port
from worker.store import webhooks
from worker.store.redis.connection import connect
from worker.supported import is_supported

ROOT = Path(__file__).parents[3]


@pytest.mark.long
def test_it_starts_where_processes_are_spawned_and_names_a_proxy_that_fails(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import billiard, multiprocessing\n"
        "billiard.set_start_method('spawn', force=True)\n"
        "multiprocessing.set_start_method('spawn', force=True)\n"
    )
    variables = {"PYTHONPATH": str(tmp_path), "ALL_PROXY": f"socks5://127.0.0.1:{free_port()}"}
    with receiver() as (url, _), Service(tmp_path, **variables) as service:
        team = service.team()
        webhooks.add(service.redis, team.name, url)
        assert assignees(team.send(*staffed("a", "b"), arrived("x", priority=1)))
        assert team.status()["searches"]
        assert_named(service, team, "socks5 proxy in ALL_PROXY")


def assert_named(service, team, cause):
    until(lambda: cause in service.log and cause in service.admin("webhook", "list", team.name).stdout)


def test_a_certificate_that_is_not_trusted_is_named(team):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    trustme.CA().issue_cert("127.0.0.1").configure_cert(context)
    with receiver(tls=context) as (url, calls):
        endpoint = webhooks.add(team.service.redis, team.name, url)
        team.send(*staffed("a"), arrived("x"))
        assert_named(team.service, team, "certificate is not trusted")
        webhooks.remove(team.service.redis, team.name, endpoint.id)
    assert not calls


def test_webhooks_keep_their_connection_and_no_cookie(team):
    with receiver((200, {"Set-Cookie": "session=one-teams"})) as (url, calls):
        endpoint = webhooks.add(team.service.redis, team.name, url)
        for events in (staffed("a"), [arrived("x")], [arrived("y")]):
            team.send(*events)
        until(lambda: len(calls) == len(team.revisions()) > 1)
        webhooks.remove(team.service.redis, team.name, endpoint.id)
    assert len({call["port"] for call in calls}) == 1
    assert not any("cookie" in map(str.lower, call["headers"]) for call in calls)


@pytest.mark.long
def test_the_documented_users_work_on_a_managed_server_with_a_shared_address(server, tmp_path):
    page = (ROOT / "docs/production.md").read_text()
    with server.client() as redis:
        redis.config_set("maxmemory-policy", "volatile-lru")
        for rules in re.findall(r"ACL SETUSER (.*)", page):
            redis.execute_command("ACL", "SETUSER", *rules.split())
    address = f"PASSWORD@127.0.0.1:{server.port}/3"
    shared = f"redis://evenhand:{address}?protocol=3&decode_responses=True"
    with receiver() as (url, calls), Service(tmp_path, "--archive", tmp_path / "a.sqlite", redis_url=shared) as service:
        service.admin("webhook", "add", "nav", url).check_returncode()
        team = service.team("nav")
        team.send(*staffed("a", "b"))
        with connect(f"redis://nav-producer:{address}") as producer:
            producer.xadd(team.key("events"), {"event": json.dumps(arrived("x"))})
        assert assignees(team.checked_plan())
        until(lambda: calls)
        for command in (["export", "nav"], ["erase", "nav", "a", "--yes"], ["team", "delete", "nav", "--yes"]):
            service.admin(*command).check_returncode()
    with server.client() as redis:
        refused = {entry["object"] for entry in redis.acl_log()}
        assert refused <= {"config|get", "bgrewriteaof", "bgsave", "client|setinfo"}


@pytest.mark.long
def test_hundreds_of_readers_share_a_connection_and_past_the_limit_are_refused(team, tmp_path):
    api = [*EVENHAND, "api", "--redis-url", team.service.redis_url, "--port", 0]
    team.send(*staffed("a"))
    with (
        Process(["sh", "-c", 'ulimit -n 1024; exec "$@"', "sh", *api], tmp_path / "api.log") as process,
        ExitStack() as stack,
    ):
        port = urlsplit(process.says(r"at (http://\S+)")[1]).port

        def reader():
            connection = stack.enter_context(socket.create_connection(("127.0.0.1", port), 30))
            connection.sendall(f"GET {team.path}/allocations HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
            return stack.enter_context(connection.makefile("rb"))

        def hears(stream, words):
            return any(words in line for line in iter(stream.readline, b""))

        before = len(team.service.redis.client_list())
        readers = [reader() for _ in range(624)]
        assert all(hears(each, b"connected") for each in readers)
        assert b"503" in reader().readline()
        team.send(arrived("for everyone"))
        assert all(hears(each, b"for everyone") for each in readers)
        assert len(team.service.redis.client_list()) < before + 80


def test_a_million_generations_end_and_no_search_outlives_the_limit(team):
    tasks = (arrived(f"t{i}") for i in range(12))
    team.send(*staffed("a", "b", "c", search_generations=1_000_000), *tasks)
    assert team.service.log.count(f'"team": "{team.name}", "cause": "analyst joined", "event": "search started"') == 1
    times = iter([0, 59, 60])
    budget = Budget(0.25, 1_000_000, stopwatch=lambda: next(times), most_seconds=60)
    assert (budget.left() > 0, budget.left() > 0) == (True, False)


def test_counters_only_rise_when_a_waiting_event_is_rejected(team):
    def applied():
        return float(re.search(rf'applied",team="{team.name}"}} (\S+)', team.service.http.get("/metrics").text)[1])

    team.send(*staffed("a"), progressed("x", "a"), event("task.split", id="y", parts=2), arrived("y.1"))
    before = applied()
    team.send(arrived("y"))
    assert (team.status()["rejected"], applied()) == (1, before + 1)


def test_quoted_headers_mixed_case_and_a_leap_second(team):
    stated = {"specversion": "1.0", "id": 'a \\"b\\"', "source": "s", "type": "evenhand.task.arrived"}
    headers = {f"ce-{name}": f'"{value}"' for name, value in stated.items()} | {"ce-time": "2016-12-31T23:59:60Z"}
    told = team.post({"id": "x", "type": "check"}, headers=headers, params={"wait": True}).json()["outcomes"]
    assert [(each["id"], each["outcome"]) for each in told] == [('a "b"', "applied")]
    assert team.post(arrived("y"), headers=headers | {"Content-Type": "Application/CloudEvents+JSON"}).is_success


@pytest.mark.parametrize("document", ["openapi.json", "asyncapi.json"])
def test_both_documents_have_the_resync_event(service, document):
    assert "#/components/schemas/ResyncNeeded" in service.http.get(document).text


def test_machines_with_no_wheels_are_told_apart():
    assert is_supported((3, 14), "Darwin", "arm64", "")
    assert is_supported((3, 11), "Linux", "x86_64", "glibc")
    for machine in (
        ((3, 15), "Linux", "x86_64", "glibc"),
        ((3, 12), "Darwin", "x86_64", ""),
        ((3, 12), "Linux", "x86_64", "musl"),
    ):
        assert not is_supported(*machine)


@pytest.mark.long
def test_a_kernel_that_was_compiled_where_it_cannot_be_written_is_still_used():
    script = (
        "import os; from unittest.mock import patch\n"
        "access = os.access\n"
        "with patch('os.access', lambda path, mode: mode != os.W_OK and access(path, mode)):\n"
        "    from scheduler.kernel import jit\n"
        "from scheduler.kernel.anneal import anneal\n"
        "from scheduler.search.warm_up import warm_up\n"
        "warm_up(); print('evenhand-kernel-' in anneal.stats.cache_path, len(anneal.stats.cache_misses))"
    )
    result = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, env=environment(), check=True
    )
    assert result.stdout == "True 0\n"


def test_every_package_that_is_imported_is_declared():
    def canonical(name):
        return re.match(r"[\w-]+", name)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = set(map(canonical, project["dependencies"] + project["optional-dependencies"]["plot"]))
    own = {"shared", "scheduler", "worker"}
    imported = set()
    for path in (path for package in own for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names]
                imported.update(name.partition(".")[0] for name in names)
    providers = packages_distributions()
    others = imported - own - sys.stdlib_module_names
    assert [name for name in others if not declared & set(map(canonical, providers[name]))] == []
