"""Copying a team's audit trail from Redis to the archive, each row once."""

from itertools import islice

from pydantic_core import to_json

from worker.archive.chain import Chain
from worker.archive.database import Archive
from worker.store.formats.format_1_trail import unrecorded_rows
from worker.store.history import archive_progress
from worker.store.history.rows import TrailRow
from worker.store.history.trail import TrailEntry, entries_after
from worker.store.redis import keys
from worker.store.redis.commands import Redis
from worker.store.redis.connection import seconds
from worker.store.redis.primary import Witnesses

_ROWS_A_TURN = 20_000
_AT_ONCE = 1_000
START = "0-0"


def copy_record(redis: Redis, archive: Archive, team: str, witnesses: Witnesses | None = None) -> bool:
    """One transaction's worth. Returns whether there is more."""
    with archive.writing() as connection:
        chain = Chain(connection, team)
        if not chain.position:
            rows = unrecorded_rows(redis, team)
            while some := list(islice(rows, _AT_ONCE)):
                chain.add(some, seconds(redis.time()))
            chain.position = START
        enough = chain.rows + _ROWS_A_TURN
        for entry in entries_after(redis, team, chain.position):
            _take(chain, entry)
            if chain.rows >= enough:
                break
        if witnesses:  # a step that a failover loses is taken again, and would be archived twice
            witnesses.execute(redis, redis.pipeline(transaction=False).set(keys.PROBE, 1, ex=1))
        reached = chain.save()
    archive_progress.note(redis, team, reached)
    return chain.rows >= enough


def _take(chain: Chain, entry: TrailEntry) -> None:
    if entry.cursors:
        before, after = entry.cursors
        if chain.cursor not in (None, before):
            reason = "the team was restored, begun again or trimmed, so events may be missing or repeated here"
            body = to_json({"archived_through": chain.cursor, "goes_on_after": before})
            chain.add([TrailRow("gap", entry.written, None, body, reason=reason)], entry.written)
        chain.cursor = after
    chain.add(entry.rows, entry.written)
    chain.position = entry.id.decode()
