"""Access tokens. Only their hashes are stored; a secret is 256 random bits, so a plain hash is enough."""

import hashlib
import secrets
from dataclasses import dataclass
from enum import StrEnum

from worker.store import keys
from worker.store.client import AsyncRedis, Redis
from worker.store.codec import decode, encode


class Role(StrEnum):
    PRODUCER = "producer"
    ANALYST = "analyst"
    MANAGER = "manager"
    NOTIFIER = "notifier"


@dataclass(frozen=True)
class Token:
    id: str
    team: str
    role: Role
    analyst: str | None = None
    name: str | None = None

    @property
    def bearer(self) -> str:
        """Who the history says did it."""
        return self.name or self.analyst or f"{self.role} {self.id}".strip()


def hashed(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def add(redis: Redis, team: str, role: Role, analyst: str | None = None, name: str | None = None) -> tuple[Token, str]:
    secret = "evh_" + secrets.token_urlsafe(32)
    token = Token(hashed(secret)[:10], team, role, analyst, name)
    redis.pipeline().hset(keys.TOKENS, hashed(secret), encode(Token, token)).set(keys.CLOSED, 1).execute()
    return token, secret


def of_team(redis: Redis, team: str) -> dict[str, Token]:
    """By hash."""
    tokens = {digest.decode(): decode(Token, stored) for digest, stored in redis.hgetall(keys.TOKENS).items()}
    return {digest: token for digest, token in sorted(tokens.items()) if token.team == team}


def remove(redis: Redis, team: str, id_or_secret: str) -> bool:
    found = [d for d, token in of_team(redis, team).items() if token.id == id_or_secret or d == hashed(id_or_secret)]
    return bool(found and redis.hdel(keys.TOKENS, *found))


def is_closed(redis: Redis) -> bool:
    """From the first token on. Revoking the last one does not open the door again."""
    return bool(redis.exists(keys.CLOSED))


async def look_up(redis: AsyncRedis, secret: str) -> tuple[bool, Token | None]:
    """Whether the service is closed, and the token with this secret."""
    closed, stored = (
        await redis.pipeline(transaction=False).exists(keys.CLOSED).hget(keys.TOKENS, hashed(secret)).execute()
    )
    return bool(closed), stored and decode(Token, stored)
