"""A process's copy of a team's state. It catches up by reading only the records that others changed."""

from collections.abc import Iterable

from pydantic_core import from_json

from scheduler.team.mirror import Mirror
from scheduler.team.state import Team
from worker.store.codec import decode
from worker.store.connection import Redis, seconds
from worker.store.head import Head
from worker.store.keys import Keys

_CATCH_UP_ROUNDS = 8


class Replica:
    def __init__(self, redis: Redis, name: str) -> None:
        self.redis, self.name, self.keys = redis, name, Keys(name)
        self.wall = 0.0
        self.discard()

    @property
    def team(self) -> Team:
        return self.mirror.team

    def discard(self) -> None:
        """Forget the copy, which may hold changes that were never committed."""
        self.mirror, self.head, self.journal_id = Mirror(Team()), Head(), b"0-0"

    def refresh(self) -> None:
        try:
            if not (self.head.version and self._catch_up()):
                self._load()
        except BaseException:
            self.discard()
            raise

    def _catch_up(self) -> bool:
        """Follow the journal until the records fetched and the head come from the same instant."""
        fields: list[str] = []
        for _ in range(_CATCH_UP_ROUNDS):
            with self.redis.pipeline() as pipe:
                pipe.time().hgetall(self.keys.head).xrange(self.keys.journal, b"(" + self.journal_id)
                if fields:
                    pipe.hmget(self.keys.state, fields)
                time, head, entries, *records = pipe.execute()
            self.wall, latest = seconds(time), Head.parse(self.name, head)
            self._restore(zip(fields, records[0] if fields else (), strict=True))
            version, changed = self.head.version, set()
            for self.journal_id, entry in entries:
                if entry[b"after"].decode() != version:
                    return False
                version = entry[b"version"].decode()
                changed.update(from_json(entry[b"fields"]))
            if version != latest.version:
                return False
            self.head, fields = latest, sorted(changed)
            if not fields:
                return True
        return False

    def _load(self) -> None:
        with self.redis.pipeline() as pipe:
            pipe.time().hgetall(self.keys.head).hgetall(self.keys.state).xrevrange(self.keys.journal, count=1)
            time, head, state, newest = pipe.execute()
        self.discard()
        self.wall, self.head = seconds(time), Head.parse(self.name, head)
        self.journal_id = newest[0][0] if newest else b"0-0"
        self._restore((field.decode(), stored) for field, stored in state.items())

    def _restore(self, records: Iterable[tuple[str, bytes | None]]) -> None:
        tables = self.team.tables
        for field, stored in records:
            name, _, id_ = field.partition(":")
            tables[name].restore(id_, None if stored is None else decode(tables[name].record_type, stored))


class Replicas:
    """The teams that this process has used lately."""

    def __init__(self, redis: Redis, most: int = 1024) -> None:
        self.redis, self._most = redis, most
        self._by_name: dict[str, Replica] = {}

    def get(self, name: str) -> Replica:
        known = self._by_name.pop(name, None)
        replica = self._by_name[name] = known or Replica(self.redis, name)
        if len(self._by_name) > self._most:
            del self._by_name[next(iter(self._by_name))]
        return replica
