"""Which teams there are, and deleting one."""

from shared.errors import BadInput
from worker.store import tokens, webhooks
from worker.store.redis import keys
from worker.store.redis.commands import Redis
from worker.store.redis.connection import position
from worker.store.redis.keys import Keys
from worker.store.redis.signals import signal_wanted
from worker.store.step.head import Head


def names(redis: Redis) -> list[str]:
    streams = redis.scan_iter(match=keys.EVENT_STREAMS, count=10_000, _type="stream")
    return sorted({team for stream in streams if (team := keys.team_of(stream))})


def exists(redis: Redis, team: str) -> bool:
    own = Keys(team)
    return bool(redis.exists(own.head, own.events))


def head_of(redis: Redis, team: str) -> Head:
    """It is empty until the team's first step."""
    return Head.parse(team, redis.hgetall(Keys(team).head))


def delete(redis: Redis, team: str) -> None:
    """Its tokens and webhooks go too. A step under way finds the head and the stream gone, and commits nothing."""
    own = Keys(team)
    digests = tokens.of_team(redis, team)
    endpoints = webhooks.of_team(redis, team)
    if not (exists(redis, team) or digests or endpoints):
        raise BadInput(f"there is no team {team}; `evenhand team list` gives the names")
    newest = redis.xrevrange(own.allocations, count=1)
    with redis.pipeline() as pipe:
        pipe.delete(*own.lasting().values(), own.effects, own.journal, own.result, own.lease, own.archived, own.sampled)
        if digests:
            pipe.hdel(keys.TOKENS, *digests)
        for endpoint in endpoints:
            pipe.srem(keys.WEBHOOKS, webhooks.listing(team, endpoint.id))
        if newest:
            pipe.hset(keys.DELETED, team, position(newest[0][0])[0])
        signal_wanted(pipe, team)  # so that dispatchers drop its cursor and its alarm
        pipe.execute()
