import json
import shutil
import sqlite3
import threading
from contextlib import closing
from itertools import count

import pytest

from tests.support.archives import archived_rows, assert_equals_the_streams, caught_up, step
from tests.support.builders import arrived, event, staffed
from tests.support.live import Service
from tests.support.processes import evenhand, until
from worker.archive.copying import copy_record
from worker.archive.database import Archive
from worker.store.redis.connection import connect


@pytest.mark.long
def test_a_backup_made_under_load_restores_on_a_new_server_with_everything_once(tmp_path, archive, request):
    def keep_sending():
        for number in count():
            if stop.is_set():
                return
            busy.post([arrived(f"t{number}"), event("task.completed", id=f"t{number}")]).raise_for_status()

    stop = threading.Event()
    backup = tmp_path / "backups" / "monday"
    with Service(tmp_path, "--archive", archive) as service:
        quiet = service.team("quiet")
        busy = service.team("busy")
        quiet.send(*staffed("a"), arrived("é"), event("task.completed", 1, id="é"))
        busy.send(*staffed("a"))
        caught_up(service.redis, archive, "quiet")
        before = quiet.get("report", date="2026-03-02"), quiet.get("tasks/é/history")
        sending = threading.Thread(target=keep_sending)
        sending.start()
        try:
            until(lambda: busy.status()["applied"] > 50)
            made = service.admin("backup", backup)
        finally:
            stop.set()
            sending.join()
    assert (made.returncode, made.stdout.count("rows are whole")) == (0, 2), made.stderr
    assert sorted(path.name for path in backup.iterdir()) == ["archive.sqlite", "busy.jsonl", "quiet.jsonl"]
    assert not any(path.stat().st_mode & 0o077 for path in (backup, *backup.iterdir()))

    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    empty = request.getfixturevalue("postgres").new_database() if "://" in archive else str(elsewhere / "new.sqlite")
    with Service(elsewhere, "--archive", empty) as service:
        service.admin("archive", "restore", backup / "archive.sqlite").check_returncode()
        assert "has rows already" in service.admin("archive", "restore", backup / "archive.sqlite").stderr
        for name in ("busy", "quiet"):
            service.admin("import", name, backup / f"{name}.jsonl", "--restored").check_returncode()
        quiet = service.team("quiet")
        quiet.settle()
        assert (quiet.get("report", date="2026-03-02"), quiet.get("tasks/é/history")) == before
        for team in (quiet, service.team("busy")):
            team.post(arrived("afterwards", 2)).raise_for_status()
            team.settle()
            assert_equals_the_streams(archived_rows(service.redis, empty, team.name), service.redis, team.name)
        verdicts = json.loads(service.admin("archive", "verify", "--json").stdout)
        assert [(each["team"], each["fault"], each["gaps"]) for each in verdicts] == [
            ("busy", None, 0),
            ("quiet", None, 0),
        ]


def test_a_backup_replaces_nothing_leaves_nothing_if_it_fails_and_tells_of_a_break(server, tmp_path):
    def back_up(folder, archive):
        return evenhand("backup", tmp_path / "backups" / folder, "--archive", archive, "--redis-url", server.url)

    file = tmp_path / "archive.sqlite"
    with connect(server.url) as redis, closing(Archive(str(file))) as opened:
        opened.upgrade()
        step(redis, *staffed("a"))
        copy_record(redis, opened, "nav")
        assert back_up("teams-only", "none").returncode == 0
        assert "exists already" in back_up("teams-only", file).stderr
        assert "there is no archive" in back_up("failed", tmp_path / "absent.sqlite").stderr
        with opened.writing() as connection:
            connection.exec_driver_sql("DELETE FROM evenhand_rows WHERE number = 2")
    broken = back_up("broken", file)
    assert (broken.returncode, "row 2 is missing" in broken.stdout) == (1, True)
    kept = sorted(str(path.relative_to(tmp_path / "backups")) for path in (tmp_path / "backups").rglob("*"))
    assert kept == ["broken", "broken/archive.sqlite", "broken/nav.jsonl", "teams-only", "teams-only/nav.jsonl"]


def test_after_a_clean_stop_the_sqlite_file_alone_has_everything(tmp_path):
    file = tmp_path / "data" / "archive.sqlite"
    with Service(tmp_path) as service:
        team = service.team()
        team.send(*staffed("a"))
        caught_up(service.redis, str(file), team.name)
        # While a connection is open, closing another does not empty the log.
        onlooker = sqlite3.connect(file)
        onlooker.execute("SELECT count(*) FROM evenhand_rows").fetchall()
        team.send(arrived("x"))
        team.send(arrived("the last"))
    with closing(onlooker):
        shutil.copy(file, tmp_path / "copy.sqlite")
    printed = evenhand("archive", "rows", team.name, "--archive", tmp_path / "copy.sqlite", "--data", tmp_path).stdout
    rows = map(json.loads, printed.splitlines())
    assert [row["task"] for row in rows if row["type"] == "evenhand.task.arrived"] == ["x", "the last"]
