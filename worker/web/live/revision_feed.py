"""Teams' revisions as server-sent events. All of an API's readers wait on one connection to Redis."""

import asyncio
from collections import Counter, deque
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from redis import RedisError
from sse_starlette import ServerSentEvent

from shared.errors import Unavailable
from worker.store.outbox import Message, messages_after, messages_in, newest_revision
from worker.store.redis.commands import AsyncRedis
from worker.store.redis.keys import Keys

_PAUSE_AFTER_A_FAULT = 0.5
_RECENT = 64  # revisions; a reader who is further behind fetches its own
_JOIN_WITHIN_MS = 100  # a team's first reader is not heard of until the read under way ends
_LOOK_AGAIN = 5.0


@dataclass
class _Feed:
    latest: int
    recent: deque[tuple[int, Message]] = field(default_factory=lambda: deque(maxlen=_RECENT))  # by what each follows
    has_grown: asyncio.Event = field(default_factory=asyncio.Event)

    def add(self, messages: list[Message]) -> None:
        for message in messages:
            self.recent.append((self.latest, message))
            self.latest = message.revision
        self.has_grown.set()
        self.has_grown = asyncio.Event()

    def after(self, revision: int) -> list[Message]:
        follows = [follows for follows, _ in self.recent]
        return [message for _, message in self.recent][follows.index(revision) :] if revision in follows else []


class Feeds:
    def __init__(self, redis: AsyncRedis, trips: asyncio.Semaphore, most_readers: int) -> None:
        self._redis = redis
        self._trips = trips
        self._most_readers = most_readers
        self._readers: Counter[str] = Counter()
        self._others = 0
        self._feeds: dict[str, _Feed] = {}
        self._listening: asyncio.Task[None] | None = None

    def check_room(self) -> None:
        if self._readers.total() + self._others >= self._most_readers:
            raise Unavailable(
                f"this API has its limit of {self._most_readers:,} readers; run another, or allow it more open files"
            )

    @contextmanager
    def counting_another(self) -> Iterator[None]:
        """A stream of another kind, which takes a connection all the same."""
        self._others += 1
        try:
            yield
        finally:
            self._others -= 1

    async def revisions_after(
        self, team: str, revision: int, view: Callable[[str], str], is_allowed: Callable[[], Awaitable[bool]]
    ) -> AsyncIterator[ServerSentEvent]:
        self._readers[team] += 1
        try:
            if self._listening is None or self._listening.done():
                self._listening = asyncio.create_task(self._listen())
            yield ServerSentEvent(comment="connected")
            with suppress(RedisError):  # ending the stream makes the client reconnect, and it knows where it was
                while True:
                    messages = await self._next(team, revision)
                    if not await is_allowed():
                        return
                    for revision, event, is_resync in messages:
                        kind, data = ("resync", event) if is_resync else (None, view(event))
                        yield ServerSentEvent(data, event=kind, id=str(revision))
        finally:
            self._readers -= Counter([team])

    async def _next(self, team: str, revision: int) -> list[Message]:
        feed = self._feeds.get(team)
        if feed and feed.latest == revision:
            with suppress(TimeoutError):
                await asyncio.wait_for(feed.has_grown.wait(), _LOOK_AGAIN)
        if feed and (messages := feed.after(revision)):
            return messages
        async with self._trips:
            messages = await messages_after(self._redis, team, revision, wait=None)
        if feed and messages and messages[-1].revision < feed.latest and messages[-1].is_resync:
            self._feeds.pop(team, None)  # the server has lost revisions that the feed had seen
        if not messages and not (feed and feed.latest == revision):
            await asyncio.sleep(_JOIN_WITHIN_MS / 1000)
        return messages

    async def _listen(self) -> None:
        while self._readers:
            try:
                await self._read()
            except RedisError:
                for feed in self._feeds.values():
                    feed.add([])  # each reader then asks for itself, and finds out
                self._feeds.clear()
                await asyncio.sleep(_PAUSE_AFTER_A_FAULT)
        self._feeds.clear()

    async def _read(self) -> None:
        feeds = {}
        for team in list(self._readers):
            feeds[team] = self._feeds.get(team) or _Feed(await newest_revision(self._redis, team))
        self._feeds = dict(feeds)
        teams = {Keys(team).allocations: team for team in feeds}
        streams = {stream: f"{feeds[team].latest}-0" for stream, team in teams.items()}
        for stream, entries in await self._redis.xread(streams, count=_RECENT, block=_JOIN_WITHIN_MS) if feeds else ():
            team = teams[stream.decode()]
            feeds[team].add(messages_in(team, entries, feeds[team].latest))
