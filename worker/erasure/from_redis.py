"""Erasing a leaver from one team's keys, while the service keeps running."""

import secrets
from collections import Counter
from collections.abc import Iterator
from functools import partial

from scheduler.team.state.codec import decode, encode
from worker.erasure import redis_keys, stored_models
from worker.erasure.progress import Turn
from worker.erasure.redis_keys import OfAField, OfAnEntry
from worker.erasure.stream_rewriting import rewrite_stream
from worker.erasure.walker import Walker
from worker.store import tokens
from worker.store.redis import keys
from worker.store.redis.commands import Entry, Fields, Pipeline, Redis
from worker.store.redis.connection import position, seconds
from worker.store.redis.keys import Keys
from worker.store.redis.signals import signal_wanted
from worker.store.redis.streams import entries_of
from worker.store.tokens import Token

_AT_ONCE = 500
_Changes = dict[bytes, tuple[bytes, bytes | None]]  # by field: before and after


def survey(redis: Redis, team: str, walker: Walker) -> Counter[str]:
    """How many records and entries of each key would change. It writes nothing."""
    counts = Counter(tokens=len(changed_tokens(redis, team, walker)))
    for name, key, of_a_field in _hashes(redis, team):
        counts[name] += len(_changes(redis, key, walker, of_a_field))
    for name, of_an_entry in redis_keys.STREAMS.items():
        entries = entries_of(redis, getattr(Keys(team), name))
        counts[name] += sum(of_an_entry(walker, fields) != fields for _, fields in entries)
    return +counts


def erase(turn: Turn, walker: Walker, surveyed: Counter[str], with_deleted: bool) -> Counter[str]:
    """The state goes first, since steps copy from it to the streams."""
    redis = turn.redis
    counts = Counter(tokens=_erase_tokens(turn, walker))
    for name, key, of_a_field in _hashes(redis, turn.team):
        counts[name] += _rewrite_hash(turn, key, walker, of_a_field)
    turn.write([turn.keys.head], partial(_outdate_copies, turn))
    for name, of_an_entry in redis_keys.STREAMS.items():
        key = getattr(turn.keys, name)
        if surveyed[name] or (with_deleted and _has_deleted_entries(redis, key)):
            counts[name] += rewrite_stream(turn, key, partial(_of_an_entry, _applied(turn, key), walker, of_an_entry))
    for reply in redis.scan_iter(match=turn.keys.reply("*"), count=10_000, _type="list"):
        if any(walker.may_matter(each.decode()) for each in redis.lrange(reply.decode(), 0, -1)):
            redis.delete(reply.decode())
    return +counts


def is_on_the_team(redis: Redis, team: str, analyst: str) -> bool:
    return redis.hget(Keys(team).state, f"analyst:{analyst}") is not None


def has_a_queue(redis: Redis, team: str, analyst: str) -> bool:
    return redis.hget(Keys(team).state, f"queue:{analyst}") is not None


def changed_tokens(redis: Redis, team: str, walker: Walker) -> dict[str, tuple[Token, Token]]:
    """Before and after, by hash."""
    changed = {}
    for digest, token in tokens.of_team(redis, team).items():
        after = decode(Token, walker.document(stored_models.TOKEN, encode(Token, token)))
        if after != token:
            changed[digest] = token, after
    return changed


def is_revoked(before: Token, after: Token) -> bool:
    """One that only bears their name may be a producer's, which the team still needs."""
    return (before.analyst, before.email) != (after.analyst, after.email)


def _erase_tokens(turn: Turn, walker: Walker) -> int:
    changed: dict[str, tuple[Token, Token]] = {}

    def fill(pipe: Pipeline) -> None:
        changed.clear()
        changed.update(changed_tokens(turn.redis, turn.team, walker))
        for digest, (before, after) in changed.items():
            if is_revoked(before, after):
                tokens.revoke(pipe, {digest: after}, "an erasure", seconds(turn.redis.time()))
            else:
                tokens.store(pipe, digest, after)

    turn.write([keys.TOKENS], fill)
    return len(changed)


def _hashes(redis: Redis, team: str) -> Iterator[tuple[str, str, OfAField]]:
    own = Keys(team)
    for name, of_a_field in redis_keys.HASHES.items():
        yield name, getattr(own, name), of_a_field
    for key in set(redis.scan_iter(match=own.rows_before("*"), count=10_000, _type="hash")):
        yield "rows_before", key.decode(), redis_keys.of_rows_before


def _changes(redis: Redis, key: str, walker: Walker, of_a_field: OfAField) -> _Changes:
    changes = {}
    for field, stored in redis.hscan_iter(key, match="*", count=_AT_ONCE):
        after = of_a_field(walker, field.decode(), stored)
        if after != stored:
            changes[field] = stored, after
    return changes


def _rewrite_hash(turn: Turn, key: str, walker: Walker, of_a_field: OfAField) -> int:
    changes = _changes(turn.redis, key, walker, of_a_field)
    written: set[bytes] = set()

    def fill(fields: list[bytes], pipe: Pipeline) -> None:
        written.difference_update(fields)
        if _is_back(turn, walker.analyst):
            return  # taking their records now would strand their work, so the next round removes them first
        for field, stored in zip(fields, turn.redis.hmget(key, fields), strict=True):
            if stored is None:
                continue
            seen, after = changes[field]
            if stored != seen:
                after = of_a_field(walker, field.decode(), stored)
            written.add(field)
            if after is None:
                pipe.hdel(key, field)
            else:
                pipe.hset(key, field, after)
        _outdate_copies(turn, pipe)

    fields = list(changes)
    for start in range(0, len(fields), _AT_ONCE):
        turn.write([key, turn.keys.head], partial(fill, fields[start : start + _AT_ONCE]))
    return len(written)


def _is_back(turn: Turn, analyst: str) -> bool:
    return any(turn.redis.hmget(turn.keys.state, [f"analyst:{analyst}", f"queue:{analyst}"]))


def _outdate_copies(turn: Turn, pipe: Pipeline) -> None:
    """Each process then loads the team afresh, and a step that is under way commits nothing."""
    if turn.redis.exists(turn.keys.head):
        pipe.hset(turn.keys.head, "version", secrets.token_hex(8))
        pipe.delete(*(getattr(turn.keys, name) for name in redis_keys.DROPPED))
        signal_wanted(pipe, turn.team)


def _has_deleted_entries(redis: Redis, key: str) -> bool:
    """Redis only marks an entry as deleted while its neighbours last, and goes on writing it to its files."""
    if not redis.exists(key):
        return False
    stream = redis.xinfo_stream(key)
    return bool(0 < stream["length"] < stream["entries-added"])


def _applied(turn: Turn, key: str) -> tuple[int, int] | None:
    """How far the stream may be rewritten. An event applied afterwards would bring in someone called the pseudonym."""
    if key != turn.keys.events:
        return None
    return position(turn.redis.hget(turn.keys.head, "cursor") or "0-0")


def _of_an_entry(through: tuple[int, int] | None, walker: Walker, of_an_entry: OfAnEntry, entry: Entry) -> Fields:
    id_, fields = entry
    if through is not None and position(id_) > through:
        return fields
    return of_an_entry(walker, fields)
