"""Reading the next batch of a team's events, with the history that they ask about."""

from dataclasses import dataclass

from redis import ResponseError

from scheduler.team.fold import Unusable
from scheduler.team.handlers.undo.undoing import names_meant
from scheduler.team.recall import recall_tasks
from scheduler.team.state.codec import decode
from scheduler.team.state.edits import Effects, EventName
from scheduler.team.state.records import SearchResult
from shared import limits
from shared.errors import BadInput
from shared.events import Event, EventUndone, parse_event
from shared.senders import owner_of
from worker.store.formats.upgrading import upgraded_search_result
from worker.store.redis.commands import Fields
from worker.store.redis.connection import UNPARSED_XRANGE, received_at, seconds
from worker.store.redis.keys import WAKE_UPS
from worker.store.redis.primary import INFO, Server
from worker.store.step import effects, finished, seen
from worker.store.step.replica import Replica
from worker.store.step.replies import request_in

BATCH = 2_000


@dataclass
class Batch:
    entries: list[Event | Unusable]
    found: SearchResult | None
    cursor: str
    consumed: int
    drained: bool
    others_wait: bool  # there is a wake-up that no process has taken
    server: Server
    unseen: dict[EventName, bytes]  # the digests of its events that no earlier step applied


def read_batch(replica: Replica, most: int = BATCH, wait: float | None = None) -> Batch | None:
    """None if the team has been deleted. It may first wait that many seconds for there to be an event."""
    keys = replica.keys
    head = replica.head
    with replica.redis.pipeline(transaction=False) as pipe:
        if wait:
            pipe.execute_command("XREAD", "COUNT", 1, "BLOCK", int(wait * 1000), "STREAMS", keys.events, head.cursor)
        pipe.execute_command(UNPARSED_XRANGE, keys.events, f"({head.cursor}", "+", "COUNT", most)
        pipe.get(keys.result)
        pipe.exists(WAKE_UPS)
        pipe.execute_command(*INFO)
        pipe.time()
        pipe.xinfo_stream(keys.events)
        *replies, stream = pipe.execute(raise_on_error=False)
    for reply in replies:
        if isinstance(reply, Exception):
            raise reply
    *_, stored, found, others_wait, info, time = replies
    has_stream = not isinstance(stream, ResponseError)
    if not has_stream and not head.version:
        return None
    replica.wall = seconds(time)
    entries = _parse_entries(stored)
    if stored and received_at(stored[-1][0]) > replica.wall:
        _bring_back(entries, replica.wall)
    cursor = stored[-1][0] if stored else head.cursor.encode()
    has_read_all = has_stream and stream["last-generated-id"] == cursor
    return Batch(
        entries=entries,
        found=decode(SearchResult, upgraded_search_result(found)) if found else None,
        cursor=cursor.decode(),
        # Taking the server's count when there is no backlog puts ours right if a producer trimmed the stream.
        consumed=stream["entries-added"] if has_read_all else head.consumed + len(stored),
        drained=has_read_all or len(stored) < most,
        others_wait=bool(others_wait),
        server=Server.of(info),
        unseen=_recall(replica, [entry for entry in entries if isinstance(entry, Event)]),
    )


def _parse_entries(stored: list[tuple[bytes, list[bytes]]]) -> list[Event | Unusable]:
    """Each entry's fields are as Redis sends them: names and values in turn."""
    entries = []
    for id_, fields in stored:
        if len(fields) == 2 and fields[0] == b"event":
            entries.append(_parse(id_, fields[1]))
        else:
            entries.append(parse_entry(id_, dict(zip(fields[::2], fields[1::2], strict=True))))
    return entries


def _bring_back(entries: list[Event | Unusable], wall: float) -> None:
    """A stream's ids never fall, so they stay ahead after the server's clock has been put back."""
    for entry in entries:
        if isinstance(entry, Event):
            entry.received = min(entry.received, wall)


def parse_entry(stream_id: bytes, fields: Fields) -> Event | Unusable:
    raw = fields.get(b"event")
    if raw is None:
        whole = b" ".join(part for pair in fields.items() for part in pair)
        return Unusable(whole, "the stream entry has no field named event; send it as XADD KEY * event JSON")
    event = _parse(stream_id, raw)
    if isinstance(event, Event):
        event.by = fields.get(b"by", b"")[: limits.ID_CHARACTERS].decode(errors="replace") or None
        event.sender = fields.get(b"sender", b"").decode(errors="replace")[: limits.ID_CHARACTERS] or None
        event.owner = owner_of(event.sender)
        event.reply = request_in(fields)
    return event


def _parse(stream_id: bytes, raw: bytes) -> Event | Unusable:
    try:
        return parse_event(raw, received_at(stream_id))
    except BadInput as error:
        return Unusable(raw, str(error))


def _recall(replica: Replica, events: list[Event]) -> dict[EventName, bytes]:
    team = replica.team
    team.seen.clear()
    team.effects = Effects()
    team.finished.unload()
    if not events:
        return {}
    unseen = seen.recall(replica.redis, replica.keys, team, events, replica.head.format)
    undos = (names_meant(team, event.data, event.sender) for event in events if type(event.data) is EventUndone)
    effects.recall(replica.redis, replica.keys, team, undos, replica.wall)

    def load(ids: list[str]) -> None:
        for id_, stored in finished.stored(replica.redis, replica.keys, ids):
            team.finished.restore(id_, stored)

    recall_tasks(team, events, load)
    return unseen
