"""One team's upload takes nothing that another team needs."""

import base64
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support import bombs
from tests.support.builders import staffed
from tests.support.processes import descendants, roles_of, until

GOOD = b"id,type\nx,check\n"


def upload(team, *contents):
    files = [{"name": f"f{i}", "content": base64.b64encode(content).decode()} for i, content in enumerate(contents)]
    body = {"files": files, "timezone": "UTC", "dry_run": False}
    return team.service.http.post(f"{team.path}/sheets/upload", json=body).raise_for_status().json()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux caps memory")
def test_an_upload_that_passes_a_cap_sends_nothing_and_the_next_is_read(team):
    team.send(*staffed("a"))
    [error] = upload(team, GOOD, bombs.stray_cell_undeclared())["errors"]
    assert "past the limit on the memory" in error
    assert team.settle()["applied"] == len(staffed("a"))
    assert upload(team, GOOD)["delivered"]["sheets"][0]["new"] == ["x"]


@pytest.mark.long
def test_a_stuck_upload_holds_up_no_other_teams_board_or_upload_and_is_ended(service):
    stuck, other = service.team(), service.team()
    other.send(*staffed("a"))
    [lane] = roles_of(service.popen.pid, "files")
    with ThreadPoolExecutor(6) as pool:
        first = pool.submit(upload, stuck, bombs.rule_that_never_falls())
        [reader] = until(lambda: descendants(lane))
        os.kill(reader, signal.SIGSTOP)  # so that it is still being read, however slow the rest is
        try:
            queued = [pool.submit(upload, stuck, GOOD) for _ in range(5)]
            assert upload(other, GOOD)["delivered"]["outcomes"][0]["outcome"] == "applied"
            assert other.get("board")["summary"]["open_tasks"] == 1
            assert not any(each.done() for each in (first, *queued))
        finally:
            os.kill(reader, signal.SIGCONT)
        assert "past the limit on the time" in first.result()["errors"][0]
        assert all(each.result()["delivered"] for each in queued)
    assert descendants(lane) == []
