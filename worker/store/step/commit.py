"""The one atomic write of a step: state, cursor, ids seen, outcomes and revision."""

import secrets
from collections.abc import Iterable
from typing import Any, TypeVar

import structlog
from pydantic_core import to_json
from redis import WatchError

from scheduler.team.fold import EventResult
from scheduler.team.state.table import Table
from scheduler.team.step import Step
from shared import events
from shared.errors import Unavailable
from shared.fields import moment
from shared.revision import AllocationRevised, Revision
from shared.sheets import FILE_SOURCE
from worker.store import last_sheets, tokens
from worker.store.formats.format_1_trail import end_of_format_1
from worker.store.history import set_aside
from worker.store.history.actions import decisions_in, record_actions
from worker.store.history.rows import add_rows
from worker.store.history.trail import rows_of
from worker.store.outbox import source_of
from worker.store.redis.commands import Pipeline, Value, add_at_one_score
from worker.store.redis.connection import position, received_at
from worker.store.redis.keys import LASTING, LEASE_SECONDS
from worker.store.redis.signals import signal_stepped
from worker.store.step import effects, replies, seen
from worker.store.step.batch import Batch
from worker.store.step.counters import count_latencies
from worker.store.step.head import Head
from worker.store.step.replica import Replica
from worker.store.step.retention import Tidying

log = structlog.get_logger()
_JOURNAL_LENGTH = 500
P = TypeVar("P")


def commit(replica: Replica, batch: Batch, taken: Step, tidying: Tidying | None, going_on: bool) -> bool:
    """False if the team changed meanwhile, or the reply was lost. Only Redis then knows whether it was written."""
    keys = replica.keys
    head = _next_head(replica, batch, tidying)
    with replica.redis.pipeline() as pipe:
        # Redis does not undo the rest of a transaction when one command in it fails. So all that could make one fail
        # is checked first, and watched from before the check.
        pipe.watch(*_checked_keys(replica).keys() - {keys.record})  # others add to that too
        if not _can_be_written(replica, taken):
            return False
        pipe.multi()
        _write_state(pipe, replica, head)
        if tidying:
            tidying.write(pipe, keys)
        _write_history(pipe, replica, batch, taken.results)
        revised = None
        if taken.revision:
            revised = _cloud_event(replica, taken.revision)
            pipe.xadd(keys.allocations, {"event": revised}, id=f"{taken.revision.revision}-0")
        add_rows(pipe, keys, rows_of(replica.team, taken, revised), replica.wall, (replica.head.cursor, batch.cursor))
        _write_hints(pipe, replica, batch, taken)
        if going_on:
            pipe.set(keys.lease, 1, px=int(LEASE_SECONDS * 1000))
        else:
            _release(pipe, replica, head)
        try:
            answers = pipe.execute(raise_on_error=False)
        except WatchError:
            return False
    for answer in answers:
        if isinstance(answer, Exception):
            log.warning("a metric or a hint was not written", team=replica.name, error=str(answer))
    replica.journal_id = answers[0]
    replica.head = head
    return True


def release(replica: Replica) -> None:
    with replica.redis.pipeline() as pipe:
        _release(pipe, replica, replica.head)
        pipe.execute()


def _release(pipe: Pipeline, replica: Replica, head: Head) -> None:
    pipe.delete(replica.keys.lease)
    signal_stepped(pipe, replica.name, head)


def _next_head(replica: Replica, batch: Batch, tidying: Tidying | None) -> Head:
    return Head(
        version=secrets.token_hex(8),
        cursor=batch.cursor,
        consumed=batch.consumed,
        wake_at=replica.team.ledger.clock.wake_at or 0.0,
        tidied_at=tidying.mark.now if tidying and tidying.is_complete else replica.head.tidied_at,
        committed_at=replica.wall,
        server=str(batch.server),
        unrecorded=end_of_format_1(replica) if replica.head.format == 1 else replica.head.unrecorded,
        origin=replica.head.origin or secrets.token_hex(8),
    )


def _checked_keys(replica: Replica) -> dict[str, str]:
    """With the type that each must have. The rest change often, and a step does not depend on writing them."""
    written_by_others = ("events", "counters", "webhooks", "sheets")
    own = replica.keys.lasting()
    checked: dict[str, str] = {own[part]: kind for part, kind in LASTING.items() if part not in written_by_others}
    return checked | {replica.keys.journal: "stream"}


