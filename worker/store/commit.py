"""The one atomic write of a step: state, cursor, ids seen, rejections and revision."""

import secrets
from collections.abc import Iterable
from typing import Any

from pydantic_core import to_json
from redis import WatchError

from scheduler.team.step import Outcome
from scheduler.team.table import Table
from shared.fields import moment
from shared.revision import AllocationRevised, Revision
from worker.store.batch import Batch
from worker.store.codec import digest, encode
from worker.store.connection import Redis
from worker.store.counters import count_latencies
from worker.store.head import Head
from worker.store.history import record_actions
from worker.store.outbox import source_of
from worker.store.replica import Replica
from worker.store.retention import Tidying
from worker.store.signals import signal_folded

_JOURNAL_LENGTH = 500


def commit(replica: Replica, batch: Batch, outcome: Outcome, tidying: Tidying | None, going_on: bool) -> bool:
    """False if someone else committed first, in which case nothing is written."""
    keys, before = replica.keys, replica.head
    tidied_at = tidying.mark.now if tidying and tidying.is_complete else before.tidied_at
    wake_at = replica.team.ledger.wake_at or 0.0
    head = Head(secrets.token_hex(8), batch.cursor, batch.consumed, wake_at, tidied_at)
    with replica.redis.pipeline() as pipe:
        pipe.watch(keys.head)
        if (pipe.hget(keys.head, "version") or b"").decode() != before.version:
            return False
        pipe.multi()
        fields = to_json([f"{name}:{id_}" for name, table in replica.team.tables.items() for id_ in table.unsaved])
        entry = {"after": before.version, "version": head.version, "fields": fields}
        pipe.xadd(keys.journal, entry, maxlen=_JOURNAL_LENGTH, approximate=False)
        pipe.hset(keys.head, mapping=head.fields())
        if tidying:
            tidying.write(pipe, keys)
        _save(pipe, keys.state, ((f"{name}:", table) for name, table in replica.team.tables.items()))
        _save_history(pipe, replica, outcome)
        if outcome.revision:
            event = _cloud_event(replica, outcome.revision)
            pipe.xadd(keys.allocations, {"event": event}, id=f"{outcome.revision.revision}-0")
        if batch.result:
            pipe.delete(keys.result)
        if not going_on:
            pipe.delete(keys.lease)
            signal_folded(pipe, replica.name, head)
        try:
            replica.journal_id, replica.head = pipe.execute()[0], head
        except WatchError:
            return False
    return True


def _save(pipe: Redis, key: str, tables: Iterable[tuple[str, Table[Any]]]) -> None:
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


def _save_history(pipe: Redis, replica: Replica, outcome: Outcome) -> None:
    keys, finished, stamp = replica.keys, replica.team.finished, replica.wall
    score = repr(stamp).encode()
    if finished.unsaved:
        pipe.zadd(keys.finished_at, dict.fromkeys(finished.unsaved, score))
        _save(pipe, keys.finished, [("", finished)])
    if outcome.applied:
        pipe.zadd(keys.seen, dict.fromkeys(map(digest, outcome.applied), score))
    record_actions(pipe, keys, outcome.applied, replica.team.ledger.now)
    count_latencies(pipe, keys, (stamp - event.received for event in outcome.applied))
    for rejection in outcome.rejections:
        pipe.xadd(keys.rejected, {"event": rejection.event, "reason": rejection.reason})


def _cloud_event(replica: Replica, revision: Revision) -> str:
    source, time = source_of(replica.name), moment(replica.team.ledger.now)
    return AllocationRevised(id=str(revision.revision), source=source, time=time, data=revision).model_dump_json()
