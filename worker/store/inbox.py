"""A team's event stream from the outside: adding to it, and how far it has been dealt with."""

from collections.abc import Sequence
from typing import Any

from scheduler.team.state.ledger import Ledger
from shared import limits
from shared.status import Rejected, Status
from worker.store import keys
from worker.store.client import Redis
from worker.store.codec import decode
from worker.store.connection import position
from worker.store.head import Head
from worker.store.keys import Keys
from worker.store.migration import upgraded_state
from worker.store.signals import signal_wanted


class BacklogFull(Exception):
    pass


def append(redis: Redis, team: str, events: Sequence[bytes], by: str | None = None) -> None:
    """Store all of the events or none."""
    names = Keys(team)
    head, stream = redis.pipeline().hgetall(names.head).xinfo_stream(names.events).execute(raise_on_error=False)
    waiting = backlog(Head.parse(team, head), stream)
    if waiting + len(events) > limits.BACKLOG_EVENTS:
        raise BacklogFull(
            f"team {team} has {waiting:,} events not yet applied, and the limit is {limits.BACKLOG_EVENTS:,};"
            " send these again later"
        )
    with redis.pipeline() as pipe:
        for event in events:
            pipe.xadd(names.events, {"event": event, "by": by} if by else {"event": event})
        if events and not head:
            signal_wanted(pipe, team)
        pipe.execute()


def backlog(head: Head, stream: Any) -> int:
    """`stream` is the reply to XINFO STREAM, which is an error when there is no stream yet."""
    if not isinstance(stream, dict) or not stream["length"]:
        return 0
    if position(stream["last-entry"][0]) <= position(head.cursor):
        return 0
    return int(min(max(stream["entries-added"] - head.consumed, 1), stream["length"]))


def progress(redis: Redis, team: str) -> tuple[Ledger, int] | None:
    """The team's ledger and its backlog."""
    names = Keys(team)
    with redis.pipeline() as pipe:
        pipe.hgetall(names.head).hget(names.state, "ledger:").xinfo_stream(names.events)
        stored_head, stored_ledger, stream = pipe.execute(raise_on_error=False)
    if not stored_head and not isinstance(stream, dict):
        return None
    head = Head.parse(team, stored_head)
    ledger = Ledger()
    if stored_ledger:
        ledger = decode(Ledger, upgraded_state({"ledger:": stored_ledger}, head.format)["ledger:"])
    return ledger, backlog(head, stream)


def status(redis: Redis, team: str) -> Status | None:
    if not (state := progress(redis, team)):
        return None
    ledger, waiting = state
    return Status(
        applied=ledger.counts.applied,
        duplicates=ledger.counts.duplicates,
        rejected=ledger.counts.rejected,
        waiting=ledger.counts.waiting,
        backlog=waiting,
        settled=not waiting and ledger.search.ticket is None,
        revision=ledger.published.revision,
        drift=ledger.search.drift,
        searches=sum(ledger.search.finished.values()),
        searches_by_cause=ledger.search.finished,
        proposal=ledger.review.pending,
    )


def exists(redis: Redis, team: str) -> bool:
    names = Keys(team)
    return bool(redis.exists(names.head, names.events))


def rejected(redis: Redis, team: str, after: str, limit: int) -> list[Rejected]:
    return [
        Rejected(
            id=id_.decode(),
            event=entry[b"event"].decode(errors="backslashreplace"),
            reason=entry[b"reason"].decode(),
        )
        for id_, entry in redis.xrange(Keys(team).rejected, f"({after}", count=limit)
    ]


def resend(redis: Redis, team: str, id_: str) -> bool:
    names = Keys(team)
    for _, entry in redis.xrange(names.rejected, id_, id_):
        redis.pipeline().xadd(names.events, {"event": entry[b"event"]}).xdel(names.rejected, id_).execute()
        return True
    return False


def teams(redis: Redis) -> list[str]:
    streams = redis.scan_iter(match=keys.EVENT_STREAMS, count=10_000, _type="stream")
    return sorted({team for stream in streams if (team := keys.team_of(stream))})
