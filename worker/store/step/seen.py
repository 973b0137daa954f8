"""Which events have been applied, and in which step."""

import hashlib
from itertools import compress

from scheduler.team.fold import EventResult
from scheduler.team.state.edits import EventName
from scheduler.team.state.team import Team
from shared.events import Event
from worker.store.redis.commands import Pipeline, Redis, add_at_one_score
from worker.store.redis.keys import Keys

_BLANK = hashlib.blake2b(digest_size=16)  # copying one is quicker than making one


def digest(name: EventName) -> bytes:
    source, id_ = name
    hashed = _BLANK.copy()
    hashed.update(f"{len(source)}:{source}{id_}".encode())
    return hashed.digest()


def recall(redis: Redis, keys: Keys, team: Team, events: list[Event]) -> dict[EventName, bytes]:
    """Put those that earlier steps applied in `team.seen`. Returns the digests of the rest."""
    names = [(event.source, event.id) for event in events]
    digests = dict(zip(names, map(digest, names), strict=True))
    times = redis.zmscore(keys.seen, list(digests.values()))
    for name in list(compress(digests, times)):
        team.seen.add(name)
        del digests[name]
    return digests


def write(
    pipe: Pipeline, keys: Keys, team: Team, results: list[EventResult], unseen: dict[EventName, bytes], at: bytes
) -> None:
    """An event that waited is remembered from when its wait ended, unless that was in rejection."""
    waited = {(result.event.source, result.event.id) for result in results if result.had_waited and result.event}
    remembered = [member for name, member in unseen.items() if name in team.seen]
    remembered += map(digest, waited & team.seen)
    if remembered:
        add_at_one_score(pipe, keys.seen, at, remembered)
    if forgotten := waited - team.seen:
        pipe.zrem(keys.seen, *map(digest, forgotten))
