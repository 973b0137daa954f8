"""The compose file's own commands, environments and health checks, run as local processes."""

import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest
import yaml

from tests.support.builders import arrived, assignees, staffed
from tests.support.processes import Process, environment, evenhand, installed, until
from worker.service.embedded import free_port

ROOT = Path(__file__).parents[3]


def test_the_file_keeps_redis_private_and_the_image_unprivileged():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert "ports" not in services["redis"] | services["postgres"]
    assert all("healthcheck" in service and "container_name" not in service for service in services.values())
    assert re.findall(r"^USER (\S+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == ["10001"]


def test_one_service_builds_the_image_and_none_looks_for_it_elsewhere():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    [built] = [service["image"] for service in services.values() if "build" in service]
    users = {name: service["pull_policy"] for name, service in services.items() if service["image"] == built}
    assert users == {"worker": "never", "api": "never"}


@pytest.mark.long
def test_its_commands_run_a_working_service(tmp_path, postgres):
    installed("redis-server")
    text = (ROOT / "docker-compose.yml").read_text()
    port = free_port()
    local = {
        r"\$\{REDIS_PASSWORD[^}]*\}": "secret",
        r"\$\{METRICS_TOKEN:-\}": "scraper",
        r"\$\{POSTGRES_PASSWORD[^}]*\}": "secret",
        "@redis:": "@127.0.0.1:",
        "@postgres:": "@127.0.0.1:",
        "/data": tmp_path,
    }
    local |= {"6379": free_port(), "8000": port, "5432/evenhand": f"{postgres.port}/postgres"}
    text = re.sub(
        "|".join(f"({pattern})" for pattern in local), lambda m: str([*local.values()][m.lastindex - 1]), text
    )
    services = yaml.safe_load(text)["services"]
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

    def start(name, *extra):
        service = services[name]
        return stack.enter_context(
            Process([*service["command"], *extra], tmp_path / f"{name}.log", **service["environment"], **path)
        )

    def is_healthy(name):
        kind, *check = services[name]["healthcheck"]["test"]
        variables = environment(**services[name]["environment"], **path, http_proxy=f"http://127.0.0.1:{free_port()}")
        return not subprocess.run(
            check, shell=kind == "CMD-SHELL", env=variables, capture_output=True, check=False
        ).returncode

    with ExitStack() as stack:
        start("redis", "--bind", "127.0.0.1")
        until(lambda: is_healthy("redis"))
        assert not is_healthy("worker")
        token = evenhand("token", "add", "nav", "--role", "manager", **services["api"]["environment"]).stdout.strip()
        start("worker")
        start("api")
        until(lambda: is_healthy("worker") and is_healthy("api"), 60)

        http = stack.enter_context(httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False))
        assert http.get("/metrics").status_code == http.get("/v1/teams/nav/plan").status_code == 401
        assert http.get("/metrics", headers={"Authorization": "Bearer scraper"}).is_success
        http.headers["Authorization"] = f"Bearer {token}"
        http.post("/v1/teams/nav/events", json=[*staffed("a"), arrived("x")]).raise_for_status()
        until(lambda: assignees(http.get("/v1/teams/nav/plan").json()) == {"x": "a"})
        until(lambda: http.get("/v1/teams/nav/report").json()["source"] == "archive")
