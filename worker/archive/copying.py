"""Copying a team's audit trail from Redis to the archive, each row once."""

from itertools import islice

from worker.archive.breaks import record_any_break
from worker.archive.chain import Chain
from worker.archive.database import Archive
from worker.archive.gaps import add_gap
from worker.archive.records import open_record
from worker.store import teams
from worker.store.formats.format_1_trail import Place, rows_between, unrecorded_until
from worker.store.history import archive_progress
from worker.store.history.trail import START, TrailEntry, entries_after, last_place
from worker.store.redis import keys
from worker.store.redis.commands import Redis
from worker.store.redis.connection import position, received_at, seconds
from worker.store.redis.primary import Witnesses
from worker.store.step.head import Head

_ROWS_A_TURN = 20_000
_AT_ONCE = 1_000


def copy_record(redis: Redis, archive: Archive, team: str, witnesses: Witnesses | None = None) -> bool:
    """One transaction's worth. Returns whether there is more."""
    head = teams.head_of(redis, team)
    if not head.origin:
        return False
    with archive.writing() as connection:
        chain = open_record(connection, team, head.origin)
        head = teams.head_of(redis, team)  # again, since another worker may have had the chain for a while
        if not chain.position:
            # If the oldest step in the audit trail is from anywhere else, some have been trimmed.
            chain.cursor = head.unrecorded.partition(" ")[0] or START
        record_any_break(redis, archive, team, chain)
        _take_format_1(redis, chain, team, head)
        chain.position = chain.position or START
        _come_back_from_the_future(redis, chain, team)
        enough = chain.rows + _ROWS_A_TURN
        for entry in entries_after(redis, team, chain.position):
            _take(chain, entry)
            if chain.rows >= enough:
                break
        latest = teams.head_of(redis, team)
        if latest.origin != chain.origin or (head.format == 1 and latest.format != 1):
            connection.rollback()  # it was deleted or upgraded meanwhile
            return True
        if witnesses:  # a step that a failover loses is taken again, and would be archived twice
            witnesses.execute(redis, redis.pipeline(transaction=False).set(keys.PROBE, 1, ex=1))
        reached = chain.save()
    archive_progress.note(redis, team, reached._replace(archive=archive.shown))
    return chain.rows >= enough


def _take_format_1(redis: Redis, chain: Chain, team: str, head: Head) -> None:
    """Release 1 leaves no audit trail, and may go on stepping a team until a later release has upgraded it.

    Until then, the chain's cursor is the whole place that has been reached.
    """
    until = unrecorded_until(redis, team, head)
    has_place = " " in (chain.cursor or "")
    if not until or (chain.position and not has_place):
        return
    since = Place(*(chain.cursor or "").split()) if has_place else Place()
    rows = rows_between(redis, team, since, until)
    while some := list(islice(rows, _AT_ONCE)):
        chain.add(some, seconds(redis.time()))
    if head.format == 1:
        chain.cursor = str(until)
    elif has_place:
        chain.cursor = until.cursor


def _come_back_from_the_future(redis: Redis, chain: Chain, team: str) -> None:
    """A team that is restored where the clock is earlier makes entries with ids that the archive has already passed."""
    now = seconds(redis.time())
    if received_at(chain.position.encode()) <= now:
        return
    last = last_place(redis, team)
    if position(last) < position(chain.position):
        add_gap(chain, None, now)
        chain.position = last


def _take(chain: Chain, entry: TrailEntry) -> None:
    if entry.cursors:
        before, after = entry.cursors
        if chain.cursor not in (None, before):
            add_gap(chain, entry, entry.written)
        chain.cursor = after
    chain.add(entry.rows, entry.written)
    chain.position = entry.id.decode()
