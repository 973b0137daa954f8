"""Waiting for particular records of a team to change. All who wait share one connection, which follows the journals."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from pydantic_core import from_json
from redis import RedisError

from worker.store.redis.commands import AsyncRedis
from worker.store.redis.connection import position
from worker.store.redis.keys import Keys

Concern = Callable[[set[str]], bool]  # given the fields of the state that a commit changed
_RECENT = 200  # commits
_JOIN_WITHIN_MS = 100
_PAUSE = 0.05  # between reads, so that a flood of commits is taken in lumps


@dataclass
class _Journal:
    read_to: bytes
    begins_after: tuple[int, int]  # what `recent` has
    recent: deque[tuple[tuple[int, int], set[str]]] = field(default_factory=deque)
    waiting: dict[asyncio.Event, Concern] = field(default_factory=dict)

    def add(self, id_: bytes, changed: set[str]) -> None:
        self.read_to = id_
        self.recent.append((position(id_), changed))
        if len(self.recent) > _RECENT:
            self.begins_after, _ = self.recent.popleft()

    def may_have(self, after: tuple[int, int], concern: Concern) -> bool:
        return after < self.begins_after or any(at > after and concern(changed) for at, changed in self.recent)


class JournalWatch:
    def __init__(self, redis: AsyncRedis) -> None:
        self._redis = redis
        self._journals: dict[str, _Journal] = {}
        self._listening: asyncio.Task[None] | None = None

    async def wait(self, team: str, after: bytes, concern: Concern, seconds: float) -> None:
        """Until a commit after that entry of the journal concerns the caller, or for that long."""
        journal = self._journals.setdefault(Keys(team).journal, _Journal(after, position(after)))
        if self._listening is None or self._listening.done():
            self._listening = asyncio.create_task(self._listen())
        if journal.may_have(position(after), concern):
            return
        woken = asyncio.Event()
        journal.waiting[woken] = concern
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(woken.wait(), seconds)
        finally:
            del journal.waiting[woken]

    async def _listen(self) -> None:
        while self._journals:
            try:
                await self._read()
            except RedisError:
                for journal in self._journals.values():
                    for woken in journal.waiting:
                        woken.set()  # to find out for themselves
            await asyncio.sleep(_PAUSE)
            self._journals = {key: journal for key, journal in self._journals.items() if journal.waiting}

    async def _read(self) -> None:
        streams = {key: journal.read_to for key, journal in self._journals.items()}
        for key, entries in await self._redis.xread(streams, count=_RECENT, block=_JOIN_WITHIN_MS):
            journal = self._journals[key.decode()]
            changed = {name for _, entry in entries for name in from_json(entry[b"fields"])}
            journal.add(entries[-1][0], changed)
            for woken, concern in journal.waiting.items():
                if concern(changed):
                    woken.set()
