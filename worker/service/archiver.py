"""Keeps the archive up to date. Nothing waits for it, so a database that is down costs only memory in Redis."""

import os
import time

import structlog
from redis import RedisError

from shared.errors import Unavailable
from worker.archive.copying import copy_record
from worker.archive.database import Archive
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
_NICENESS = 10


class _Archiver:
    def __init__(self, redis: Redis, archive: Archive, witnesses: Witnesses) -> None:
        self._redis = redis
        self._archive = archive
        self._witnesses = witnesses
        self._behind: set[str] = set()
        self._signal = b"0-0"
        self._sweep_at = 0.0
        self._remind_at = 0.0

    def run(self) -> None:
        while True:
            try:
                self._archive.upgrade()
                self._behind.update(teams.names(self._redis))
                while True:
                    self._round()
            except (Unavailable, RedisError, OSError) as error:
                self._complain(error)
                time.sleep(_PAUSE)

    def _round(self) -> None:
        if not self._behind:
            time.sleep(_GATHER)
        for id_, fields in self._redis.xrange(keys.SIGNALS, b"(" + self._signal):
            self._signal = id_
            self._behind.add(fields[b"team"].decode())
        if time.monotonic() > self._sweep_at:  # a team that is never idle sends no signal
            self._sweep_at = time.monotonic() + _SWEEP_EVERY
            self._behind.update(archive_progress.behind(self._redis, teams.names(self._redis)))
        self._behind = set(filter(self._copy, sorted(self._behind)))

    def _copy(self, team: str) -> bool:
        """One team's trouble, such as a newer format, must not hold up the rest."""
        try:
            return teams.exists(self._redis, team) and copy_record(self._redis, self._archive, team, self._witnesses)
        except Unavailable as error:
            self._complain(error)
            self._sweep_at = min(self._sweep_at, time.monotonic() + _PAUSE)
            return False

    def _complain(self, error: Exception) -> None:
        if time.monotonic() > self._remind_at:
            self._remind_at = time.monotonic() + _REMIND_EVERY
            log.error("the archive is falling behind, and Redis keeps what it lacks", error=str(error))


def keep_archiving(options: Options) -> None:
    os.nice(_NICENESS)
    _Archiver(connect(options.redis_url), Archive(options.archive), Witnesses(options.redis_url)).run()
