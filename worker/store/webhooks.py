"""The operator's endpoints, and how far delivery to each has got."""

import base64
import secrets
from dataclasses import dataclass, field, replace

from scheduler.team.state.codec import decode, encode
from worker.store.redis import keys
from worker.store.redis.commands import Pipeline, Redis
from worker.store.redis.connection import position
from worker.store.redis.keys import Keys


@dataclass
class Endpoint:
    id: str
    url: str = field(repr=False)
    secret: str = field(repr=False)
    delivered: int  # the last revision that it took
    failures: int = 0
    retry_at: float = 0.0
    failed_at: float = 0.0
    gone: bool = False
    paused: bool = False  # since it was imported
    last_error: str | None = None


def add(redis: Redis, team: str, url: str) -> Endpoint:
    """It gets the revisions from now on."""
    names = Keys(team)
    newest = redis.xrevrange(names.allocations, count=1)
    secret = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
    endpoint = Endpoint(secrets.token_hex(5), url, secret, position(newest[0][0])[0] if newest else 0)
    with redis.pipeline() as pipe:
        store(pipe, team, endpoint)
        pipe.execute()
    return endpoint


def store(pipe: Pipeline, team: str, endpoint: Endpoint) -> None:
    pipe.hset(Keys(team).webhooks, endpoint.id, encode(Endpoint, endpoint))
    pipe.sadd(keys.WEBHOOKS, listing(team, endpoint.id))


def resume(redis: Redis, team: str) -> int:
    """Returns how many endpoints were paused."""
    paused = [endpoint for endpoint in of_team(redis, team) if endpoint.paused]
    with redis.pipeline() as pipe:
        for endpoint in paused:
            store(pipe, team, replace(endpoint, paused=False))
        pipe.execute()
    return len(paused)


def of_team(redis: Redis, team: str) -> list[Endpoint]:
    return [decode(Endpoint, stored) for _, stored in sorted(redis.hgetall(Keys(team).webhooks).items())]


def remove(redis: Redis, team: str, id_or_url: str) -> bool:
    found = [endpoint.id for endpoint in of_team(redis, team) if id_or_url in (endpoint.id, endpoint.url)]
    for id_ in found:
        redis.pipeline().hdel(Keys(team).webhooks, id_).srem(keys.WEBHOOKS, listing(team, id_)).execute()
    return bool(found)


def listing(team: str, id_: str) -> str:
    return f"{team}/{id_}"
