"""The last sheet that a team was sent from each source, which the next is compared with."""

import hashlib
from collections.abc import Mapping

from pydantic_core import from_json, to_json

from scheduler.team.state.edits import UNDO_WITHIN
from shared import limits
from shared.errors import TooLarge
from shared.sheets import Cells, LastSheet
from worker.store import teams
from worker.store.redis.commands import Pipeline, Redis
from worker.store.redis.keys import Keys

_AT_ONCE = 5_000
THEN = b"\n"  # which stored JSON never holds
_UNDO_SECONDS = int(2 * UNDO_WITHIN)  # with time for a backlog


def last_sheet(redis: Redis, team: str, source: str) -> LastSheet:
    keys = Keys(team)
    prefix = _prefix(source)
    version = int(redis.hget(keys.sheets, prefix) or 0)
    stored = redis.hscan_iter(keys.sheets, match=f"{prefix}:*", count=_AT_ONCE)
    rows = {field.decode()[len(prefix) + 1 :]: from_json(row) for field, row in stored}
    ids = list(rows) if source.startswith("tasks:") else []
    closed = []
    for start in range(0, len(ids), _AT_ONCE):
        some = ids[start : start + _AT_ONCE]
        closed += [id_ for id_, at in zip(some, redis.zmscore(keys.finished_at, some), strict=True) if at is not None]
    return LastSheet.model_construct(version=version, rows=rows, closed=closed)


def keep_rows(redis: Redis, team: str, source: str, rows: Mapping[str, Cells | None], undo_id: str = "") -> None:
    """Nothing is kept for a team that has had no events. `undo_id` is that of the events that the rows led to."""
    if not teams.exists(redis, team):
        return
    keys = Keys(team)
    prefix = _prefix(source)
    stored = {f"{prefix}:{id_}": b"" if row is None else to_json(row) for id_, row in rows.items()}
    if any(stored.values()) and redis.hlen(keys.sheets) > limits.KEPT_ROWS:
        raise TooLarge(f"the team's last sheets are past the limit of {limits.KEPT_ROWS:,} rows; use fewer sources")
    with redis.pipeline() as pipe:
        if undo_id and stored:
            before = _rows_before(redis, keys, undo_id, list(stored))
            pairs = {field: before[field] + THEN + row for field, row in stored.items()}
            pipe.hset(keys.rows_before(undo_id), mapping=pairs)
            pipe.expire(keys.rows_before(undo_id), _UNDO_SECONDS)
        _write(pipe, keys, {prefix}, stored)
        pipe.execute()


def _rows_before(redis: Redis, keys: Keys, undo_id: str, fields: list[str]) -> dict[str, bytes]:
    """A request whose reply was lost is sent again, and the rows that it then finds are its own."""
    kept = redis.hmget(keys.rows_before(undo_id), fields)
    before = {}
    for field, pair, row in zip(fields, kept, redis.hmget(keys.sheets, fields), strict=True):
        before[field] = (pair or row or b"").partition(THEN)[0]
    return before


def put_rows_back(redis: Redis, pipe: Pipeline, keys: Keys, undo_id: str) -> None:
    """A file was undone, so the next is compared with the one before it. Rows that a later file has changed stay."""
    pairs = {field.decode(): pair.split(THEN) for field, pair in redis.hgetall(keys.rows_before(undo_id)).items()}
    if not pairs:
        return
    now = zip(pairs.items(), redis.hmget(keys.sheets, list(pairs)), strict=True)
    restored = {field: before for (field, (before, after)), row in now if (row or b"") == after}
    _write(pipe, keys, {field.partition(":")[0] for field in pairs}, restored)
    pipe.delete(keys.rows_before(undo_id))


def _write(pipe: Pipeline, keys: Keys, prefixes: set[str], stored: Mapping[str, bytes]) -> None:
    """An empty row is forgotten."""
    for prefix in prefixes:
        pipe.hincrby(keys.sheets, prefix, 1)
    if kept := {field: row for field, row in stored.items() if row}:
        pipe.hset(keys.sheets, mapping=kept)
    if forgotten := [field for field, row in stored.items() if not row]:
        pipe.hdel(keys.sheets, *forgotten)


def _prefix(source: str) -> str:
    """A digest, since a source's name may hold the characters that a pattern gives a meaning to."""
    return hashlib.sha256(source.encode()).hexdigest()[:12]
