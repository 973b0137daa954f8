"""A whole team as JSON Lines, to move it between servers. Redis's own DUMP does not cross versions."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from redis import WatchError

from shared.errors import BadInput
from worker.store import inbox, keys, tokens, webhooks
from worker.store.client import Pipeline, Redis
from worker.store.codec import FORMAT, decode, encode
from worker.store.connection import position
from worker.store.head import Head
from worker.store.keys import Keys
from worker.store.signals import signal_wanted
from worker.store.tokens import Token

_HASHES = ("head", "state", "finished", "counters", "webhooks")
_SORTED_SETS = ("seen", "finished_at")
_STREAMS = ("events", "allocations", "rejected", "actions")
_LISTS = ("marks",)
_PARTS = (*_HASHES, *_SORTED_SETS, *_STREAMS, *_LISTS, "tokens")


def export_team(redis: Redis, team: str) -> Iterator[str]:
    """Read in one transaction, so the service can keep running."""
    if not inbox.exists(redis, team):
        raise BadInput(f"team {team} has had no events; check the name")
    names = vars(Keys(team))
    pipe = redis.pipeline()
    for part in _HASHES:
        pipe.hgetall(names[part])
    for part in _SORTED_SETS:
        pipe.zrange(names[part], 0, -1, withscores=True)
    for part in _STREAMS:
        pipe.xrange(names[part])
    for part in _LISTS:
        pipe.lrange(names[part], 0, -1)
    parts: list[Any] = [
        *pipe.execute(),
        {digest.encode(): encode(Token, token) for digest, token in tokens.of_team(redis, team).items()},
    ]
    Head.parse(team, parts[0])
    yield json.dumps({"evenhand_export": FORMAT, "team": team, "lines": sum(map(len, parts))})
    for name, items in zip(_PARTS, parts, strict=True):
        for item in items.items() if isinstance(items, dict) else items:
            yield json.dumps([name, _converted(item)])


def import_team(redis: Redis, team: str, documents: Iterable[Any]) -> None:
    """Written in one transaction, and only where the team does not exist."""
    names = Keys(team)
    parts = _parts_of(documents)
    with redis.pipeline() as pipe:
        pipe.watch(names.head, names.events)
        if inbox.exists(redis, team):
            raise BadInput(f"team {team} exists on this server already; import under another name")
        pipe.multi()
        try:
            _write(pipe, team, parts, known_tokens=set(redis.hkeys(keys.TOKENS)))
        except (KeyError, TypeError, ValueError, AttributeError):
            raise BadInput("the export is damaged; export the team again") from None
        try:
            pipe.execute()
        except WatchError:
            raise BadInput(f"team {team} got an event during the import; stop its producers first") from None


def _parts_of(documents: Iterable[Any]) -> dict[str, list[Any]]:
    header, *lines = list(documents) or [None]
    if not isinstance(header, dict) or not isinstance(header.get("evenhand_export"), int):
        raise BadInput("this is not an export; make one with `evenhand export`")
    if header["evenhand_export"] > FORMAT:
        raise BadInput(f"the export is in format {header['evenhand_export']}, newer than {FORMAT}; upgrade Evenhand")
    if len(lines) != header.get("lines") or not all(
        isinstance(x, list) and len(x) == 2 and x[0] in _PARTS for x in lines
    ):
        raise BadInput(
            f"the export is cut short or damaged: {len(lines)} of {header.get('lines')} lines; export it again"
        )
    return {part: [_converted(item) for name, item in lines if name == part] for part in _PARTS}


def _write(pipe: Pipeline, team: str, parts: dict[str, list[Any]], known_tokens: set[bytes]) -> None:
    names = vars(Keys(team))
    for part in _HASHES:
        for field, value in parts[part]:
            pipe.hset(names[part], field, value)
    for part in _SORTED_SETS:
        for member, score in parts[part]:
            pipe.zadd(names[part], {member: float(score)})
    for part in _STREAMS:
        for id_, fields in parts[part]:
            pipe.xadd(names[part], fields, id="{}-{}".format(*position(id_)))
    for part in _LISTS:
        for item in parts[part]:
            pipe.rpush(names[part], item)
    if parts["head"]:
        cursor = position(Head.parse(team, dict(parts["head"])).cursor)
        pipe.hset(names["head"], "consumed", sum(position(id_) <= cursor for id_, _ in parts["events"]))
    for id_, _ in parts["webhooks"]:
        pipe.sadd(keys.WEBHOOKS, webhooks.listing(team, id_.decode()))
    for digest, stored in parts["tokens"]:
        if digest not in known_tokens:  # a copy on the same server must not take the original's tokens
            pipe.hset(keys.TOKENS, digest, encode(Token, replace(decode(Token, stored), team=team))).set(keys.CLOSED, 1)
    signal_wanted(pipe, team)


def _converted(item: Any) -> Any:
    """Bytes to text and back. Latin-1 maps every byte, and rejected events need not be UTF-8."""
    match item:
        case bytes():
            return item.decode("latin-1")
        case str():
            return item.encode("latin-1", errors="replace")
        case dict():
            return {_converted(key): _converted(value) for key, value in item.items()}
        case list() | tuple():
            return [_converted(part) for part in item]
    return item
