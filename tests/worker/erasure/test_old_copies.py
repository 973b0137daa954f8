"""The name is gone from the servers' own files, or the erasure says that it is not."""

import sqlite3
from contextlib import closing

import psycopg
import pytest

from tests.support.builders import arrived, event
from tests.support.erasures import ByHand, a_career
from tests.support.processes import Server
from worker.archive.database import Archive
from worker.erasure import old_copies
from worker.store.redis.connection import connect
from worker.store.redis.keys import Keys

WHO = "zorblax"


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(old_copies, "READERS_PATIENCE", 0.3)


def files_with_them(folder, pattern="*"):
    paths = [path for path in folder.rglob(pattern) if path.is_file()]
    return sorted(path.name for path in paths if any(word in path.read_bytes() for word in (b"Quillon", WHO.encode())))


def test_rediss_log_and_dump_lose_even_entries_that_were_deleted_before(tmp_path):
    with Server(tmp_path / "redis", "--rdbcompression", "no") as server, connect(server.url) as redis:
        team = ByHand(redis)
        a_career(team, WHO)
        team.send(arrived("bad", priority=0))
        for id_, _ in redis.xrange(Keys("nav").rejected)[:-1]:
            redis.xdel(Keys("nav").rejected, id_)
        redis.save()
        assert len(files_with_them(server.folder)) == 2
        assert team.erase(WHO).copies == []
        assert files_with_them(server.folder) == []


def test_a_server_that_will_not_write_its_files_is_named(server):
    with server.client() as admin, connect(server.url.replace("//", "//limited:secret@")) as redis:
        admin.execute_command("ACL", "SETUSER", "limited", "on", ">secret", "~*", "+@all", "-@dangerous", "+info")
        team = ByHand(redis)
        a_career(team, WHO)
        [log, dump] = team.erase(WHO).copies
        assert ("BGREWRITEAOF" in log, "dump.rdb" in dump) == (True, True)
        assert files_with_them(server.folder)


def a_long_career(team):
    a_career(team, WHO)
    team.send(*(event("task.updated", 2, id="pinned", title=f"Zoë Quillon {'x' * n}") for n in range(300)), by=WHO)


def test_sqlites_log_is_named_while_a_reader_keeps_it_and_cleared_afterwards(nav, tmp_path):
    a_long_career(nav)
    with closing(sqlite3.connect(tmp_path / "nav.sqlite", isolation_level=None)) as reader:
        reader.execute("BEGIN").execute("SELECT count(*) FROM evenhand_rows")
        report = nav.erase(WHO)
        assert "-wal" in report.copies[0]
        assert files_with_them(tmp_path, "nav.sqlite*")
        reader.execute("COMMIT")
        assert nav.erase(report.pseudonym).copies == []
        assert files_with_them(tmp_path, "nav.sqlite*") == []


def test_postgresqls_table_and_statistics_are_cleared_or_named(postgres, fileless):
    url = postgres.new_database()
    with (
        connect(fileless.url) as redis,
        closing(Archive(url)) as archive,
        psycopg.connect(url, autocommit=True) as admin,
        psycopg.connect(url) as reader,
    ):

        def files():
            admin.execute("CHECKPOINT")
            query = """
                SELECT name FROM (SELECT 'base/' || oid || '/' AS folder FROM pg_database
                    WHERE datname = current_database()) AS own, pg_ls_dir(folder) AS name
                WHERE position('Quillon' IN pg_read_binary_file(folder || name)) > 0
                    OR position('zorblax' IN pg_read_binary_file(folder || name)) > 0"""
            return admin.execute(query).fetchall()

        archive.upgrade()
        team = ByHand(redis, archive)
        a_long_career(team)
        admin.execute("ANALYZE")
        assert WHO in repr(admin.execute("SELECT * FROM pg_stats WHERE tablename = 'evenhand_rows'").fetchall())
        assert len(files()) >= 2

        reader.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ").execute("SELECT 1")
        report = team.erase(WHO)
        assert "older transaction" in report.copies[0]
        assert files()
        reader.rollback()
        [only] = team.erase(report.pseudonym).copies
        assert "write-ahead log" in only
        assert files() == []
        assert WHO not in repr(admin.execute("SELECT * FROM pg_stats WHERE tablename = 'evenhand_rows'").fetchall())
