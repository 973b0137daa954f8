"""What Redis knows of the archive: that there is one, and how far it has got."""

from collections.abc import Sequence
from typing import NamedTuple

from worker.store.redis import keys
from worker.store.redis.commands import Redis
from worker.store.redis.connection import written_at
from worker.store.redis.keys import Keys


class Reached(NamedTuple):
    position: str  # in the audit trail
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
    return behind(redis, [team]).get(team)


def behind(redis: Redis, teams: Sequence[str]) -> dict[str, float]:
    """`waiting_since` for those that have anything waiting, in three round trips however many they are."""
    if not address(redis):
        return {}
    positions = _positions(redis, teams)
    not_begun = {team: 0.0 for team, position in positions.items() if position is None}
    return _oldest_after(redis, positions) | not_begun


def oldest_waiting(redis: Redis, team: str) -> float | None:
    return _oldest_after(redis, _positions(redis, [team])).get(team)


def _positions(redis: Redis, teams: Sequence[str]) -> dict[str, bytes | None]:
    with redis.pipeline(transaction=False) as pipe:
        for team in teams:
            pipe.hget(Keys(team).archived, "position")
        return dict(zip(teams, pipe.execute(), strict=True))


def _oldest_after(redis: Redis, positions: dict[str, bytes | None]) -> dict[str, float]:
    with redis.pipeline(transaction=False) as pipe:
        for team, position in positions.items():
            pipe.xrange(Keys(team).record, b"(" + position if position else "-", count=1)
        pages = zip(positions, pipe.execute(), strict=True)
    return {team: written_at(*page[0]) for team, page in pages if page}
