"""What the events queue runs: steps of one team, each committed whole or not at all."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import structlog

from scheduler.team.fold import EventResult, Unusable
from scheduler.team.state.ledger import SearchRequest
from scheduler.team.step import Expiry, Step, step
from shared import limits
from shared.errors import BadInput
from shared.events import Event, parse_json
from worker.store.redis.primary import revisions_to_skip
from worker.store.step.batch import BATCH, Batch, read_batch
from worker.store.step.commit import commit, release
from worker.store.step.replica import Replica
from worker.store.step.retention import Tidying, plan_tidying

log = structlog.get_logger()
_LINGER = 0.025  # seconds to wait for the next event of a team whose last two came as close as that
# Redis serves nobody else during a commit, so a backlog goes in short batches while teams that have none are active.
_SHORT_BATCH = 500
_LATELY = 3.0


class Committed(NamedTuple):
    search: SearchRequest | None
    kept_lease: bool  # for another step straight away
    drained: bool


class _Culprit(NamedTuple):
    """The stream entry that crashes the step."""

    cursor: str
    reason: str


class _StepFailed(Exception):
    def __init__(self, batch: Batch) -> None:
        self.batch = batch


class Turns:
    """The turns that one process takes with teams."""

    def __init__(self) -> None:
        # The last team that it found with no backlog, and when.
        self._prompt_team = ""
        self._prompt_at = -math.inf

    def take(self, replica: Replica, start_search: Callable[[SearchRequest], None]) -> None:
        """Staying with a busy team saves a wake-up for each step, and the next process from catching up on it."""
        last = None
        while committed := take_step(replica, self._batch_size(replica.name), may_stay=True, last=last):
            if last is None and committed.drained:
                self._prompt_team = replica.name
                self._prompt_at = time.monotonic()
            if committed.search:
                start_search(committed.search)
            if not committed.kept_lease:
                return
            last = committed

    def _batch_size(self, team: str) -> int:
        is_in_the_way = team != self._prompt_team and time.monotonic() < self._prompt_at + _LATELY
        return _SHORT_BATCH if is_in_the_way else BATCH


def take_step(
    replica: Replica, most: int = BATCH, may_stay: bool = False, last: Committed | None = None
) -> Committed | None:
    """Apply the team's next batch. None if another process got there first, or the team is gone."""
    culprit = None
    while True:
        try:
            return _attempt(replica, most, culprit, may_stay, last if replica.head.version else None)
        except _StepFailed as failure:
            # A fault of ours must not let one event block its team: narrow it down and set it aside.
            if culprit or not failure.batch.entries:
                raise
            most = max(len(failure.batch.entries) // 2, 1)
            if len(failure.batch.entries) == 1:
                log.exception("an event could not be applied", team=replica.name)
                culprit = _Culprit(failure.batch.cursor, f"Evenhand failed on it: {failure.__cause__!r}")


def _attempt(
    replica: Replica, most: int, culprit: _Culprit | None, may_stay: bool, last: Committed | None
) -> Committed | None:
    if last is None:  # or else its own commit is the latest, and the next will fail if not
        replica.refresh()
    lingers = last is not None and last.drained
    batch = read_batch(replica, most, _LINGER if lingers else None)
    if batch is None:
        return None
    if lingers and not (batch.entries or batch.found):
        release(replica)
        return None
    tidying = plan_tidying(replica)
    if culprit and culprit.cursor == batch.cursor:
        batch.entries = [Unusable(e.raw, culprit.reason, e) if isinstance(e, Event) else e for e in batch.entries]
    going_on = may_stay and _is_worth_staying(replica, batch)
    committed = False
    try:
        taken = _step(replica, batch, tidying)
        committed = commit(replica, batch, taken, tidying, going_on)
    finally:
        if not committed:
            replica.discard()  # it holds changes that are nowhere else
    if not committed:
        return None
    _log(replica, taken)
    return Committed(taken.search, going_on, batch.drained)


def _is_worth_staying(replica: Replica, batch: Batch) -> bool:
    is_busy = bool(batch.entries) and replica.wall - replica.head.committed_at < _LINGER
    return (is_busy or not batch.drained) and not batch.others_wait


def _step(replica: Replica, batch: Batch, tidying: Tidying | None) -> Step:
    expiry = Expiry(tidying.expired.wall, tidying.expired.now) if tidying and tidying.expired else None
    skip = revisions_to_skip(replica.head, batch.server, replica.redis, replica.wall)
    try:
        return step(replica.mirror, batch.entries, replica.wall, batch.found, expiry, skip, is_behind=not batch.drained)
    except Exception as error:
        raise _StepFailed(batch) from error


def _log(replica: Replica, taken: Step) -> None:
    context = {"team": replica.name, "revision": replica.team.revision}
    is_debugging = log.is_enabled_for(logging.DEBUG)
    applied = 0
    for result in taken.results:
        outcome = result.outcome
        applied += outcome.is_counted_as_applied
        if outcome.needs_attention:
            log.warning(f"event {outcome.name}", event_id=_id_of(result), reason=outcome.reason, **context)
        elif is_debugging and (event := result.event):
            log.debug(f"event {outcome.name}", event_id=event.id, source=event.source, type=event.type, **context)
    last = replica.team.ledger.counts.last_event
    if applied:
        log.info("events applied", count=applied, event_id=last, **context)
    if revision := taken.revision:
        log.info("revision published", cause=revision.cause, changes=len(revision.changes), event_id=last, **context)


def _id_of(result: EventResult) -> str | None:
    if result.event:
        return result.event.id
    with suppress(BadInput, KeyError, TypeError):
        return str(parse_json(result.raw[: limits.CONFIGURATION_BYTES])["id"])[: limits.ID_CHARACTERS]
    return None
