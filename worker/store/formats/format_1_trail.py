"""Rows for what format 1 stored. It kept no audit trail, so they are worked out from its streams and finished tasks."""

from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from scheduler.team.fold import EventResult
from scheduler.team.handlers.outcome import APPLIED, DUPLICATE, rejected
from scheduler.team.life import life_facts
from scheduler.team.state.facts import Life
from scheduler.team.state.task_state import TaskState
from scheduler.team.state.team import Team
from shared.events import Event, TaskCompleted
from shared.revision import AllocationRevised
from worker.store.history.rows import TrailRow
from worker.store.history.trail import event_row, fact_rows, revision_rows
from worker.store.redis.commands import Redis
from worker.store.redis.connection import position, received_at, seconds
from worker.store.redis.keys import Keys
from worker.store.redis.streams import entries_of
from worker.store.step import finished
from worker.store.step.batch import parse_entry
from worker.store.step.head import Head
from worker.store.step.replica import Replica

_AT_ONCE = 1_000
_LONGEST_STEP = 5.0  # a task is dated by when its step began. One that is taken twice counts once in reports


class Place(NamedTuple):
    """How far a team had got in format 1."""

    cursor: str = "0-0"
    revision: str = "0"
    wall: str = "0"

    def __str__(self) -> str:
        return " ".join(self)


_BEGINNING = Place()


def unrecorded_rows(redis: Redis, name: str) -> Iterator[TrailRow]:
    head = Head.parse(name, redis.hgetall(Keys(name).head))
    if until := unrecorded_until(redis, name, head):
        yield from rows_between(redis, name, _BEGINNING, until)


def unrecorded_until(redis: Redis, name: str, head: Head) -> Place | None:
    """None if the team was never in format 1."""
    if head.format == 1:
        return Place(head.cursor, _last_revision(redis, Keys(name)), str(seconds(redis.time())))
    return Place(*head.unrecorded.split()) if head.unrecorded else None


def rows_between(redis: Redis, name: str, since: Place, until: Place) -> Iterator[TrailRow]:
    if (since.cursor, since.revision) == (until.cursor, until.revision):
        return
    keys = Keys(name)
    replica = Replica(redis, name)
    replica.refresh()
    completions: dict[str, TaskCompleted] = {}
    for result, id_ in _results(redis, keys, until.cursor):
        if result.event and result.outcome is APPLIED and isinstance(data := result.event.data, TaskCompleted):
            completions.setdefault(data.id, data)
        if position(id_) > position(since.cursor):
            yield event_row(result, received_at(id_))
    for _, entry in entries_of(redis, keys.allocations, f"{until.revision}-0", after=f"{since.revision}-0".encode()):
        revised = AllocationRevised.model_validate_json(entry[b"event"])
        yield from revision_rows(revised.data, entry[b"event"], revised.time.timestamp(), None, {})
    earliest = str(float(since.wall) - _LONGEST_STEP)
    ids = iter(redis.zrangebyscore(keys.finished_at, earliest, f"({until.wall}", start=0, num=-1))
    while some := list(islice(ids, _AT_ONCE)):
        for task in finished.named(redis, keys, some):
            yield from fact_rows(_life(replica.team, task, completions.get(task.id)))


def end_of_format_1(replica: Replica) -> str:
    """For a team that is still in it."""
    return str(Place(replica.head.cursor, _last_revision(replica.redis, replica.keys), str(replica.wall)))


def _last_revision(redis: Redis, keys: Keys) -> str:
    newest = redis.xrevrange(keys.allocations, count=1)
    return newest[0][0].decode().partition("-")[0] if newest else "0"


def _results(redis: Redis, keys: Keys, cursor: str) -> Iterator[tuple[EventResult, bytes]]:
    """Format 1 called every event applied that was neither rejected nor a repeat."""
    reasons: defaultdict[bytes, deque[str]] = defaultdict(deque)
    for _, entry in entries_of(redis, keys.rejected):
        reasons[entry[b"event"]].append(entry[b"reason"].decode())
    seen = set()
    for id_, fields in entries_of(redis, keys.events, cursor):
        event = parse_entry(id_, fields)
        if not isinstance(event, Event):
            yield EventResult(event.raw, None, rejected(event.reason)), id_
            continue
        outcome = DUPLICATE
        if reasons.get(event.raw):
            outcome = rejected(reasons[event.raw].popleft())
        elif (event.source, event.id) not in seen:
            outcome = APPLIED
            seen.add((event.source, event.id))
        yield EventResult(event.raw, event, outcome, event.time or received_at(id_)), id_


def _life(team: Team, task: TaskState, report: TaskCompleted | None) -> Life:
    assert task.closed is not None
    life = task.closed
    if task.ending != "completed":
        return life
    done = team.done.get(task.credit or "")
    life.analyst = (report and report.analyst) or (done and done.analyst) or next(iter(task.worked_by), None)
    return life_facts.completed(team, task, life, report)
