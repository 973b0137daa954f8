"""The commands of the backup page, run in order against a real service."""

import json
import os
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from tests.support.archives import caught_up
from tests.support.builders import arrived, assignees, staffed
from tests.support.live import Service
from tests.support.processes import environment, until
from tests.support.receiver import receiver
from worker.store import teams, webhooks
from worker.store.history import archive_progress

PAGE = Path(__file__).parents[2] / "docs/backup.md"
COMMANDS = re.findall(r"```sh\n(.*?)```", PAGE.read_text(), re.DOTALL)


def run_on(service, folder, commands):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    variables = environment(PATH=path, EVENHAND_URL=service.url, EVENHAND_REDIS_URL=service.redis_url)
    done = subprocess.run(["sh", "-ec", commands], cwd=folder, env=variables, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()


@pytest.fixture
def service(tmp_path):
    """Of its own, since a backup takes every team."""
    with Service(tmp_path) as running:
        until(lambda: archive_progress.is_working(running.redis))
        yield running


@pytest.mark.long
def test_everything_is_restored_on_a_new_server(service, tmp_path):
    back_up, _, restore, _ = COMMANDS
    service.team("funds").send(*staffed("a"), arrived("kept"))
    caught_up(service.redis, archive_progress.address(service.redis), "funds")
    run_on(service, tmp_path, back_up)
    (tmp_path / "new").mkdir()
    with Service(tmp_path / "new") as new:
        assert "rows are whole" in run_on(new, tmp_path, restore)
        assert assignees(new.team("funds").checked_plan()) == {"kept": "a"}


@pytest.mark.long
def test_a_team_is_backed_up_copied_and_restored(service, tmp_path):
    run = partial(run_on, service, tmp_path)
    back_up, rehearse, _, restore = COMMANDS
    team = service.team("funds")
    with receiver() as (url, calls):
        webhooks.add(service.redis, team.name, url)
        team.send(*staffed("a"), arrived("kept"))
        run(back_up)
        team.send(arrived("after the backup"))
        until(lambda: len(calls) == 2)

        assert "kept" in run(rehearse)
        assert "funds-copy" not in teams.names(service.redis)
        assert len(calls) == 2

        run(restore)
        until(lambda: json.loads(calls[-1]["body"])["data"].get("cause") == "recovery")
    assert assignees(team.checked_plan()) == {"kept": "a"}
    assert json.loads(calls[-2]["body"])["type"] == "evenhand.allocation.resync"
    assert len({call["headers"]["webhook-id"] for call in calls}) == len({call["body"] for call in calls})
