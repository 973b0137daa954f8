"""Erasing a leaver from one team's keys, while the service keeps running."""

import secrets
from collections.abc import Callable, Iterator
from contextlib import suppress

from redis import ResponseError, WatchError

from scheduler.team.state.codec import encode
from worker.erasure.scrubbing import Scrubber, names_in
from worker.store import tokens
from worker.store.history.rows import packed_rows, stored_form, unpacked
from worker.store.redis import keys
from worker.store.redis.commands import Entry, Fields, Pipeline, Redis
from worker.store.redis.connection import position
from worker.store.redis.keys import LASTING, Keys
from worker.store.redis.signals import signal_wanted
from worker.store.redis.streams import entries_of

_AT_ONCE = 500
_THEIR_TABLES = ("analyst", "departed", "hand", "analyst-evidence", "queue", "unstarted", "up-next")
_THEIR_SHEET_ROWS = ("profile", "week", "hours", "leave")
_REWRITTEN = {b"event", b"action"}  # JSON; a stream's other fields are prose, or the audit trail's rows


def names_of(redis: Redis, team: str, analyst: str) -> set[str]:
    own = Keys(team)

    def stored() -> Iterator[bytes]:
        yield from filter(None, redis.hmget(own.state, [f"analyst:{analyst}", f"departed:{analyst}"]))
        yield from (encode(tokens.Token, token) for token in tokens.of_team(redis, team).values())
        for _, entry in entries_of(redis, own.events):
            if b"analyst.updated" in (event := entry.get(b"event", b"")):
                yield event
        for _, entry in entries_of(redis, own.record):
            if b"token added" in (packed := packed_rows(entry[b"rows"])):
                yield from (row.body for row in unpacked(packed) if row.kind == "access")

    return names_in(analyst, stored())


def erase(redis: Redis, team: str, scrubber: Scrubber) -> int:
    """Returns how many records and entries were changed."""
    own = Keys(team)
    changed = 0
    for token in tokens.of_team(redis, team).values():
        if token.analyst == scrubber.analyst:
            changed += tokens.remove(redis, team, token.id)

    def of_the_state(field: str, stored: bytes) -> bytes | None:
        table, _, id_ = field.partition(":")
        return None if table in _THEIR_TABLES and id_ == scrubber.analyst else scrubber.stored(stored)

    def of_a_sheet(field: str, stored: bytes) -> bytes | None:
        parts = field.split(":", 3)
        is_theirs = parts[3:] == [scrubber.analyst] and parts[1] in _THEIR_SHEET_ROWS
        return None if is_theirs else scrubber.stored(stored)

    changed += _rewrite_hash(redis, team, own.state, of_the_state)
    changed += _rewrite_hash(redis, team, own.finished, lambda _, stored: scrubber.stored(stored))
    changed += _rewrite_hash(redis, team, own.sheets, of_a_sheet)
    for part, key in own.lasting().items():
        if LASTING[part] == "stream":
            changed += _rewrite_stream(redis, key, scrubber)
    for reply in redis.scan_iter(match=own.reply("*"), count=10_000, _type="list"):
        redis.delete(reply.decode())
    # An undo would bring back what these hold of them.
    rows_before = redis.scan_iter(match=own.rows_before("*"), count=10_000, _type="hash")
    redis.delete(own.effects, *(key.decode() for key in rows_before))
    return changed


def rewrite_log(redis: Redis) -> bool:
    """Redis's own files keep what was deleted until they are written afresh. False if the server will not."""
    with suppress(ResponseError):
        redis.execute_command("BGREWRITEAOF" if redis.info("persistence").get("aof_enabled") else "BGSAVE")
        return True
    return False


