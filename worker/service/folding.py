"""What the events queue runs: one step of one team, committed whole or not at all."""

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


class _StepFailed(Exception):
    def __init__(self, batch: Batch) -> None:
        self.batch = batch


def fold(replica: Replica, keep_seconds: float) -> Ticket | None:
    """Apply the team's next batch, and return the search that it calls for."""
    most, condemned = BATCH, None
    while True:
        try:
            return _fold(replica, keep_seconds, most, condemned)
        except _StepFailed as failure:
            # A fault of ours must not let one event block its team: narrow it down and set it aside.
            if condemned or not failure.batch.entries:
                raise
            most = len(failure.batch.entries) // 2
            if not most:
                log.exception("an event could not be applied", team=replica.name)
                most, condemned = 1, (failure.batch.cursor, f"Evenhand failed on it: {failure.__cause__!r}")


def _fold(replica: Replica, keep_seconds: float, most: int, condemned: tuple[str, str] | None) -> Ticket | None:
    replica.refresh()
    batch, tidying = read_batch(replica, most), plan_tidying(replica, keep_seconds)
    forget_before = tidying.expired.wall if tidying and tidying.expired else None
    if condemned and condemned[0] == batch.cursor:
        batch.entries = [Rejection(e.raw, condemned[1]) if isinstance(e, Event) else e for e in batch.entries]
    committed = False
    try:
        try:
            outcome = step(replica.mirror, batch.entries, replica.wall, batch.result, forget_before)
        except Exception as error:
            raise _StepFailed(batch) from error
        committed = commit(replica, batch, outcome, tidying)
    finally:
        if not committed:
            replica.discard()
    if not committed:
        return None
    _log(replica, outcome)
    return outcome.search


def _log(replica: Replica, outcome: Outcome) -> None:
    context = {"team": replica.name, "revision": replica.team.ledger.revision}
    for rejection in outcome.rejections:
        log.warning("event rejected", event_id=rejection.event_id, reason=rejection.reason, **context)
    for event in outcome.applied:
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
