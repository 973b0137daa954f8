"""Reading the next batch of a team's events, with the history that they ask about."""

from dataclasses import dataclass

from scheduler.team.fold import Rejection, tasks_asked_about
from scheduler.team.state.records import SearchResult, Task
from shared.errors import BadInput
from shared.events import Event, parse_event
from worker.store.codec import decode, digest
from worker.store.connection import position, seconds
from worker.store.migration import upgraded_task
from worker.store.replica import Replica

BATCH = 1_000


@dataclass
class Batch:
    entries: list[Event | Rejection]
    result: SearchResult | None
    cursor: str
    consumed: int
    drained: bool


def read_batch(replica: Replica, most: int = BATCH) -> Batch:
    keys = replica.keys
    head = replica.head
    with replica.redis.pipeline() as pipe:
        pipe.time().get(keys.result).xrange(keys.events, f"({head.cursor}", count=most).xinfo_stream(keys.events)
        time, result, stored, stream = pipe.execute(raise_on_error=False)
    if isinstance(stored, Exception):
        raise stored
    replica.wall = seconds(time)
    drained = len(stored) < most
    entries = [_parse(id_, fields) for id_, fields in stored]
    _recall(replica, [entry for entry in entries if isinstance(entry, Event)])
    # Taking the server's count when there is no backlog puts ours right if a producer trimmed the stream.
    consumed = stream["entries-added"] if drained and isinstance(stream, dict) else head.consumed + len(stored)
    cursor = stored[-1][0].decode() if stored else head.cursor
    return Batch(entries, result and decode(SearchResult, result), cursor, consumed, drained)


def _parse(stream_id: bytes, fields: dict[bytes, bytes]) -> Event | Rejection:
    if (raw := fields.get(b"event")) is None:
        whole = b" ".join(part for pair in fields.items() for part in pair)
        return Rejection(whole, "the stream entry has no field named event; send it as XADD KEY * event JSON")
    try:
        event = parse_event(raw, position(stream_id)[0] / 1000)
    except BadInput as error:
        return Rejection(raw, str(error))
    event.by = fields[b"by"][:256].decode(errors="replace") if b"by" in fields else None
    return event


def _recall(replica: Replica, events: list[Event]) -> None:
    team = replica.team
    keys = replica.keys
    team.seen.clear()
    team.finished.clear()
    team.finished.stale.clear()
    if not events:
        return
    tasks = list(tasks_asked_about(team, events))
    with replica.redis.pipeline(transaction=False) as pipe:
        pipe.zmscore(keys.seen, [digest(event) for event in events])
        if tasks:
            pipe.hmget(keys.finished, tasks)
        seen, *finished = pipe.execute()
    team.seen.update((event.source, event.id) for event, at in zip(events, seen, strict=True) if at is not None)
    for id_, stored in zip(tasks, finished[0] if tasks else (), strict=True):
        if stored:
            team.finished.restore(id_, decode(Task, upgraded_task(stored)))
