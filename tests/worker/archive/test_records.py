import json
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import update

from tests.released import snapshot
from tests.support.archives import archived_rows, assert_equals_the_streams, caught_up, step
from tests.support.builders import arrived, event, staffed
from tests.support.processes import evenhand, until
from worker.archive.copying import copy_record
from worker.archive.database import Archive
from worker.archive.prompt_archive import PromptArchive
from worker.archive.records import records_of
from worker.archive.schema import ENDS
from worker.archive.trail_reader import TrailReader
from worker.store import teams
from worker.store.history import archive_progress
from worker.store.redis import keys
from worker.store.transfer.exporting import export_team
from worker.store.transfer.importing import import_team

RELEASE_2 = Path(__file__).parents[2] / "released" / "release-2"


def archived(redis, opened, *events, team="nav"):
    step(redis, *events, team=team)
    copy_record(redis, opened, team)
    return archived_rows(redis, opened.shown, team)


def arrivals(rows):
    return [row.task for row in rows if row.type == "evenhand.task.arrived"]


def test_a_name_used_again_starts_clean_and_the_old_record_can_be_checked_and_read(service):
    team = service.team()
    address = archive_progress.address(service.redis)
    until(lambda: archive_progress.is_working(service.redis))
    for analyst in ("earlier", "later"):
        team.send(*staffed(analyst), arrived("x"), event("task.completed", 1, id="x", analyst=analyst))
        for _ in range(2):  # as it is being archived, and afterwards
            report = team.get("report", date="2026-03-02")
            assert ([each["id"] for each in report["analysts"]], report["completed"]) == ([analyst], 1)
            assert report.get("note") is None
            assert [each["type"] for each in team.get("tasks/x/history")].count("evenhand.task.arrived") == 1
            caught_up(service.redis, address, team.name)
        service.admin("team", "delete", team.name, "--yes").check_returncode()

    verdicts = json.loads(service.admin("archive", "verify", team.name, "--json").stdout)
    records = [team.name, f"{team.name}~2"]
    assert [(each["team"], each["fault"], each["gaps"]) for each in verdicts] == [(name, None, 0) for name in records]
    for record, analyst in zip(records, ("earlier", "later"), strict=True):
        rows = map(json.loads, service.admin("archive", "rows", record, "--task", "x").stdout.splitlines())
        [completion] = [row for row in rows if row["type"] == "evenhand.task.completed"]
        assert json.loads(completion["body"])["data"]["analyst"] == analyst
    assert "gives the names" in service.admin("archive", "rows", f"{team.name}~3").stderr


def test_a_restored_team_goes_on_in_its_own_record_whoever_had_the_name_meanwhile(redis, opened):
    archived(redis, opened, *staffed("a"), arrived("before"))
    backup = list(export_team(redis, "nav"))
    archived(redis, opened, arrived("lost"))
    teams.delete(redis, "nav")
    assert arrivals(archived(redis, opened, arrived("stray"))) == ["stray"]
    teams.delete(redis, "nav")

    archived(redis, opened, *staffed("b"), arrived("another's"), team="nav_2")
    import_team(redis, "nav", lambda: export_team(redis, "nav_2"), restored=False)
    assert arrivals(archived(redis, opened, arrived("copied"))) == ["another's", "copied"]
    teams.delete(redis, "nav")

    import_team(redis, "nav", lambda: backup, restored=True)
    rows = archived(redis, opened, arrived("after"))
    assert (arrivals(rows), [row.kind for row in rows].count("gap")) == (["before", "lost", "after"], 1)
    with opened.reading() as connection:
        assert records_of(connection, "nav") == ["nav", "nav~2", "nav~3"]
    assert archive_progress.breaks(redis) == {}


def test_a_team_restored_where_the_clock_is_earlier_is_archived_from_then_on(redis, opened):
    archived(redis, opened, *staffed("a"))
    redis.delete(keys.CHAIN_ENDS, "evenhand:{nav}:archived")  # as on another server
    with opened.writing() as connection:
        connection.execute(update(ENDS).values(position="99999999999999-0"))
    copy_record(redis, opened, "nav")
    rows = archived(redis, opened, arrived("x"))
    assert (arrivals(rows), [row.kind for row in rows].count("gap")) == (["x"], 1)


@pytest.mark.parametrize(("exported_as", "record"), [("nav", "nav"), ("other", "nav~2")])
def test_an_export_of_release_2_goes_on_only_under_its_own_name(redis, tmp_path, exported_as, record):
    snapshot.restore_archive(tmp_path / "archive.sqlite", RELEASE_2 / "archive.sql")
    import_team(redis, exported_as, (RELEASE_2 / "export.jsonl").read_text().splitlines, restored=False)
    redis.hdel(f"evenhand:{{{exported_as}}}:head", "origin")
    lines = list(export_team(redis, exported_as))
    teams.delete(redis, exported_as)
    import_team(redis, "nav", lambda: lines, restored=False)
    with closing(Archive(str(tmp_path / "archive.sqlite"))) as opened:
        opened.upgrade()
        rows = archived(redis, opened, arrived("new") | {"source": "later"})
    assert {row.team for row in rows} == {record}
    assert_equals_the_streams(rows, redis, "nav")


def test_an_archive_of_release_2_is_checked_and_read_before_any_worker_has_migrated_it(redis, tmp_path):
    file = tmp_path / "archive.sqlite"
    snapshot.restore_archive(file, RELEASE_2 / "archive.sql")
    before = file.read_bytes()
    snapshot.restore(redis, RELEASE_2 / "stored.jsonl")
    redis.delete("evenhand:{nav}:record")
    assert "rows are whole" in evenhand("archive", "verify", "--archive", file, "--data", tmp_path).stdout
    reader = TrailReader(redis, PromptArchive(str(file)), "nav")
    assert (arrivals(reader.about("t5")), reader.sourced.note) == (["t5"], None)
    assert file.read_bytes() == before
