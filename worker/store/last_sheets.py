"""The last sheet that a team was sent from each source, which the next is compared with."""

import hashlib
from collections.abc import Mapping

from pydantic_core import from_json, to_json

from shared import limits
from shared.errors import TooLarge
from shared.sheets import Cells, LastSheet
from worker.store import teams
from worker.store.redis.commands import Redis
from worker.store.redis.keys import Keys

_AT_ONCE = 5_000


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


def keep_rows(redis: Redis, team: str, source: str, rows: Mapping[str, Cells | None]) -> None:
    """Nothing is kept for a team that has had no events."""
    if not teams.exists(redis, team):
        return
    key = Keys(team).sheets
    prefix = _prefix(source)
    kept = {f"{prefix}:{id_}": to_json(row) for id_, row in rows.items() if row is not None}
    if kept and redis.hlen(key) > limits.KEPT_ROWS:
        raise TooLarge(f"the team's last sheets are past the limit of {limits.KEPT_ROWS:,} rows; use fewer sources")
    with redis.pipeline() as pipe:
        pipe.hincrby(key, prefix, 1)
        if kept:
            pipe.hset(key, mapping=kept)
        if forgotten := [f"{prefix}:{id_}" for id_, row in rows.items() if row is None]:
            pipe.hdel(key, *forgotten)
        pipe.execute()


def _prefix(source: str) -> str:
    """A digest, since a source's name may hold the characters that a pattern gives a meaning to."""
    return hashlib.sha256(source.encode()).hexdigest()[:12]
