"""The commands of the backup page, run in order against a real service."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from tests.support.builders import arrived, assignees, staffed
from tests.support.processes import environment, until
from tests.support.receiver import receiver
from worker.store import teams, webhooks

PAGE = Path(__file__).parents[2] / "docs/backup.md"


def test_a_team_is_backed_up_copied_and_restored(service, tmp_path):
    def run(commands):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        variables = environment(PATH=path, EVENHAND_URL=service.url, EVENHAND_REDIS_URL=service.redis_url)
        done = subprocess.run(["sh", "-ec", commands], cwd=tmp_path, env=variables, capture_output=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout.decode()

    back_up, rehearse, restore = re.findall(r"```sh\n(.*?)```", PAGE.read_text(), re.DOTALL)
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
