"""The one atomic write of a step: state, cursor, ids seen, rejections and revision."""

import secrets
from collections.abc import Iterable
from typing import Any, cast

from pydantic_core import to_json
from redis import WatchError

from scheduler.team.state.table import Table
from scheduler.team.step import Step
from shared.fields import moment
from shared.revision import AllocationRevised, Revision
from worker.store.batch import Batch
from worker.store.client import Pipeline, Value
from worker.store.codec import digest, encode
from worker.store.counters import count_latencies
from worker.store.head import Head
from worker.store.history import record_actions
from worker.store.outbox import source_of
from worker.store.replica import Replica
from worker.store.retention import Tidying
from worker.store.signals import signal_stepped

_JOURNAL_LENGTH = 500


def commit(replica: Replica, batch: Batch, taken: Step, tidying: Tidying | None, going_on: bool) -> bool:
    """False if someone else committed first, in which case nothing is written."""
    keys = replica.keys
    before = replica.head
    tidied_at = tidying.mark.now if tidying and tidying.is_complete else before.tidied_at
    wake_at = replica.team.ledger.clock.wake_at or 0.0
    head = Head(secrets.token_hex(8), batch.cursor, batch.consumed, wake_at, tidied_at)
    with replica.redis.pipeline() as pipe:
        pipe.watch(keys.head)
        version = cast(bytes | None, pipe.hget(keys.head, "version"))  # a watching pipeline answers at once
        if (version or b"").decode() != before.version:
            return False
        pipe.multi()
        fields = to_json([f"{name}:{id_}" for name, table in replica.team.tables.items() for id_ in table.unsaved])
        entry: dict[str, Value] = {"after": before.version, "version": head.version, "fields": fields}
        pipe.xadd(keys.journal, entry, maxlen=_JOURNAL_LENGTH, approximate=False)
        pipe.hset(keys.head, mapping=head.fields())
        if tidying:
            tidying.write(pipe, keys)
        _save(pipe, keys.state, ((f"{name}:", table) for name, table in replica.team.tables.items()))
        _save_history(pipe, replica, taken)
        if taken.revision:
            event = _cloud_event(replica, taken.revision)
            pipe.xadd(keys.allocations, {"event": event}, id=f"{taken.revision.revision}-0")
        if batch.result:
            pipe.delete(keys.result)
        if not going_on:
            pipe.delete(keys.lease)
            signal_stepped(pipe, replica.name, head)
        try:
            replica.journal_id, *_ = pipe.execute()
        except WatchError:
            return False
    replica.head = head
    return True


def _save(pipe: Pipeline, key: str, tables: Iterable[tuple[str, Table[Any]]]) -> None:
    put: list[str | bytes] = []
    dropped = []
    for prefix, table in tables:
        for id_ in table.unsaved:
            if id_ in table:
                put += prefix + id_, encode(table.record_type, table[id_])
            else:
                dropped.append(prefix + id_)
        table.unsaved.clear()
    if put:
        pipe.execute_command("HSET", key, *put)
    if dropped:
        pipe.hdel(key, *dropped)


def _save_history(pipe: Pipeline, replica: Replica, taken: Step) -> None:
    keys = replica.keys
    finished = replica.team.finished
    stamp = replica.wall
    score = repr(stamp).encode()
    if finished.unsaved:
        pipe.zadd(keys.finished_at, dict.fromkeys(finished.unsaved, score))
        _save(pipe, keys.finished, [("", finished)])
    if taken.folded.applied:
        pipe.zadd(keys.seen, dict.fromkeys(map(digest, taken.folded.applied), score))
    record_actions(pipe, keys, taken.folded.applied, replica.team.now)
    count_latencies(pipe, keys, (stamp - event.received for event in taken.folded.applied))
    for rejection in taken.folded.rejections:
        pipe.xadd(keys.rejected, {"event": rejection.event, "reason": rejection.reason})


def _cloud_event(replica: Replica, revision: Revision) -> str:
    source = source_of(replica.name)
    time = moment(replica.team.now)
    return AllocationRevised(id=str(revision.revision), source=source, time=time, data=revision).model_dump_json()
