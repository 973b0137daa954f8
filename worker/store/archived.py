"""What Redis knows of the archive: that there is one, and how far it has got."""

from typing import NamedTuple

from worker.store import keys
from worker.store.client import Redis
from worker.store.connection import received_at
from worker.store.keys import Keys


class Reached(NamedTuple):
    position: str  # in the record
    rows: int
    chain: str  # a copy of its end, kept where whoever can change the database may not reach


def address(redis: Redis) -> str | None:
    stored = redis.get(keys.ARCHIVE)
    return stored.decode() if stored else None


def announce(redis: Redis, shown: str | None) -> None:
    """It is stored, so that a worker which starts without being told trims nothing that is wanted."""
    if shown:
        redis.set(keys.ARCHIVE, shown)
    else:
        redis.delete(keys.ARCHIVE)


def reached(redis: Redis, team: str) -> Reached | None:
    stored = redis.hgetall(Keys(team).archived)
    return Reached(stored[b"position"].decode(), int(stored[b"rows"]), stored[b"chain"].decode()) if stored else None


def note(redis: Redis, team: str, progress: Reached) -> None:
    redis.pipeline(transaction=False).hset(Keys(team).archived, mapping=progress._asdict()).execute()


def waiting_since(redis: Redis, team: str) -> float | None:
    """When the oldest thing was written that an archive has yet to take. It is 0 if the archive has not begun."""
    if not address(redis):
        return None
    return oldest_waiting(redis, team) if reached(redis, team) else 0.0


def oldest_waiting(redis: Redis, team: str) -> float | None:
    progress = reached(redis, team)
    waiting = redis.xrange(Keys(team).record, f"({progress.position}" if progress else "-", count=1)
    return received_at(waiting[0][0]) if waiting else None
