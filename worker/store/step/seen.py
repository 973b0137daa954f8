"""Which events have been applied, and in which step."""

import hashlib
from itertools import compress

from scheduler.team.fold import EventResult
from scheduler.team.state.edits import EventName, name_of
from scheduler.team.state.team import Team
from shared.events import Event
from worker.store.redis.commands import Pipeline, Redis, add_at_one_score
from worker.store.redis.keys import Keys

_BLANK = hashlib.blake2b(digest_size=16)  # copying one is quicker than making one
# Before format 3, analysts had no ids of their own. This member's time is when that ended, and it expires with those.
_ALL_SHARED_UNTIL = b"all shared until"
_FIRST_FORMAT_WITH_OWNERS = 3


def digest(name: EventName) -> bytes:
    source, id_, owner = name
    hashed = _BLANK.copy()
    if owner is not None:
        hashed.update(f"@{len(owner)}:{owner}".encode())
    hashed.update(f"{len(source)}:{source}{id_}".encode())
    return hashed.digest()


def recall(redis: Redis, keys: Keys, team: Team, events: list[Event], format_: int) -> dict[EventName, bytes]:
    """Put those that earlier steps applied in `team.seen`. Returns the digests of the rest."""
    names = list(map(name_of, events))
    digests = dict(zip(names, map(digest, names), strict=True))
    *times, shared_until = redis.zmscore(keys.seen, [*digests.values(), _ALL_SHARED_UNTIL])
    found = set(compress(digests, times))
    if format_ < _FIRST_FORMAT_WITH_OWNERS:
        shared_until = float("inf")
    if shared_until:
        found.update(_seen_by_an_earlier_release(redis, keys, names, shared_until))
    for name in found:
        team.seen.add(name)
        del digests[name]
    return digests


def _seen_by_an_earlier_release(redis: Redis, keys: Keys, names: list[EventName], until: float) -> list[EventName]:
    owned = [name for name in names if name[2] is not None]
    if not owned:
        return []
    times = redis.zmscore(keys.seen, [digest((source, id_, None)) for source, id_, _ in owned])
    return [name for name, at in zip(owned, times, strict=True) if at is not None and at <= until]


def note_upgrade(pipe: Pipeline, keys: Keys, format_: int, at: bytes) -> None:
    if format_ < _FIRST_FORMAT_WITH_OWNERS:
        add_at_one_score(pipe, keys.seen, at, [_ALL_SHARED_UNTIL])


def write(
    pipe: Pipeline, keys: Keys, team: Team, results: list[EventResult], unseen: dict[EventName, bytes], at: bytes
) -> None:
    """An event that waited is remembered from when its wait ended, unless that was in rejection."""
    waited = {name_of(result.event) for result in results if result.had_waited and result.event}
    remembered = [member for name, member in unseen.items() if name in team.seen]
    remembered += map(digest, waited & team.seen)
    if remembered:
        add_at_one_score(pipe, keys.seen, at, remembered)
    if forgotten := waited - team.seen:
        pipe.zrem(keys.seen, *map(digest, forgotten))