def _can_be_written(replica: Replica, taken: Step) -> bool:
    keys = replica.keys
    checked = _checked_keys(replica)
    with replica.redis.pipeline(transaction=False) as pipe:
        for key in checked:
            pipe.type(key)
        pipe.exists(keys.head, keys.events)
        if taken.revision:
            pipe.xinfo_stream(keys.allocations)
        # Last, since another process's commit between these could look like damage.
        *found, version = pipe.hget(keys.head, "version").execute(raise_on_error=False)
    if not isinstance(version, Exception) and (version or b"").decode() != replica.head.version:
        return False
    for (key, kind), actual in zip(checked.items(), found, strict=False):
        if actual not in (b"none", kind.encode()):
            raise Unavailable(f"the key {key} should be a {kind}; rename or delete it, and the team carries on")
    if taken.revision and isinstance(found[-1], dict):
        last = found[-1]["last-generated-id"].decode()
        if position(last) >= (taken.revision.revision, 0):
            raise Unavailable(
                f"the stream {keys.allocations} has the entry {last}, which Evenhand did not write;"
                " rename or delete the stream, and the team carries on"
            )
    return bool(found[len(checked)])  # or else it was deleted before its first commit


def _write_state(pipe: Pipeline, replica: Replica, head: Head) -> None:
    replica.team.edit_log.take()
    tables = replica.team.tables
    changed = [f"{name}:{id_}" for name, table in tables.items() for id_ in table.unsaved]
    entry: dict[str, Value] = {"after": replica.head.version, "version": head.version, "fields": to_json(changed)}
    pipe.xadd(replica.keys.journal, entry, maxlen=_JOURNAL_LENGTH, approximate=False)
    pipe.hset(replica.keys.head, mapping=head.fields())
    if replica.obsolete:
        pipe.hdel(replica.keys.state, *replica.obsolete)
        replica.obsolete = []
    _save(pipe, replica.keys.state, ((f"{name}:", table) for name, table in tables.items()))


def _save(pipe: Pipeline, key: str, tables: Iterable[tuple[str, Table[Any]]]) -> None:
    put: list[str | bytes] = []
    dropped = []
    for prefix, table in tables:
        for id_ in table.unsaved:
            # The edit log has been taken, so a record that it covers need not be encoded again.
            if stored := table.images.get(id_) or table.encoded(id_):
                put += prefix + id_, stored
            else:
                dropped.append(prefix + id_)
        table.unsaved.clear()
    if put:
        pipe.execute_command("HSET", key, *put)
    if dropped:
        pipe.hdel(key, *dropped)


def _write_history(pipe: Pipeline, replica: Replica, batch: Batch, results: list[EventResult]) -> None:
    keys = replica.keys
    team = replica.team
    score = repr(replica.wall).encode()
    if team.finished.unsaved:
        add_at_one_score(pipe, keys.finished_at, score, team.finished.unsaved)
        _save(pipe, keys.finished, [("", team.finished)])

    seen.note_upgrade(pipe, keys, replica.head.format, score)
    seen.write(pipe, keys, team, results, batch.unseen, score)
    applied_until = replica.wall if batch.drained else min(received_at(batch.cursor.encode()), replica.wall)
    effects.write(pipe, keys, results, score, applied_until)
    decisions = decisions_in(results)
    for undo_id in _files_undone(decisions):
        last_sheets.put_rows_back(replica.redis, pipe, keys, undo_id)
    record_actions(pipe, keys, decisions)
    set_aside.record(pipe, keys, results, replica.wall)
    tokens.revoke(pipe, _tokens_of_the_removed(replica, decisions), "their removal", replica.wall)


def _files_undone(decisions: list[EventResult]) -> list[str]:
    """An analyst sends no files, but may give an event of their own a file's source and id."""
    undos = _of_type([each for each in decisions if each.event and not each.event.owner], events.EventUndone)
    return [data.id for data in undos if data.source == FILE_SOURCE and not data.analyst]


def _of_type(results: list[EventResult], payload: type[P]) -> list[P]:
    return [r.event.data for r in results if r.event and type(r.event.data) is payload]


def _tokens_of_the_removed(replica: Replica, decisions: list[EventResult]) -> dict[str, tokens.Token]:
    removed = {data.id for data in _of_type(decisions, events.AnalystRemoved)}
    if not removed:
        return {}
    return {d: token for d, token in tokens.of_team(replica.redis, replica.name).items() if token.analyst in removed}


def _write_hints(pipe: Pipeline, replica: Replica, batch: Batch, taken: Step) -> None:
    fresh = [
        r.event.received for r in taken.results if r.event and not r.had_waited and r.outcome.is_counted_as_applied
    ]
    count_latencies(pipe, replica.keys, fresh, replica.wall)
    replies.send(pipe, replica.keys, replica.team, taken.results)
    if batch.found:
        pipe.delete(replica.keys.result)


def _cloud_event(replica: Replica, revision: Revision) -> str:
    source = source_of(replica.name)
    time = moment(replica.team.now)
    return AllocationRevised(id=str(revision.revision), source=source, time=time, data=revision).model_dump_json()
