"""Access tokens. Only their hashes are stored; a secret is 256 random bits, so a plain hash is enough.

A token with an email has no secret. It is for whoever a sign-in proxy says has that address.
"""

import hashlib
import secrets
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Literal

from pydantic_core import to_json

from scheduler.team.state.codec import decode, encode
from shared.personal import Person, PersonName, Plain
from worker.store.history.rows import TrailRow, add_rows
from worker.store.redis import keys
from worker.store.redis.commands import AsyncRedis, Pipeline, Redis
from worker.store.redis.connection import seconds
from worker.store.redis.keys import Keys
from worker.store.redis.signals import signal_access

OPERATOR = "an operator"


class Role(StrEnum):
    PRODUCER = "producer"
    ANALYST = "analyst"
    MANAGER = "manager"
    NOTIFIER = "notifier"
    AUDITOR = "auditor"


@dataclass(frozen=True)
class Token:
    id: Plain[str]
    team: Plain[str]
    role: Role
    analyst: Person[str] | None = None
    name: PersonName[str] | None = None
    expires: float | None = None
    email: PersonName[str] | None = None

    @property
    def bearer(self) -> str:
        """Who the history says did it."""
        return self.name or self.email or self.analyst or f"{self.role} {self.id}".strip()

    def has_expired(self, now: float) -> bool:
        return self.expires is not None and self.expires <= now


def hashed(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _field_for(email: str, team: str) -> str:
    """No secret's hash looks like this."""
    return f"email:{hashed(email.casefold())}:{team}"


def add(
    redis: Redis,
    team: str,
    role: Role,
    analyst: str | None = None,
    name: str | None = None,
    expires: float | None = None,
    email: str | None = None,
    by: str = OPERATOR,
) -> tuple[Token, str]:
    secret = "evh_" + secrets.token_urlsafe(32)
    token = Token(hashed(secret)[:10], team, role, analyst, name, expires, email)
    now = seconds(redis.time())
    with redis.pipeline() as pipe:
        store(pipe, hashed(secret), token)
        _note(pipe, "added", token, by, now)
        pipe.execute()
    return token, secret


def store(pipe: Pipeline, digest: str, token: Token) -> None:
    pipe.hset(keys.TOKENS, _field_for(token.email, token.team) if token.email else digest, encode(Token, token))
    pipe.set(keys.CLOSED, 1)


def of_team(redis: Redis, team: str) -> dict[str, Token]:
    """By hash."""
    tokens = {digest.decode(): decode(Token, stored) for digest, stored in redis.hgetall(keys.TOKENS).items()}
    return {digest: token for digest, token in sorted(tokens.items()) if token.team == team}


def remove(redis: Redis, team: str, id_or_secret: str, by: str = OPERATOR) -> bool:
    found = {
        d: token for d, token in of_team(redis, team).items() if token.id == id_or_secret or d == hashed(id_or_secret)
    }
    now = seconds(redis.time())
    with redis.pipeline() as pipe:
        revoke(pipe, found, by, now)
        pipe.execute()
    return bool(found)


def revoke(pipe: Pipeline, by_hash: dict[str, Token], by: str, now: float) -> None:
    for digest, token in by_hash.items():
        pipe.hdel(keys.TOKENS, digest)
        _note(pipe, "revoked", token, by, now)


def _note(pipe: Pipeline, change: Literal["added", "revoked"], token: Token, by: str, now: float) -> None:
    row = TrailRow("access", now, None, to_json(asdict(token)), f"token {change}", by)
    add_rows(pipe, Keys(token.team), [row], now)
    signal_access(pipe, token.team, change, token.id, token.role)


def is_closed(redis: Redis) -> bool:
    """From the first token on. Revoking the last one does not open the door again."""
    return bool(redis.exists(keys.CLOSED))


async def look_up(redis: AsyncRedis, given: Sequence[str]) -> tuple[bool, dict[str, Token]]:
    """Whether the service is closed, and the token of each of these secrets that has one which has not expired."""
    pipe = redis.pipeline(transaction=False).exists(keys.CLOSED).hmget(keys.TOKENS, list(map(hashed, given))).time()
    closed, stored, time = await pipe.execute()
    found = {secret: decode(Token, each) for secret, each in zip(given, stored, strict=True) if each}
    return bool(closed), {secret: token for secret, token in found.items() if not token.has_expired(seconds(time))}


async def of_person(redis: AsyncRedis, email: str, team: str | None) -> list[Token]:
    """Those that have not expired: for one team, or for all."""
    if team:
        stored = [await redis.hget(keys.TOKENS, _field_for(email, team))]
    else:
        prefix = _field_for(email, "").encode()
        stored = [token for field, token in (await redis.hgetall(keys.TOKENS)).items() if field.startswith(prefix)]
    now = seconds(await redis.time())
    found: list[Token] = [decode(Token, each) for each in stored if each]
    return sorted((token for token in found if not token.has_expired(now)), key=lambda token: token.team)
