"""Waiting for what became of a request's events."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress

from fastapi.concurrency import run_in_threadpool
from redis import RedisError

from shared.outcomes import EventOutcome, Settled
from worker.store import inbox
from worker.store.step import replies
from worker.store.step.replies import Reply
from worker.web.context import Context

WAIT_SECONDS = 10.0
_LONGEST_BLOCK = 2.0  # within the connection's own timeout
_SHORTEST_BLOCK = 0.01  # Redis takes 0 as for ever
_POLL = 0.02


async def outcomes_of(service: Context, team: str, request: str, count: int) -> Settled | None:
    """None if they are not all known in time. The events are stored all the same."""
    deadline = asyncio.get_running_loop().time() + WAIT_SECONDS
    received: list[Reply] = []
    try:
        while sum(len(reply.outcomes) for reply in received) < count:
            left = deadline - asyncio.get_running_loop().time()
            if left < _SHORTEST_BLOCK:
                return None
            if reply := await replies.receive(service.streaming_redis, team, request, min(left, _LONGEST_BLOCK)):
                received.append(reply)
    except RedisError:
        return None
    revision = await _revision_that_shows(service, team, received[-1] if received else None, deadline)
    outcomes = [outcome for reply in received for outcome in reply.outcomes]
    released = _lay_over(outcomes, [outcome for reply in received for outcome in reply.released])
    return Settled(accepted=count, revision=revision, outcomes=outcomes, released=released)


async def _revision_that_shows(service: Context, team: str, reply: Reply | None, deadline: float) -> int:
    """So that a plan fetched next has the events' effect, even if they started a search."""
    if reply and reply.held_back_for is None:
        return reply.revision
    revision = reply.revision if reply else 0
    with suppress(RedisError):
        while state := await run_in_threadpool(inbox.progress, service.redis, team):
            ledger, _ = state
            revision = ledger.published.revision
            search = ledger.search.request
            is_held_back = reply and search and search.number == reply.held_back_for and search.publish_by
            if not is_held_back or asyncio.get_running_loop().time() > deadline:
                break
            await asyncio.sleep(_POLL)
    return revision


def _lay_over(outcomes: list[EventOutcome], released: Sequence[EventOutcome]) -> list[EventOutcome]:
    """Replace the outcome of each event whose wait has ended. Returns those of the same sources' earlier requests."""
    waiting = {(told.source, told.id): i for i, told in enumerate(outcomes) if told.outcome == "waiting"}
    sources = {told.source for told in outcomes}
    earlier = []
    for told in released:
        if (told.source, told.id) in waiting:
            outcomes[waiting[told.source, told.id]] = told
        elif told.source in sources:
            earlier.append(told)
    return earlier