def _rewrite_hash(redis: Redis, team: str, key: str, rewritten: Callable[[str, bytes], bytes | None]) -> int:
    """Until a pass finds nothing, since a step may copy from one record to another meanwhile."""
    changed = 0
    while True:
        found = redis.hscan_iter(key, match="*", count=_AT_ONCE)
        fields = [field for field, stored in found if rewritten(field.decode(), stored) != stored]
        if not fields:
            return changed
        for start in range(0, len(fields), _AT_ONCE):
            some = fields[start : start + _AT_ONCE]
            with suppress(WatchError), redis.pipeline() as pipe:
                pipe.watch(key)
                records = dict(zip(some, redis.hmget(key, some), strict=True))
                pipe.multi()
                for field, stored in records.items():
                    if new := stored and rewritten(field.decode(), stored):
                        pipe.hset(key, field, new)
                    else:
                        pipe.hdel(key, field)
                _outdate_copies(pipe, team)
                pipe.execute()
                changed += len(some)


def _outdate_copies(pipe: Pipeline, team: str) -> None:
    own = Keys(team)
    pipe.hset(own.head, "version", secrets.token_hex(8))
    pipe.delete(own.journal, own.result, own.lease)
    signal_wanted(pipe, team)


def _rewrite_stream(redis: Redis, key: str, scrubber: Scrubber) -> int:
    """An entry cannot be changed, so the stream is copied with the same ids, and the copy then takes its place."""
    changed = sum(_scrubbed(fields, scrubber) != fields for _, fields in entries_of(redis, key))
    if not changed:
        return 0
    copy = keys.staging(secrets.token_hex(8), "erasure")
    try:
        last = None
        while True:
            last = _copy(redis, key, copy, last, scrubber)
            with suppress(WatchError), redis.pipeline() as pipe:
                pipe.watch(key, copy)
                rest = list(entries_of(redis, key, after=last))
                stream = redis.xinfo_stream(key)
                groups = _groups(redis, key) if stream["groups"] else {}
                pipe.multi()
                _add(pipe, copy, rest, scrubber)
                pipe.execute_command(
                    "XSETID", copy, stream["last-generated-id"], "ENTRIESADDED", stream["entries-added"]
                )
                for name, delivered in groups.items():
                    pipe.execute_command("XGROUP", "CREATE", copy, name, delivered)
                pipe.rename(copy, key)
                pipe.execute()
                return changed
    finally:
        redis.delete(copy)


def _copy(redis: Redis, key: str, copy: str, last: bytes | None, scrubber: Scrubber) -> bytes | None:
    """Returns the last id copied."""
    with redis.pipeline(transaction=False) as pipe:
        for count, entry in enumerate(entries_of(redis, key, after=last), start=1):
            _add(pipe, copy, [entry], scrubber)
            last = entry[0]
            if count % _AT_ONCE == 0:
                pipe.execute()
        pipe.execute()
    return last


def _add(pipe: Pipeline, copy: str, entries: list[Entry], scrubber: Scrubber) -> None:
    for id_, fields in entries:
        pipe.xadd(copy, _scrubbed(fields, scrubber), id=id_.decode())


def _groups(redis: Redis, key: str) -> dict[bytes, str]:
    """Where each of the users' consumer groups goes on from. What it has not acknowledged is delivered again."""
    groups = {}
    for group in redis.xinfo_groups(key):
        groups[group["name"]] = group["last-delivered-id"].decode()
        if group["pending"]:
            time, sequence = position(redis.xpending(key, group["name"])["min"])
            groups[group["name"]] = f"{time}-{sequence - 1}" if sequence else f"{time - 1}-{2**64 - 1}"
    return groups


def _scrubbed(fields: Fields, scrubber: Scrubber) -> Fields:
    def scrubbed(name: bytes, value: bytes) -> bytes:
        if name == b"rows":
            return stored_form([scrubber.row(row) for row in unpacked(packed_rows(value))])
        if name in _REWRITTEN:
            return scrubber.stored(value)
        if name in (b"from", b"to", b"outcome", b"reply"):
            return value
        return scrubber.text(value.decode(errors="surrogateescape")).encode(errors="surrogateescape")

    return {name: scrubbed(name, value) for name, value in fields.items()}
