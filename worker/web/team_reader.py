"""Teams' states, for requests that read them."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from fastapi import HTTPException, Response
from pydantic import BaseModel

from scheduler.team.arrays.mirror import Mirror
from scheduler.team.documents import reading_time
from worker.store import teams
from worker.store.redis.commands import Redis
from worker.store.step.replica import Replica, Replicas

T = TypeVar("T")
_SAME_MOMENT = 2.0


def unknown_team(team: str) -> HTTPException:
    return HTTPException(404, f"team {team} has had no events; check the name, or send it one")


def json_response(document: BaseModel, exclude_none: bool = False, status: int = 200) -> Response:
    return Response(document.model_dump_json(exclude_none=exclude_none), status, media_type="application/json")


class TeamReader:
    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._replicas = Replicas(redis)
        self._lock = threading.Lock()
        self._team_locks: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)
        self._last_read: dict[str, tuple[tuple[str, int], float]] = {}
        self._built: dict[tuple[str, object], tuple[str, float, Any]] = {}

    def copy(self, team: str) -> tuple[Mirror, float]:
        """A copy to work on at leisure, holding up no other request."""
        with self.read(team) as (mirror, now):
            copied = mirror.team.copy()
        return Mirror(copied), now

    @contextmanager
    def read(self, team: str, same_moment: bool = True) -> Iterator[tuple[Mirror, float]]:
        """The team's latest state, and the time to show it at."""
        with self._latest(team) as replica:
            # A plan and a problem fetched one after the other should describe the same moment.
            mark = (replica.head.cursor, replica.team.revision)
            now = reading_time(replica.mirror, replica.wall)
            last_mark, last = self._last_read.get(team, (None, now))
            if same_moment and mark == last_mark and 0 <= now - last < _SAME_MOMENT:
                now = last
            if same_moment:
                self._last_read[team] = mark, now
            yield replica.mirror, now

    @contextmanager
    def shared(self, team: str, build: Callable[[Mirror, float], T]) -> Iterator[tuple[T, Replica]]:
        """What is built from the team's latest state, once for all who ask at about the same time."""
        with self._latest(team) as replica:
            version, wall, built = self._built.get((team, build), ("", 0.0, None))
            if built is None or version != replica.head.version or replica.wall > wall + _SAME_MOMENT:
                built = build(replica.mirror, reading_time(replica.mirror, replica.wall))
                self._built[team, build] = replica.head.version, replica.wall, built
            yield built, replica

    @contextmanager
    def _latest(self, team: str) -> Iterator[Replica]:
        with self._lock:
            replica = self._replicas.get(team)
            lock = self._team_locks[team]
        with lock:
            replica.refresh()
            if not (replica.head.version or teams.exists(self._redis, team)):
                raise unknown_team(team)
            yield replica
