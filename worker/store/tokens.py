"""Access tokens. Only their hashes are stored; a secret is 256 random bits, so a plain hash is enough.

A token with an email has no secret. It is for whoever a sign-in proxy says has that address.

The first manager has one secret for several teams. Each has its own token for it, and can revoke that alone.
"""

import hashlib
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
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
_SEVERAL_TEAMS = ""  # the team of a token that opens nothing, and only says that its secret has others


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

    @property
    def stands_for_several(self) -> bool:
        return self.team == _SEVERAL_TEAMS

    def has_expired(self, now: float) -> bool:
        return self.expires is not None and self.expires <= now


def hashed(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def holder_with(email: str) -> str:
    """No secret's hash looks like this."""
    return f"email:{hashed(email.casefold())}"


def _new_secret() -> str:
    return "evh_" + secrets.token_urlsafe(32)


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
    secret = _new_secret()
    token = Token(hashed(secret)[:10], team, role, analyst, name, expires, email)
    now = seconds(redis.time())
    with redis.pipeline() as pipe:
        store(pipe, hashed(secret), token)
        _note(pipe, "added", token, by, now)
        pipe.execute()
    return token, secret


def add_first_manager(redis: Redis, teams: Iterable[str]) -> str:
    """Returns one secret for all of these teams."""
    secret = _new_secret()
    now = seconds(redis.time())
    with redis.pipeline() as pipe:
        for team in teams:
            token = Token(hashed(secret)[:10], team, Role.MANAGER, name="The first manager")
            store(pipe, f"{hashed(secret)}:{team}", token)
            _note(pipe, "added", token, OPERATOR, now)
        pipe.execute()
    return secret


def store(pipe: Pipeline, digest: str, token: Token) -> None:
    """`digest` may be from an export, of a team that had another name."""
    holder, _, team = digest.partition(":")
    if token.email:
        digest = f"{holder_with(token.email)}:{token.team}"
    elif team:
        digest = f"{holder}:{token.team}"
        pipe.hset(keys.TOKENS, holder, encode(Token, replace(token, team=_SEVERAL_TEAMS)))
    pipe.hset(keys.TOKENS, digest, encode(Token, token))
    pipe.set(keys.CLOSED, 1)


def of_team(redis: Redis, team: str) -> dict[str, Token]:
    """By hash."""
    tokens = {digest.decode(): decode(Token, stored) for digest, stored in redis.hgetall(keys.TOKENS).items()}
    return {digest: token for digest, token in sorted(tokens.items()) if token.team == team}


def remove(redis: Redis, team: str, id_or_secret: str, by: str = OPERATOR) -> bool:
    found = {
        digest: token
        for digest, token in of_team(redis, team).items()
        if token.id == id_or_secret or digest.startswith(hashed(id_or_secret))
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


async def of_holder(redis: AsyncRedis, holder: str, team: str | None) -> list[Token]:
    """Those of an address or of a secret's hash that have not expired: for one team, or for all."""
    if team:
        stored = [await redis.hget(keys.TOKENS, f"{holder}:{team}")]
    else:
        prefix = f"{holder}:".encode()
        stored = [token for field, token in (await redis.hgetall(keys.TOKENS)).items() if field.startswith(prefix)]
    now = seconds(await redis.time())
    found: list[Token] = [decode(Token, each) for each in stored if each]
    return sorted((token for token in found if not token.has_expired(now)), key=lambda token: token.team)
