"""A team's event stream from the outside: adding to it, and how far it has been dealt with."""

from collections.abc import Sequence
from typing import Any

from redis import ResponseError

from scheduler.team.state.codec import decode
from scheduler.team.state.ledger import Ledger
from shared import limits
from shared.status import Status
from worker.store.formats.upgrading import upgraded_state
from worker.store.redis.commands import Pipeline, Redis, Value
from worker.store.redis.connection import position
from worker.store.redis.keys import Keys
from worker.store.redis.primary import Witnesses
from worker.store.redis.signals import signal_wanted
from worker.store.step.head import Head

_LEDGER = "ledger:"


class BacklogFull(Exception):
    pass


def append(
    redis: Redis,
    team: str,
    events: Sequence[bytes],
    by: str | None = None,
    reply: str | None = None,
    witnesses: Witnesses | None = None,
    sender: str | None = None,
) -> None:
    """Store all of the events or none. With witnesses, it returns only once a failover would not lose them."""
    keys = Keys(team)
    head, stream = _replies(redis.pipeline(transaction=False).hgetall(keys.head).xinfo_stream(keys.events))
    waiting = backlog(Head.parse(team, head), stream)
    if waiting + len(events) > limits.BACKLOG_EVENTS:
        raise BacklogFull(
            f"team {team} has {waiting:,} events not yet applied, and the limit is {limits.BACKLOG_EVENTS:,};"
            " send these again later"
        )
    given = {"by": by, "reply": reply, "sender": sender}
    extras: dict[str, Value] = {name: value for name, value in given.items() if value}
    # WAIT must follow on the same connection and outside the transaction, so this one is spelled out.
    with redis.pipeline(transaction=False) as pipe:
        pipe.execute_command("MULTI")
        for event in events:
            pipe.xadd(keys.events, {"event": event} | extras)
        if events and not head:
            signal_wanted(pipe, team)
        pipe.execute_command("EXEC")
        if witnesses:
            _raise_any(witnesses.execute(redis, pipe))
        else:
            _raise_any(pipe.execute()[-1])


def _raise_any(replies: list[Any]) -> None:
    for reply in replies:
        if isinstance(reply, Exception):
            raise reply


def _replies(pipe: Pipeline) -> list[Any]:
    """XINFO STREAM comes last, and is an error when there is no stream yet."""
    *replies, stream = pipe.execute(raise_on_error=False)
    _raise_any(replies)
    return [*replies, None if isinstance(stream, ResponseError) else stream]


def backlog(head: Head, stream: dict[str, Any] | None) -> int:
    if not stream or not stream["length"]:
        return 0
    if position(stream["last-entry"][0]) <= position(head.cursor):
        return 0
    return int(min(max(stream["entries-added"] - head.consumed, 1), stream["length"]))


def has_applied(redis: Redis, team: str, entry: bytes) -> bool:
    return position(redis.hget(Keys(team).head, "cursor") or "0-0") >= position(entry)


def has_waited_since(redis: Redis, team: str, cursor: str, time: float) -> bool:
    """Whether an event after the cursor was received by then."""
    return bool(redis.xrange(Keys(team).events, f"({cursor}", str(int(time * 1000)), count=1))


def progress(redis: Redis, team: str) -> tuple[Ledger, int] | None:
    """The team's ledger and its backlog."""
    keys = Keys(team)
    with redis.pipeline() as pipe:
        pipe.hgetall(keys.head)
        pipe.hget(keys.state, _LEDGER)
        pipe.xinfo_stream(keys.events)
        stored_head, stored_ledger, stream = _replies(pipe)
    if not stored_head and not stream:
        return None
    head = Head.parse(team, stored_head)
    ledger = Ledger()
    if stored_ledger:
        ledger = decode(Ledger, upgraded_state({_LEDGER: stored_ledger}, head.format)[_LEDGER])
    return ledger, backlog(head, stream)


def status(redis: Redis, team: str) -> Status | None:
    state = progress(redis, team)
    if state is None:
        return None
    ledger, waiting = state
    return Status(
        applied=ledger.counts.applied,
        ignored=ledger.counts.ignored,
        duplicates=ledger.counts.duplicates,
        rejected=ledger.counts.rejected,
        waiting=ledger.counts.waiting,
        backlog=waiting,
        settled=not waiting and ledger.search.request is None,
        revision=ledger.published.revision,
        drift=ledger.search.drift,
        searches=sum(ledger.search.finished.values()),
        searches_by_cause=ledger.search.finished,
        proposal=ledger.review.pending,
    )
