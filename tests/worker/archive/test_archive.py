from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from shared.errors import Unavailable
from tests.support.archives import archived_rows, assert_equals_the_streams, step
from tests.support.builders import arrived, assignees, event, progressed, staffed
from tests.support.live import Service
from tests.support.postgres import Postgres
from tests.support.processes import until
from worker.archive.chain import teams_in, verify
from worker.archive.copying import copy_record
from worker.archive.database import Archive
from worker.archive.schema import METADATA
from worker.store.history import archive_progress
from worker.store.redis.connection import connect

TAMPERINGS = {
    "UPDATE evenhand_rows SET sender = 'someone else' WHERE number = 2": "row 2 was changed",
    "DELETE FROM evenhand_rows WHERE number = 2": "row 2 is missing",
    "DELETE FROM evenhand_rows WHERE number > 3": "rows 4 to",
    "UPDATE evenhand_ends SET rows = 0, chain = (SELECT salt FROM evenhand_rows LIMIT 1)": "not written by Evenhand",
    "UPDATE evenhand_rows SET first_digest = chain WHERE number = 2": "row 2 was changed",
}


def test_a_team_is_behind_until_the_archive_has_all_of_its_record(server, tmp_path):
    with connect(server.url) as redis, closing(Archive(str(tmp_path / "archive.db"))) as opened:
        opened.upgrade()
        step(redis, *staffed("a"))
        assert archive_progress.behind(redis, ["nav"]) == {}
        archive_progress.announce(redis, opened.shown)
        assert archive_progress.behind(redis, ["nav"]) == {"nav": 0}
        copy_record(redis, opened, "nav")
        assert archive_progress.behind(redis, ["other", "nav"]) == {"other": 0}
        step(redis, arrived("x"))
        assert archive_progress.behind(redis, ["other", "nav"]) == {
            "other": 0,
            "nav": archive_progress.oldest_waiting(redis, "nav"),
        }


def test_each_event_and_revision_is_archived_once_and_any_tampering_shows(server, archive):
    with connect(server.url) as redis, closing(Archive(archive)) as opened:
        opened.upgrade()
        opened.upgrade()
        first = arrived("x\0é")
        step(redis, *staffed("a"), progressed("late", "a"), first, first, arrived("x\0é", priority=1))
        redis.xadd("evenhand:{nav}:events", {"event": b"\xff not an event"})
        copy_record(redis, opened, "nav")
        step(redis, arrived("late"))
        for _ in range(2):
            copy_record(redis, opened, "nav")

        rows = archived_rows(redis, archive, "nav")
        assert_equals_the_streams(rows, redis, "nav")
        outcomes = [row.outcome for row in rows if row.kind in ("event", "release")]
        assert outcomes[2:] == ["waiting", "applied", "duplicate", "rejected", "rejected", "applied", "applied"]
        for statement, fault in TAMPERINGS.items():
            with opened.writing() as connection:
                connection.execute(text(statement))
                assert fault in verify(connection, "nav").fault
                connection.rollback()


def test_the_migrations_make_the_tables_that_the_code_expects_and_refuse_newer_ones(archive):
    with closing(Archive(archive)) as opened:
        opened.upgrade()
        with opened.writing() as connection:
            context = MigrationContext.configure(connection, opts={"version_table": "evenhand_version"})
            assert compare_metadata(context, METADATA) == []
            connection.execute(text("UPDATE evenhand_version SET version_num = '999'"))
        with pytest.raises(Unavailable, match="upgrade Evenhand"):
            opened.upgrade()


@pytest.mark.long
def test_while_the_database_is_down_work_goes_on_and_nothing_is_trimmed(tmp_path):
    with Postgres() as database, Service(tmp_path, "--archive", database.url) as service:
        team = service.team()
        team.send(*staffed("a", length=2000), arrived("first"))
        archived_rows(service.redis, database.url, team.name)
        database.kill()
        for day in range(1, 12):
            plan = team.send(event("task.completed", 24 * day, id="first"), arrived(f"t{day}", 24 * day))
        assert "t11" in assignees(plan)
        report = team.get("report", date="2026-03-03")
        assert (report["source"], report["completed"]) == ("redis", 1)
        assert "cannot be reached" in report["note"]
        assert f'evenhand_archive_lag_seconds{{team="{team.name}"}} 0.0\n' not in service.http.get("/metrics").text
        until(lambda: "the archive is falling behind" in service.log)
        assert service.http.get("/readyz").json() == {"status": "ready", "archive": "failing"}
        for route in ("trends", "work-log", "tasks/first/history"):
            assert service.http.get(f"{team.path}/{route}").raise_for_status().headers["Evenhand-Source"] == "redis"

        database.start()
        kinds = [row.kind for row in archived_rows(service.redis, database.url, team.name)]
        assert (kinds.count("event"), kinds.count("revision")) == (25, team.status()["revision"])
        assert [each["type"] for each in team.get("tasks/first/history")][:2] == ["evenhand.task.arrived", "assignment"]
        assert team.get("report", date="2026-03-03") | {"source": "redis", "note": report["note"]} == report


def test_workers_that_begin_on_a_team_at_once_make_one_record(server, archive):
    with connect(server.url) as redis, closing(Archive(archive)) as opened, ThreadPoolExecutor(4) as workers:
        opened.upgrade()
        names = [f"team-{number}" for number in range(6)]
        for team in names:
            step(redis, *staffed("a"), team=team)
            list(workers.map(partial(copy_record, redis, opened), [team] * 4))
            assert_equals_the_streams(archived_rows(redis, archive, team), redis, team)
        with opened.reading() as connection:
            assert teams_in(connection) == names
