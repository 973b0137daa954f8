"""What the events queue runs: steps of one team, each committed whole or not at all."""

import logging
import time
from collections.abc import Callable
from typing import NamedTuple

import structlog

from scheduler.team.fold import Rejection
from scheduler.team.state.ledger import Ticket
from scheduler.team.step import Step, step
from shared.events import Event
from worker.store.batch import BATCH, Batch, read_batch
from worker.store.commit import commit
from worker.store.replica import Replica
from worker.store.retention import plan_tidying

log = structlog.get_logger()
_TURN = 0.4  # seconds; well within the dispatcher's lease


class Committed(NamedTuple):
    search: Ticket | None
    kept_lease: bool  # for another step straight away


class _Culprit(NamedTuple):
    """The stream entry that crashes the step."""

    cursor: str
    reason: str


class _StepFailed(Exception):
    def __init__(self, batch: Batch) -> None:
        self.batch = batch


def take_turn(replica: Replica, keep_seconds: float, start_search: Callable[[Ticket], None]) -> None:
    """Staying with a team for several steps saves the next process from catching up on it."""
    turn_ends = time.monotonic() + _TURN
    while committed := take_step(replica, keep_seconds, may_go_on=time.monotonic() < turn_ends):
        if committed.search:
            start_search(committed.search)
        if not committed.kept_lease:
            return


def take_step(replica: Replica, keep_seconds: float, may_go_on: bool = False) -> Committed | None:
    """Apply the team's next batch. None if another process got there first."""
    most = BATCH
    culprit = None
    while True:
        try:
            return _attempt(replica, keep_seconds, most, culprit, may_go_on)
        except _StepFailed as failure:
            # A fault of ours must not let one event block its team: narrow it down and set it aside.
            if culprit or not failure.batch.entries:
                raise
            most = max(len(failure.batch.entries) // 2, 1)
            if len(failure.batch.entries) == 1:
                log.exception("an event could not be applied", team=replica.name)
                culprit = _Culprit(failure.batch.cursor, f"Evenhand failed on it: {failure.__cause__!r}")


def _attempt(
    replica: Replica, keep_seconds: float, most: int, culprit: _Culprit | None, may_go_on: bool
) -> Committed | None:
    replica.refresh()
    batch = read_batch(replica, most)
    tidying = plan_tidying(replica, keep_seconds)
    forget_before = tidying.expired.wall if tidying and tidying.expired else None
    if culprit and culprit.cursor == batch.cursor:
        batch.entries = [Rejection(e.raw, culprit.reason) if isinstance(e, Event) else e for e in batch.entries]
    going_on = may_go_on and not batch.drained
    committed = False
    try:
        taken = _step(replica, batch, forget_before)
        committed = commit(replica, batch, taken, tidying, going_on)
    finally:
        if not committed:
            replica.discard()  # it holds changes that are nowhere else
    if not committed:
        return None
    _log(replica, taken)
    return Committed(taken.search, going_on)


def _step(replica: Replica, batch: Batch, forget_before: float | None) -> Step:
    try:
        return step(replica.mirror, batch.entries, replica.wall, batch.result, forget_before)
    except Exception as error:
        raise _StepFailed(batch) from error


def _log(replica: Replica, taken: Step) -> None:
    context = {"team": replica.name, "revision": replica.team.revision}
    applied = taken.folded.applied
    for rejection in taken.folded.rejections:
        log.warning("event rejected", event_id=rejection.event_id, reason=rejection.reason, **context)
    if log.is_enabled_for(logging.DEBUG):
        for event in applied:
            log.debug("event applied", event_id=event.id, source=event.source, type=event.type, **context)
    if applied:
        log.info("events applied", count=len(applied), event_id=applied[-1].id, **context)
    if revision := taken.revision:
        last = replica.team.ledger.counts.last_event
        log.info("revision published", cause=revision.cause, changes=len(revision.changes), event_id=last, **context)
