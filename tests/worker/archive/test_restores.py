"""The archive is put back or swapped, or another release runs too, while workers go on."""

import json
import shutil
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
from sqlalchemy import delete

from tests.released import snapshot
from tests.support import release_2
from tests.support.archives import archived_rows, assert_equals_the_streams, caught_up, step
from tests.support.builders import MORNING, arrived, event, staffed
from tests.support.live import Service
from tests.support.processes import until
from worker.archive.chain import stored_rows
from worker.archive.copying import copy_record
from worker.archive.database import Archive
from worker.archive.duplicating import duplicate
from worker.archive.schema import ENDS, ROWS
from worker.archive.trail_reader import TrailReader
from worker.store import teams


@pytest.mark.long
def test_an_idle_teams_rows_are_filled_in_after_a_restore_and_after_a_swap(tmp_path, archive, request):
    def assert_filled_in():
        until(lambda: service.http.get("/readyz").json()["archive"] == "broken")
        assert "evenhand_archive_breaks 1.0" in service.http.get("/metrics").text
        caught_up(service.redis, archive, team.name)
        assert "restored, swapped or cut short" in service.admin("archive", "verify").stdout
        service.admin("archive", "accept", team.name, "--reason", "put back", "--yes").check_returncode()
        rows = archived_rows(service.redis, archive, team.name)
        assert_equals_the_streams(rows, service.redis, team.name)
        assert "gap" not in [row.kind for row in rows]
        assert team.get("report", date="2026-03-02") == report
        until(lambda: service.http.get("/readyz").json()["archive"] == "ok")

    postgres = request.getfixturevalue("postgres") if "://" in archive else None
    with Service(tmp_path, "--archive", archive) as service:
        team = service.team()
        team.send(*staffed("a"), arrived("x"))
        caught_up(service.redis, archive, team.name)
        if postgres:
            dump = postgres.dump(archive)
        else:
            service.admin("backup", tmp_path / "backup").check_returncode()
        team.send(event("task.completed", 1, id="x"), arrived("y", 1))
        caught_up(service.redis, archive, team.name)
        report = team.get("report", date="2026-03-02")

        if postgres:
            postgres.restore(archive, dump)
        else:
            shutil.move(tmp_path / "backup" / "archive.sqlite", archive)
        assert_filled_in()

        if postgres:
            name = archive.rpartition("/")[2]
            with psycopg.connect(postgres.url, autocommit=True) as connection:
                connection.execute(f"DROP DATABASE {name} WITH (FORCE)")
                connection.execute(f"CREATE DATABASE {name}")
        else:
            Path(archive).unlink()
        assert_filled_in()


@pytest.mark.parametrize("steps_in_the_backup", [0, 1])
@pytest.mark.parametrize("steps_in_redis", [0, 1])
def test_what_redis_no_longer_has_is_a_gap_and_reports_on_that_time_say_so(
    redis, opened, prompt, tmp_path, steps_in_the_backup, steps_in_redis
):
    def note_on(first_day, last_day):
        reader = TrailReader(redis, prompt, "nav")
        reader.facts((MORNING.timestamp() + first_day * 86_400, MORNING.timestamp() + last_day * 86_400))
        return reader.sourced.note

    with closing(Archive(str(tmp_path / "backup.sqlite"))) as backup:
        step(redis, *staffed("a", length=2000))
        if steps_in_the_backup:
            copy_record(redis, opened, "nav")
        duplicate(opened, backup)
        for day in (1, 2, 3):
            step(redis, arrived(f"t{day}", 24 * day))
        copy_record(redis, opened, "nav")
        assert note_on(1, 2) is None
        redis.xtrim("evenhand:{nav}:record", maxlen=steps_in_redis, approximate=False)
        with opened.writing() as connection:
            connection.execute(delete(ROWS))
            connection.execute(delete(ENDS))
        duplicate(backup, opened)
    copy_record(redis, opened, "nav")
    assert "has a gap" in note_on(1, 2)
    step(redis, arrived("t4", 96), event("task.completed", 97, id="t4"))
    copy_record(redis, opened, "nav")

    with opened.reading() as connection:
        rows = list(stored_rows(connection, "nav"))
    assert [row.kind for row in rows].count("gap") == 1
    assert [row.task for row in rows if row.type == "evenhand.task.arrived"] == ["t3", "t4"][1 - steps_in_redis :]
    if steps_in_redis:
        assert note_on(4, 5) is None
        for task, is_in_doubt in (("t1", True), ("t4", False)):
            reader = TrailReader(redis, prompt, "nav")
            reader.about(task)
            assert bool(reader.sourced.note) == is_in_doubt


def test_an_archive_that_begins_after_redis_was_trimmed_says_so(redis, opened):
    step(redis, *staffed("a"))
    step(redis, arrived("x"))
    redis.xtrim("evenhand:{nav}:record", maxlen=1, approximate=False)
    copy_record(redis, opened, "nav")
    assert [row.kind for row in archived_rows(redis, opened.shown, "nav")][:2] == ["gap", "event"]


@pytest.mark.parametrize("is_seen_before_the_upgrade", [False, True])
def test_what_release_1_applies_after_the_archive_has_begun_is_not_lost(redis, opened, is_seen_before_the_upgrade):
    snapshot.restore(redis, Path(__file__).parents[2] / "released" / "release-1" / "stored.jsonl")
    copy_record(redis, opened, "nav")
    # As release 1 would leave a step that changed nothing else.
    tick = redis.xadd("evenhand:{nav}:events", {"event": json.dumps(event("clock.ticked") | {"source": "later"})})
    redis.hset("evenhand:{nav}:head", "cursor", tick)
    if is_seen_before_the_upgrade:
        copy_record(redis, opened, "nav")
        assert_equals_the_streams(archived_rows(redis, opened.shown, "nav"), redis, "nav")
    step(redis, arrived("new") | {"source": "later"})
    copy_record(redis, opened, "nav")
    rows = archived_rows(redis, opened.shown, "nav")
    assert_equals_the_streams(rows, redis, "nav")
    assert "gap" not in [row.kind for row in rows]


@pytest.mark.long
@pytest.mark.skipif(not release_2.is_at_hand(), reason="git does not have release 2")
def test_a_running_worker_of_release_2_stops_archiving_and_nothing_is_lost(server, redis, archive, tmp_path):
    with release_2.worker(server.url, archive, tmp_path / "release-2.log") as earlier:
        for document in (*staffed("a"), arrived("first")):
            redis.xadd("evenhand:{nav}:events", {"event": json.dumps(document)})
        caught_up(redis, archive, "nav")
        assert teams.head_of(redis, "nav").format == 2
        with Service(tmp_path, "--archive", archive, redis_url=server.url) as service:
            team = service.team("nav")
            for number in range(6):
                team.post([arrived(f"t{number}"), event("task.completed", id=f"t{number}")]).raise_for_status()
                team.settle(90)
            earlier.says("the archive is falling behind")
            assert teams.head_of(redis, "nav").format == 3
            rows = archived_rows(redis, archive, "nav")
            assert_equals_the_streams(rows, redis, "nav")
            assert not {"gap", "break"} & {row.kind for row in rows}
            assert team.get("report", date="2026-03-02")["completed"] == 6
        assert "Traceback" not in earlier.log
