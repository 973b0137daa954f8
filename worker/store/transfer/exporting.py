"""Reading a whole team out, as it was at one instant, while the service keeps running."""

from collections.abc import Iterator
from typing import Any

from redis.exceptions import ExecAbortError, OutOfMemoryError

from scheduler.team.state.codec import encode
from shared.errors import BadInput, Unavailable
from worker.store import teams, tokens
from worker.store.redis.commands import Entry, Pipeline, Redis
from worker.store.redis.keys import LASTING, Keys
from worker.store.redis.streams import entries_of
from worker.store.step.head import Head
from worker.store.tokens import Token
from worker.store.transfer.export_format import TOKENS, Item, lines_of

# These only grow at the end, so noting where each ends is enough, and they are read a page at a time afterwards.
_PAGED = ("events", "allocations", "ignored", "actions", "record")


def export_team(redis: Redis, team: str) -> Iterator[str]:
    if not teams.exists(redis, team):
        raise BadInput(f"team {team} has had no events; check the name")
    snapshot = _snapshot(redis, Keys(team))
    Head.parse(team, snapshot["head"])
    return lines_of(team, _items(redis, team, snapshot))


def _snapshot(redis: Redis, keys: Keys) -> dict[str, Any]:
    try:
        return _read(redis.pipeline(), keys)
    except (OutOfMemoryError, ExecAbortError):
        # A full server refuses even a transaction that only reads. But then nothing is being committed either.
        snapshot = _read(redis.pipeline(transaction=False), keys)
        if redis.hgetall(keys.head) != snapshot["head"]:
            raise Unavailable("Redis is nearly full, and the team changed as it was read; try again") from None
        return snapshot


def _read(pipe: Pipeline, keys: Keys) -> dict[str, Any]:
    for part, key in keys.lasting().items():
        match LASTING[part]:
            case "string":
                pipe.get(key)
            case "hash":
                pipe.hgetall(key)
            case "zset":
                pipe.zrange(key, 0, -1, withscores=True)
            case "list":
                pipe.lrange(key, 0, -1)
            case "stream" if part in _PAGED:
                pipe.xrevrange(key, count=1)
            case "stream":
                pipe.xrange(key)
    return dict(zip(LASTING, pipe.execute(), strict=True))


def _items(redis: Redis, team: str, snapshot: dict[str, Any]) -> Iterator[Item]:
    for part, key in Keys(team).lasting().items():
        value = snapshot.pop(part)
        if not value:
            continue
        if part in _PAGED:
            value = _entries_through(redis, key, value[0][0])
        elif LASTING[part] == "hash":
            value = value.items()
        elif LASTING[part] == "string":
            value = [value]
        yield from ((part, item) for item in value)
    for digest, token in tokens.of_team(redis, team).items():
        yield TOKENS, (digest.encode(), encode(Token, token))


def _entries_through(redis: Redis, stream: str, last: bytes) -> Iterator[Entry]:
    entry = None
    for entry in entries_of(redis, stream, last):
        yield entry
    if entry is None or entry[0] != last:
        raise Unavailable("the team was deleted or trimmed as it was being read; export it again")
