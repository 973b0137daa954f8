"""Keeps the archive up to date. Nothing waits for it, so a database that is down costs only memory in Redis."""

import os
import time
from contextlib import closing, suppress

import structlog
from msgspec import DecodeError
from redis import RedisError, ResponseError
from sqlalchemy import select
from zstandard import ZstdError

from shared.errors import Unavailable
from worker.archive.copying import copy_record
from worker.archive.database import Archive
from worker.archive.records import ends_in, team_of
from worker.archive.schema import ROWS
from worker.archive.time_limits import FOR_COPYING
from worker.options import Options
from worker.store import teams
from worker.store.history import archive_progress
from worker.store.redis import keys
from worker.store.redis.commands import Redis
from worker.store.redis.connection import connect
from worker.store.redis.primary import Witnesses

log = structlog.get_logger()
_GATHER = 0.5  # seconds; a transaction costs as much as a few hundred rows
_SWEEP_EVERY = 3.0
_PAUSE = 1.0
_REMIND_EVERY = 60.0
_FINISH_WITHIN = 2.0
_NICENESS = 10
_OF_ONE_TEAM = (Unavailable, ResponseError, DecodeError, ZstdError)  # such as a newer format, or a damaged entry


class _Archiver:
    def __init__(self, redis: Redis, archive: Archive, witnesses: Witnesses) -> None:
        self._redis = redis
        self._archive = archive
        self._witnesses = witnesses
        self._behind: set[str] = set()
        self._failing: set[str] = set()
        self._signal = b"0-0"
        self._sweep_at = 0.0
        self._remind_at = 0.0
        self._report_at = 0.0

    def run(self) -> None:
        while True:
            try:
                self._round()
            except (Unavailable, RedisError, OSError) as error:
                self._complain(error)
                self._sweep_at = 0.0
                time.sleep(_PAUSE)

    def _round(self) -> None:
        if time.monotonic() > self._sweep_at:
            self._sweep()
        if not self._behind:
            self._report()
            time.sleep(_GATHER)
        for id_, fields in self._redis.xrange(keys.SIGNALS, b"(" + self._signal):
            self._signal = id_
            self._behind.add(fields[b"team"].decode())
        self._behind = set(filter(self._copy, sorted(self._behind)))

    def _sweep(self) -> None:
        """A team that is never idle sends no signal, and nor does a database that is restored or swapped."""
        self._archive.upgrade()
        names = teams.names(self._redis)
        reached = archive_progress.reached_by(self._redis, names)
        with self._archive.reading() as connection:
            connection.execute(select(ROWS.c.number).limit(1))  # so that a lock on it shows while teams are idle
            ends = {(team_of(end.record), end.origin): (end.chain.hex(), end.position) for end in ends_in(connection)}
        for team in names:
            noted = reached.get(team)
            if not noted or ends.get((team, noted.origin)) != (noted.chain, noted.position):
                self._behind.add(team)
        self._behind.update(self._failing, archive_progress.behind(self._redis, names))
        self._sweep_at = time.monotonic() + _SWEEP_EVERY

    def _copy(self, team: str) -> bool:
        """One team's trouble must not hold up the rest."""
        try:
            has_more = copy_record(self._redis, self._archive, team, self._witnesses)
        except _OF_ONE_TEAM as error:
            self._failing.add(team)
            self._complain(error, team=team)
            self._sweep_at = min(self._sweep_at, time.monotonic() + _PAUSE)
            return False
        self._failing.discard(team)
        self._report()
        return has_more

    def _report(self) -> None:
        if not self._failing and time.monotonic() > self._report_at:
            self._report_at = time.monotonic() + _SWEEP_EVERY
            archive_progress.note_working(self._redis, True)

    def _complain(self, error: Exception, **context: str) -> None:
        self._report_at = 0.0
        with suppress(RedisError, OSError):
            archive_progress.note_working(self._redis, False)
        if time.monotonic() > self._remind_at:
            self._remind_at = time.monotonic() + _REMIND_EVERY
            log.error("the archive is falling behind, and Redis keeps what it lacks", error=str(error), **context)


def keep_archiving(options: Options) -> None:
    os.nice(_NICENESS)
    _Archiver(connect(options.redis_url), Archive(options.archive, FOR_COPYING), Witnesses(options.redis_url)).run()


def finish_archiving(options: Options) -> None:
    """Once the workers have stopped, so that an SQLite file is whole by itself and has their last steps."""
    with closing(Archive(options.archive, FOR_COPYING)) as archive:
        if not archive.is_sqlite:
            return
        with suppress(*_OF_ONE_TEAM, RedisError, OSError), connect(options.redis_url) as redis:
            ends_at = time.monotonic() + _FINISH_WITHIN
            witnesses = Witnesses(options.redis_url)
            archive.upgrade()
            behind = list(archive_progress.behind(redis, teams.names(redis)))
            while behind and time.monotonic() < ends_at:
                if not copy_record(redis, archive, behind[-1], witnesses):
                    behind.pop()
        with suppress(Unavailable):
            archive.empty_the_log()
