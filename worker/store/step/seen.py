"""Which events have been applied, and in which step."""

import hashlib
from itertools import compress

from scheduler.team.fold import EventResult
from scheduler.team.state.edits import EventName
from worker.store.redis.commands import Pipeline, Redis, add_at_one_score
from worker.store.redis.keys import Keys

_BLANK = hashlib.blake2b(digest_size=16)  # copying one is quicker than making one


def digest(name: EventName) -> bytes:
    source, id_ = name
    hashed = _BLANK.copy()
    hashed.update(f"{len(source)}:{source}{id_}".encode())
    return hashed.digest()


def recall(redis: Redis, keys: Keys, digests: dict[EventName, bytes]) -> set[EventName]:
    """Those that earlier steps applied."""
    times = redis.zmscore(keys.seen, list(digests.values()))
    return set(compress(digests, times))


def write(pipe: Pipeline, keys: Keys, results: list[EventResult], digests: dict[EventName, bytes], at: bytes) -> None:
    """An event that waited is remembered from when its wait ended, unless that was in rejection."""
    is_remembered = {}
    for result in results:
        event = result.event
        is_applied = result.outcome.is_counted_as_applied
        if event and (is_applied or result.had_waited):
            name = event.source, event.id
            is_remembered[digests.get(name) or digest(name)] = is_applied
    if remembered := list(compress(is_remembered, is_remembered.values())):
        add_at_one_score(pipe, keys.seen, at, remembered)
    if len(remembered) < len(is_remembered):
        pipe.zrem(keys.seen, *(member for member, kept in is_remembered.items() if not kept))
