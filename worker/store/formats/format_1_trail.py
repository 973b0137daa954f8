"""Rows for what format 1 stored. It kept no audit trail, so they are worked out from its streams and finished tasks."""

from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import islice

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
from worker.store.redis.connection import received_at
from worker.store.redis.keys import Keys
from worker.store.redis.streams import entries_of
from worker.store.step import finished
from worker.store.step.batch import parse_entry
from worker.store.step.head import Head
from worker.store.step.replica import Replica

_AT_ONCE = 1_000


def unrecorded_rows(redis: Redis, name: str) -> Iterator[TrailRow]:
    keys = Keys(name)
    head = Head.parse(name, redis.hgetall(keys.head))
    if head.format != 1 and not head.unrecorded:
        return
    replica = Replica(redis, name)
    replica.refresh()
    cursor, revision, wall = (replica.head.unrecorded or end_of_format_1(replica)).split()
    completions: dict[str, TaskCompleted] = {}
    for result, received in _results(redis, keys, cursor):
        if result.event and result.outcome is APPLIED and isinstance(data := result.event.data, TaskCompleted):
            completions.setdefault(data.id, data)
        yield event_row(result, received)
    for _, entry in entries_of(redis, keys.allocations, f"{revision}-0"):
        revised = AllocationRevised.model_validate_json(entry[b"event"])
        yield from revision_rows(revised.data, entry[b"event"], revised.time.timestamp(), None, {})
    ids = iter(redis.zrangebyscore(keys.finished_at, "-inf", f"({wall}", start=0, num=-1))
    while some := list(islice(ids, _AT_ONCE)):
        for task in finished.named(redis, keys, some):
            yield from fact_rows(_life(replica.team, task, completions.get(task.id)))


def end_of_format_1(replica: Replica) -> str:
    """For a team that is still in it."""
    newest = replica.redis.xrevrange(replica.keys.allocations, count=1)
    revision = newest[0][0].decode().partition("-")[0] if newest else 0
    return f"{replica.head.cursor} {revision} {replica.wall}"


def _results(redis: Redis, keys: Keys, cursor: str) -> Iterator[tuple[EventResult, float]]:
    """Format 1 called every event applied that was neither rejected nor a repeat."""
    reasons: defaultdict[bytes, deque[str]] = defaultdict(deque)
    for _, entry in entries_of(redis, keys.rejected):
        reasons[entry[b"event"]].append(entry[b"reason"].decode())
    seen = set()
    for id_, fields in entries_of(redis, keys.events, cursor):
        event = parse_entry(id_, fields)
        received = received_at(id_)
        if not isinstance(event, Event):
            yield EventResult(event.raw, None, rejected(event.reason)), received
            continue
        outcome = DUPLICATE
        if reasons.get(event.raw):
            outcome = rejected(reasons[event.raw].popleft())
        elif (event.source, event.id) not in seen:
            outcome = APPLIED
            seen.add((event.source, event.id))
        yield EventResult(event.raw, event, outcome, event.time or received), received


def _life(team: Team, task: TaskState, report: TaskCompleted | None) -> Life:
    assert task.closed is not None
    life = task.closed
    if task.ending != "completed":
        return life
    done = team.done.get(task.credit or "")
    life.analyst = (report and report.analyst) or (done and done.analyst) or next(iter(task.worked_by), None)
    return life_facts.completed(team, task, life, report)
