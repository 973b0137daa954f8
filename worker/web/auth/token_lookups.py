"""Looking up tokens. Those asked for together share one trip to Redis, so a crowd does not open a connection each."""

import asyncio

from worker.store import tokens
from worker.store.redis.commands import AsyncRedis
from worker.store.tokens import Token

_Found = tuple[bool, dict[str, Token]]


class TokenLookups:
    def __init__(self, redis: AsyncRedis) -> None:
        self._redis = redis
        self._turn = asyncio.Lock()
        self._secrets: set[str] = set()
        self._next: asyncio.Task[_Found] | None = None

    async def look_up(self, secret: str) -> tuple[bool, Token | None]:
        """Whether the service is closed, and the token. It is always read after it was asked for."""
        self._secrets.add(secret)
        self._next = self._next or asyncio.create_task(self._trip())
        closed, found = await asyncio.shield(self._next)
        return closed, found.get(secret)

    async def _trip(self) -> _Found:
        async with self._turn:
            secrets = self._secrets
            self._secrets = set()
            self._next = None
            return await tokens.look_up(self._redis, list(secrets))
