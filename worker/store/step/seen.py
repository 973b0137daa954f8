"""Which events have been applied, and in which step."""

import hashlib

from scheduler.team.fold import EventResult
from scheduler.team.state.edits import EventName
from worker.store.redis.commands import Pipeline
from worker.store.redis.keys import Keys


def digest(name: EventName) -> bytes:
    source, id_ = name
    return hashlib.blake2b(f"{len(source)}:{source}{id_}".encode(), digest_size=16).digest()


def write(pipe: Pipeline, keys: Keys, results: list[EventResult], digests: dict[EventName, bytes], at: bytes) -> None:
    """An event that waited is remembered from when its wait ended, unless that was in rejection."""
    is_remembered = {}
    for result in results:
        event = result.event
        outcome = result.outcome.name
        if event and outcome != "duplicate" and (outcome != "rejected" or result.had_waited):
            name = event.source, event.id
            is_remembered[digests.get(name) or digest(name)] = outcome != "rejected"
    if remembered := [member for member, kept in is_remembered.items() if kept]:
        pairs = [at] * (2 * len(remembered))
        pairs[1::2] = remembered
        pipe.execute_command("ZADD", keys.seen, *pairs)
    if forgotten := [member for member, kept in is_remembered.items() if not kept]:
        pipe.zrem(keys.seen, *forgotten)
