"""What the events queue runs: one step of one team, committed whole or not at all."""

import logging
import time
from collections.abc import Callable

import structlog

from scheduler.team.fold import Rejection
from scheduler.team.records import Ticket
from scheduler.team.step import Outcome, step
from shared.events import Event
from worker.store.batch import BATCH, Batch, read_batch
from worker.store.commit import commit
from worker.store.replica import Replica
from worker.store.retention import plan_tidying

log = structlog.get_logger()
_TURN = 0.4


class _StepFailed(Exception):
    def __init__(self, batch: Batch) -> None:
        self.batch = batch


def fold_backlog(replica: Replica, keep_seconds: float, start_search: Callable[[Ticket], None]) -> None:
    """Apply batches for one turn. Staying with a team saves the next process from catching up on it."""
    turn_ends, more = time.monotonic() + _TURN, True
    while more:
        ticket, more = fold(replica, keep_seconds, may_go_on=time.monotonic() < turn_ends)
        if ticket:
            start_search(ticket)


def fold(replica: Replica, keep_seconds: float, may_go_on: bool = False) -> tuple[Ticket | None, bool]:
    """Apply the team's next batch. Returns the search that it calls for, and whether the lease was kept for more."""
    most, condemned = BATCH, None
    while True:
        try:
            return _fold(replica, keep_seconds, most, condemned, may_go_on)
        except _StepFailed as failure:
            # A fault of ours must not let one event block its team: narrow it down and set it aside.
            if condemned or not failure.batch.entries:
                raise
            most = len(failure.batch.entries) // 2
            if not most:
                log.exception("an event could not be applied", team=replica.name)
                most, condemned = 1, (failure.batch.cursor, f"Evenhand failed on it: {failure.__cause__!r}")


def _fold(
    replica: Replica, keep_seconds: float, most: int, condemned: tuple[str, str] | None, may_go_on: bool
) -> tuple[Ticket | None, bool]:
    replica.refresh()
    batch, tidying = read_batch(replica, most), plan_tidying(replica, keep_seconds)
    forget_before = tidying.expired.wall if tidying and tidying.expired else None
    if condemned and condemned[0] == batch.cursor:
        batch.entries = [Rejection(e.raw, condemned[1]) if isinstance(e, Event) else e for e in batch.entries]
    committed, going_on = False, may_go_on and not batch.drained
    try:
        try:
            outcome = step(replica.mirror, batch.entries, replica.wall, batch.result, forget_before)
        except Exception as error:
            raise _StepFailed(batch) from error
        committed = commit(replica, batch, outcome, tidying, going_on)
    finally:
        if not committed:
            replica.discard()
    if not committed:
        return None, False
    _log(replica, outcome)
    return outcome.search, going_on


def _log(replica: Replica, outcome: Outcome) -> None:
    context = {"team": replica.name, "revision": replica.team.ledger.revision}
    for rejection in outcome.rejections:
        log.warning("event rejected", event_id=rejection.event_id, reason=rejection.reason, **context)
    for event in outcome.applied if log.is_enabled_for(logging.DEBUG) else ():
        log.debug("event applied", event_id=event.id, source=event.source, type=event.type, **context)
    if outcome.applied:
        log.info("events applied", count=len(outcome.applied), event_id=outcome.applied[-1].id, **context)
    if revision := outcome.revision:
        last = replica.team.ledger.last_event
        log.info(
            "revision published",
            cause=revision.cause,
            changes=len(revision.changes),
            event_id=last,
            **context,
        )
