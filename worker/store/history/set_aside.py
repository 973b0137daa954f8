"""Events that were rejected or ignored: keeping them whole, listing them, and sending them again."""

import secrets
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Literal

from pydantic_core import to_json

from scheduler.team.fold import EventResult
from shared import limits
from shared.board import BOARD_SOURCE, SetAside
from shared.errors import BadInput
from shared.events import parse_event, parse_json
from shared.fields import moment
from shared.status import Rejected
from worker.store.redis.commands import Entry, Pipeline, Redis, Value
from worker.store.redis.connection import position, written_at
from worker.store.redis.keys import Keys

_MOST_TO_LOOK_AT = 200  # the two public streams keep them all
_COMMIT_MS = 5_000  # entries that one commit wrote are no further apart than this


def record(pipe: Pipeline, keys: Keys, results: Sequence[EventResult], wall: float) -> None:
    for result in results:
        outcome = result.outcome
        if outcome.name not in ("ignored", "rejected"):
            continue
        entry: dict[str, Value] = {"event": result.raw, "reason": outcome.reason or ""}
        pipe.xadd(keys.ignored if outcome.name == "ignored" else keys.rejected, entry)
        if outcome.needs_attention:
            by = result.event.by or result.event.source if result.event else ""
            entry = entry | {"outcome": outcome.name, "by": by, "at": wall}
            pipe.xadd(keys.set_aside, entry, maxlen=_MOST_TO_LOOK_AT, approximate=False)


def listed(redis: Redis, team: str, which: Literal["ignored", "rejected"], after: str, limit: int) -> list[Rejected]:
    keys = Keys(team)
    entries = redis.xrange(keys.ignored if which == "ignored" else keys.rejected, f"({after}", count=limit)
    return [
        Rejected(
            id=id_.decode(),
            event=entry[b"event"].decode(errors="backslashreplace"),
            reason=entry[b"reason"].decode(),
        )
        for id_, entry in entries
    ]


def to_look_at(redis: Redis, team: str) -> list[SetAside]:
    """Newest first."""
    return [_described(entry) for entry in redis.xrevrange(Keys(team).set_aside, count=_MOST_TO_LOOK_AT)]


def rejected_event(redis: Redis, team: str, id_: str) -> bytes | None:
    entries = redis.xrange(Keys(team).rejected, id_, id_)
    return entries[0][1][b"event"] if entries else None


def to_resend(redis: Redis, team: str, id_: str) -> bytes | None:
    """A rejected event as it was. An ignored one is remembered and would be overtaken again, so it is said anew."""
    entries = redis.xrange(Keys(team).set_aside, id_, id_)
    if not entries:
        return None
    entry = entries[0][1]
    if entry[b"outcome"] == b"rejected":
        return entry[b"event"]
    event = parse_json(entry[b"event"])
    happened = event.pop("time", None) or moment(written_at(*entries[0]))
    event.pop("undoid", None)
    if event["type"] == "evenhand.task.completed":  # it is a report, and the work was finished when it was
        event["time"] = happened
    return to_json(event | {"id": f"again-{secrets.token_hex(8)}", "source": BOARD_SOURCE})


def drop_rejected(redis: Redis, team: str, id_: str, event: bytes) -> None:
    """From the rejected stream and from the manager's list. `id_` is its entry in either."""
    keys = Keys(team)
    with redis.pipeline() as pipe:
        for stream in (keys.rejected, keys.set_aside):
            if found := _entry_for(redis, stream, id_, event):
                pipe.xdel(stream, found)
        pipe.execute()


def dismiss(redis: Redis, team: str, id_: str) -> None:
    redis.pipeline().xdel(Keys(team).set_aside, id_).execute()


def _entry_for(redis: Redis, stream: str, near: str, event: bytes) -> str | None:
    written, _ = position(near)
    for bounds in ((near, near), (str(max(written - _COMMIT_MS, 0)), str(written + _COMMIT_MS))):
        for id_, entry in redis.xrange(stream, *bounds):
            if entry[b"event"] == event:
                return id_.decode()
    return None


def _described(entry: Entry) -> SetAside:
    id_, fields = entry
    kind = None
    data: dict[str, Any] = {}
    with suppress(BadInput):
        event = parse_event(fields[b"event"])
        kind = event.type
        if len(event.raw) <= limits.SHOWN_DATA_BYTES:
            data = event.stated_data()
    return SetAside(
        id=id_.decode(),
        time=moment(written_at(id_, fields)),
        outcome="ignored" if fields[b"outcome"] == b"ignored" else "rejected",
        reason=fields[b"reason"].decode(),
        by=fields[b"by"].decode() or None,
        type=kind,
        data=data,
    )
