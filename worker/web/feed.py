"""A team's revisions as server-sent events."""

from collections.abc import AsyncIterator
from contextlib import suppress

from redis import RedisError
from sse_starlette import ServerSentEvent

from worker.store.connection import Redis, position
from worker.store.keys import Keys


async def revisions_after(redis: Redis, team: str, revision: int) -> AsyncIterator[ServerSentEvent]:
    stream = Keys(team).allocations
    yield ServerSentEvent(comment="connected")
    with suppress(RedisError):  # ending the stream makes the client reconnect, and it knows where it was
        while True:
            for _, entries in await redis.xread({stream: f"{revision}-0"}, count=100, block=3000):
                for id_, entry in entries:
                    revision = position(id_)[0]
                    yield ServerSentEvent(entry[b"event"].decode(), id=str(revision))
