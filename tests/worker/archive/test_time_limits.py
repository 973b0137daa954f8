from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from shared.errors import Unavailable
from tests.support.archives import archived_rows, assert_equals_the_streams, step
from tests.support.builders import arrived, assignees, event, staffed
from tests.support.live import Service
from tests.support.postgres import Postgres, locked
from tests.support.processes import until
from worker.archive.copying import copy_record
from worker.archive.database import Archive
from worker.archive.prompt_archive import PromptArchive
from worker.archive.time_limits import TimeLimits
from worker.archive.trail_reader import TrailReader

SHORT = TimeLimits(call=0.3, lock=0.1)
ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n"
LOOKING_BACK = ("report?date=2026-03-02", "trends", "work-log", "tasks/x/history")
LIVE = ("board", "plan", "status", "groups", "problem")


def test_a_call_that_would_never_end_is_ended_and_the_next_is_answered(archive):
    with closing(Archive(archive, SHORT)) as opened:
        opened.upgrade()
        with pytest.raises(Unavailable, match=r"interrupted|statement timeout"), opened.reading() as connection:
            connection.exec_driver_sql(ENDLESS)
        with opened.reading() as connection:
            assert connection.exec_driver_sql("SELECT count(*) FROM evenhand_rows").scalar() == 0


def test_a_writer_does_not_wait_for_ever_behind_another(redis, opened, archive):
    step(redis, *staffed("a"))
    copy_record(redis, opened, "nav")
    with opened.writing() as connection, closing(Archive(archive, SHORT)) as second:
        connection.exec_driver_sql("UPDATE evenhand_ends SET rows = rows")
        with pytest.raises(Unavailable, match=r"is locked|lock timeout"):
            copy_record(redis, second, "nav")


def test_a_frozen_server_is_given_up_on_in_the_middle_of_a_call(postgres):
    with closing(Archive(postgres.new_database(), SHORT)) as opened:
        with pytest.raises(Unavailable, match="no answer within"), opened.reading() as connection, postgres.frozen():
            connection.exec_driver_sql("SELECT 1")
        opened.upgrade()


def test_a_reader_keeps_nothing_of_an_sqlite_file_between_questions(redis, tmp_path):
    file = tmp_path / "archive.sqlite"
    with closing(Archive(str(file))) as opened:
        opened.upgrade()
        step(redis, *staffed("a"), arrived("x"))
        copy_record(redis, opened, "nav")
    prompt = PromptArchive(str(file))
    assert TrailReader(redis, prompt, "nav").about("x")
    # While any connection is open, there is a log beside the file.
    assert [path.name for path in tmp_path.glob("archive.sqlite*")] == [file.name]
    sizes = prompt.ask(lambda c: [c.exec_driver_sql(f"PRAGMA {name}_size").scalar() for name in ("cache", "mmap")])
    assert sizes == [-16_000, 0]


@pytest.mark.long
@pytest.mark.parametrize("trouble", ["evenhand_rows", "evenhand_ends", "frozen"])
def test_live_screens_never_wait_for_the_archive_and_reports_fall_back(tmp_path, trouble):
    def ask(route):
        return service.http.get(f"{team.path}/{route}")

    def condition():
        return service.http.get("/readyz").raise_for_status().json()["archive"]

    with Postgres() as database, Service(tmp_path, "--archive", database.url) as service:
        team = service.team()
        team.send(*staffed("a"), arrived("x"), event("task.completed", 1, id="x"))
        archived_rows(service.redis, database.url, team.name)
        for route in LOOKING_BACK + LIVE:
            ask(route).raise_for_status()
        until(lambda: condition() == "ok")
        assert "evenhand_archive_up 1.0" in service.http.get("/metrics").text

        troubled = database.frozen() if trouble == "frozen" else locked(database.url, trouble)
        with troubled, ThreadPoolExecutor(24) as callers:
            reports = [callers.submit(ask, route) for route in LOOKING_BACK * 6]
            if trouble == "frozen":
                for route in LIVE:
                    ask(route).raise_for_status()
                assert not any(report.done() for report in reports)
            assert "y" in assignees(team.send(arrived("y", 1)))
            answers = [report.result() for report in reports]
            assert {(each.status_code, each.headers.get("Evenhand-Source")) for each in answers} <= {
                (200, "redis"),
                (503, None),
            }
            assert answers[0].json()["completed"] == 1
            until(lambda: condition() == "failing")
            assert "evenhand_archive_up 0.0" in service.http.get("/metrics").text

        until(lambda: condition() == "ok", 60)
        assert_equals_the_streams(archived_rows(service.redis, database.url, team.name), service.redis, team.name)
        until(lambda: ask("trends").headers["Evenhand-Source"] == "archive")
