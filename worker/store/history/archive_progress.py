"""What Redis knows of the archive: that there is one, how far it has got, and whether all is well with it."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import msgspec

from worker.store.redis import keys
from worker.store.redis.commands import Fields, Redis
from worker.store.redis.connection import written_at
from worker.store.redis.keys import Keys

_WORKS_FOR = 10  # seconds
Condition = Literal["ok", "failing", "broken"]


class Reached(NamedTuple):
    position: str  # in the audit trail
    rows: int
    chain: str  # a copy of its end, kept where whoever can change the database may not reach
    origin: str = ""
    archive: str = ""  # its address, as the worker that got there has it


def address(redis: Redis) -> str | None:
    stored = redis.get(keys.ARCHIVE)
    return stored.decode() if stored else None


def announce(redis: Redis, shown: str | None) -> None:
    """It is stored, so that a worker which starts without being told trims nothing that is wanted."""
    if shown:
        redis.set(keys.ARCHIVE, shown)
    else:
        redis.delete(keys.ARCHIVE)


def condition(redis: Redis) -> Condition | None:
    """None if there is no archive. The database is not asked, so this never waits for it."""
    if not address(redis):
        return None
    if redis.exists(keys.CHAIN_BREAKS):
        return "broken"
    return "ok" if is_working(redis) else "failing"


def is_working(redis: Redis) -> bool:
    return bool(redis.exists(keys.ARCHIVE_WORKS))


def note_working(redis: Redis, works: bool) -> None:
    if works:
        redis.set(keys.ARCHIVE_WORKS, 1, ex=_WORKS_FOR)
    else:
        redis.delete(keys.ARCHIVE_WORKS)


def reached(redis: Redis, team: str) -> Reached | None:
    return _parsed(team, redis.hgetall(Keys(team).archived))


def reached_by(redis: Redis, teams: Sequence[str]) -> dict[str, Reached]:
    """For those that the archive has begun on."""
    with redis.pipeline(transaction=False) as pipe:
        for team in teams:
            pipe.hgetall(Keys(team).archived)
        found = zip(teams, pipe.execute(), strict=True)
    return {team: progress for team, stored in found if (progress := _parsed(team, stored))}


def _parsed(team: str, stored: Fields) -> Reached | None:
    if not stored:
        return None
    origin = stored.get(b"origin", b"").decode() or team  # release 2 kept none
    archive = stored.get(b"archive", b"").decode()
    return Reached(stored[b"position"].decode(), int(stored[b"rows"]), stored[b"chain"].decode(), origin, archive)


def note(redis: Redis, team: str, progress: Reached) -> None:
    """Only once the chain has been compared with the end that this replaces."""
    with redis.pipeline() as pipe:
        pipe.hset(Keys(team).archived, mapping=progress._asdict())
        pipe.hset(keys.CHAIN_ENDS, _field(team, progress.origin), msgspec.json.encode(progress))
        pipe.execute()


def note_chain_end(redis: Redis, team: str, end: Reached) -> None:
    """As `note`, for a team that may have been deleted."""
    redis.pipeline().hset(keys.CHAIN_ENDS, _field(team, end.origin), msgspec.json.encode(end)).execute()


def chain_end(redis: Redis, team: str, origin: str) -> Reached | None:
    if stored := redis.hget(keys.CHAIN_ENDS, _field(team, origin)):
        return msgspec.json.decode(stored, type=Reached)
    progress = reached(redis, team)  # release 2 kept only this
    return progress if progress and progress.origin == origin else None


def chain_ends(redis: Redis, teams: Sequence[str]) -> dict[tuple[str, str], Reached]:
    """By name and origin: those of these teams, and of all that were deleted."""
    ends = {(team, progress.origin): progress for team, progress in reached_by(redis, teams).items()}
    for field, stored in redis.hgetall(keys.CHAIN_ENDS).items():
        ends[_team_and_origin(field)] = msgspec.json.decode(stored, type=Reached)
    return ends


def breaks(redis: Redis) -> dict[tuple[str, str], str]:
    """Those that nobody has accepted, by name and origin."""
    return {_team_and_origin(field): fault.decode() for field, fault in redis.hgetall(keys.CHAIN_BREAKS).items()}


def note_break(redis: Redis, team: str, origin: str, fault: str) -> None:
    redis.pipeline().hset(keys.CHAIN_BREAKS, _field(team, origin), fault).execute()


def forget_break(redis: Redis, team: str, origin: str) -> None:
    redis.hdel(keys.CHAIN_BREAKS, _field(team, origin))


def _field(team: str, origin: str) -> str:
    return f"{team} {origin}"


def _team_and_origin(field: bytes) -> tuple[str, str]:
    team, _, origin = field.decode().partition(" ")
    return team, origin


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
