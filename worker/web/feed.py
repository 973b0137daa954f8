"""A team's revisions as server-sent events."""

from collections.abc import AsyncIterator, Callable
from contextlib import suppress

from redis import RedisError
from sse_starlette import ServerSentEvent

from worker.store import tokens
from worker.store.client import AsyncRedis
from worker.store.outbox import messages_after


async def revisions_after(
    redis: AsyncRedis, team: str, revision: int, secret: str, view: Callable[[str], str]
) -> AsyncIterator[ServerSentEvent]:
    yield ServerSentEvent(comment="connected")
    with suppress(RedisError):  # ending the stream makes the client reconnect, and it knows where it was
        while True:
            messages = await messages_after(redis, team, revision, wait=2)
            closed, token = await tokens.look_up(redis, secret)
            if closed and not (token and token.team == team):
                return
            for revision, event, is_resync in messages:
                kind, data = ("resync", event) if is_resync else (None, view(event))
                yield ServerSentEvent(data, event=kind, id=str(revision))
