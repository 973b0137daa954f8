"""A process's copy of a team's state. It catches up by reading only the records that others changed."""

from collections.abc import Iterable
from itertools import islice

from pydantic_core import from_json

from scheduler.team.arrays.mirror import Mirror
from scheduler.team.state.team import Team
from worker.store.formats.upgrading import FORMAT, upgraded_state
from worker.store.redis.commands import Redis
from worker.store.redis.connection import seconds
from worker.store.redis.keys import Keys
from worker.store.step.head import Head

_KEPT_WARM = 4
_CATCH_UP_ROUNDS = 8  # a team that keeps changing faster than this is loaded whole


class Replica:
    def __init__(self, redis: Redis, name: str) -> None:
        self.redis = redis
        self.name = name
        self.keys = Keys(name)
        self.wall = 0.0
        self.discard()

    @property
    def team(self) -> Team:
        return self.mirror.team

    def discard(self) -> None:
        """Forget the copy, which may hold changes that were never committed."""
        self.mirror = Mirror(Team())
        self.head = Head()
        self.journal_id = b"0-0"
        self.retention: float | None = None  # seconds
        self.obsolete: list[str] = []  # fields of an earlier format, for the next commit to delete

    def finished_task(self, id_: str) -> bytes | None:
        return self.redis.hget(self.keys.finished, id_)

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
                pipe.time()
                pipe.hgetall(self.keys.head)
                pipe.get(self.keys.retention)
                pipe.xrange(self.keys.journal, b"(" + self.journal_id)
                if fields:
                    pipe.hmget(self.keys.state, fields)
                time, head, retention, entries, *records = pipe.execute()
            self.wall = seconds(time)
            self.retention = float(retention) if retention else None
            latest = Head.parse(self.name, head)
            if entries and self.head.format != FORMAT:
                return False  # records are upgraded together
            restore_records(self.team, zip(fields, records[0] if fields else (), strict=True))
            version = self.head.version
            changed = set()
            for id_, entry in entries:
                if entry[b"after"].decode() != version:
                    return False  # the journal was trimmed, or a failover lost what this copy has seen
                self.journal_id = id_
                version = entry[b"version"].decode()
                changed.update(from_json(entry[b"fields"]))
            if version != latest.version:
                return False
            self.head = latest
            fields = sorted(changed)
            if not fields:
                return True
        return False

    def _load(self) -> None:
        with self.redis.pipeline() as pipe:
            pipe.time()
            pipe.hgetall(self.keys.head)
            pipe.get(self.keys.retention)
            pipe.hgetall(self.keys.state)
            pipe.xrevrange(self.keys.journal, count=1)
            time, head, retention, state, newest = pipe.execute()
        self.discard()
        self.wall = seconds(time)
        self.retention = float(retention) if retention else None
        self.head = Head.parse(self.name, head)
        self.journal_id = newest[0][0] if newest else b"0-0"
        stored = {field.decode(): record for field, record in state.items()}
        upgraded = upgraded_state(stored, self.head.format, self.finished_task)
        restore_records(self.team, upgraded.items())
        if self.head.format != FORMAT:
            self.obsolete = list(stored.keys() - upgraded.keys())
            for table in self.team.tables.values():
                table.unsaved.update(table)


def build_codecs() -> None:
    """Ahead of need, or each process's first step takes a tenth of a second longer."""
    Team()


def restore_records(team: Team, records: Iterable[tuple[str, bytes | None]]) -> None:
    for field, stored in records:
        name, _, id_ = field.partition(":")
        team.tables[name].restore(id_, stored)


class Replicas:
    """The teams that this process has used lately."""

    def __init__(self, redis: Redis, most: int = 1024) -> None:
        self.redis = redis
        self._most = most
        self._by_name: dict[str, Replica] = {}  # least recently used first

    def get(self, name: str) -> Replica:
        replica = self._by_name.pop(name, None) or Replica(self.redis, name)
        self._by_name[name] = replica
        if len(self._by_name) > self._most:
            del self._by_name[next(iter(self._by_name))]
        return replica

    def keep_warm(self) -> None:
        """Follow what other processes did to the latest few, so that taking one over does not hold up its events."""
        for replica in islice(reversed(self._by_name.values()), _KEPT_WARM):
            version = replica.head.version
            replica.refresh()
            if replica.head.version not in ("", version):
                replica.mirror.working_instance(replica.team.now)
