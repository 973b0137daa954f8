"""Servers keep what was overwritten until they need the room. Each function here says what it could not clear."""

import time
from collections.abc import Callable
from contextlib import suppress

from redis import ResponseError
from sqlalchemy import Connection, text

from shared.errors import Unavailable
from worker.archive.database import Archive
from worker.archive.schema import ROWS
from worker.store.redis.commands import Redis

READERS_PATIENCE = 5.0  # seconds to wait for those who can still see the old rows
_WRITING_PATIENCE = 3_600.0  # and for a server to write all its data afresh
_BUSY = ("aof_rewrite_in_progress", "aof_rewrite_scheduled", "rdb_bgsave_in_progress")
# Whatever could still see a row as it was before that transaction. A vacuum keeps the row for it.
_OLDER_READERS = text("""
    SELECT count(*) FROM (
        SELECT backend_xid AS oldest FROM pg_stat_activity
        UNION ALL SELECT backend_xmin FROM pg_stat_activity
            WHERE pid <> pg_backend_pid() AND (datname = current_database() OR datname IS NULL)
        UNION ALL SELECT xmin FROM pg_replication_slots
        UNION ALL SELECT transaction FROM pg_prepared_xacts
    ) AS readers WHERE age(oldest) > age(CAST(CAST(:transaction AS text) AS xid))
""")


def drop_from_redis(redis: Redis) -> list[str]:
    remaining = []
    info = redis.info("persistence")
    if info.get("aof_enabled") and not _has_written(redis, "BGREWRITEAOF", "aof_last_bgrewrite_status"):
        remaining.append("Redis's append log, which it would not write afresh: run BGREWRITEAOF.")
    was_loaded_from_a_dump = not info.get("aof_enabled") and info.get("rdb_last_load_keys_loaded")
    has_a_dump = info.get("rdb_saves") or was_loaded_from_a_dump or _may_save(redis)
    if has_a_dump and not _has_written(redis, "BGSAVE", "rdb_last_bgsave_status"):
        remaining.append("Redis's dump.rdb, if it has one, which it would not write afresh: run BGSAVE.")
    if redis.info("replication").get("connected_slaves"):
        remaining.append("The files of Redis's replicas: run BGREWRITEAOF and BGSAVE on each.")
    return remaining


def drop_from_the_archive(archive: Archive) -> list[str]:
    try:
        with archive.maintaining() as connection:
            if archive.is_sqlite:
                return _drop_from_sqlite(connection)
            return [
                *_drop_from_postgres(connection),
                "PostgreSQL's write-ahead log until it is used again, and any copies that are kept of that.",
            ]
    except Unavailable as error:
        return [f"The archive's files, which could not be written afresh: {error}."]


def _comes_true(condition: Callable[[], object], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.02)
    return True


def _may_save(redis: Redis) -> bool:
    with suppress(ResponseError):
        return bool(redis.config_get("save").get("save"))
    return True


def _has_written(redis: Redis, command: str, status: str) -> bool:
    def is_idle() -> bool:
        info = redis.info("persistence")
        return not any(info.get(name) for name in _BUSY)

    # One that is under way began with the data as it was.
    if not _comes_true(is_idle, _WRITING_PATIENCE):
        return False
    try:
        redis.execute_command(command)
    except ResponseError:
        return False
    return _comes_true(is_idle, _WRITING_PATIENCE) and redis.info("persistence").get(status) == "ok"


def _drop_from_sqlite(connection: Connection) -> list[str]:
    connection.exec_driver_sql("VACUUM")  # even with secure_delete, a page keeps pieces of rows that were moved off it
    connection.exec_driver_sql(f"PRAGMA busy_timeout = {int(READERS_PATIENCE * 1000)}")
    if connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").scalar():
        return ["The archive's file and its -wal file, because a program is reading them: close it, and erase again."]
    return []


def _drop_from_postgres(connection: Connection) -> list[str]:
    """The planner's statistics hold samples of the rows. Only a full vacuum leaves the old ones' files behind."""
    connection.exec_driver_sql(f"SET statement_timeout = {int(_WRITING_PATIENCE * 1000)}")
    connection.exec_driver_sql(f"SET lock_timeout = {int(READERS_PATIENCE * 1000)}")
    connection.exec_driver_sql(f"ANALYZE {ROWS.name}")
    now = {"transaction": connection.scalar(text("SELECT CAST(txid_current() % 4294967296 AS text)"))}
    if not _comes_true(lambda: not connection.scalar(_OLDER_READERS, now), READERS_PATIENCE):
        return ["PostgreSQL's table and statistics, because an older transaction is open: end it, and erase again."]
    remaining = []
    for table in (ROWS.name, "pg_statistic"):
        file_number = text(f"SELECT pg_relation_filenode('{table}')")
        before = connection.scalar(file_number)
        connection.exec_driver_sql(f"VACUUM FULL {table}")  # for anyone but its owner, this only warns
        if connection.scalar(file_number) == before:
            remaining.append(f"PostgreSQL's table {table}: have its owner run ANALYZE, and then VACUUM FULL {table}.")
    return remaining
