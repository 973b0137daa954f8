"""Tasks that are over, for as long as retention keeps them."""

from collections.abc import Collection

from scheduler.team.state.records import Task
from worker.store.client import Name, Redis
from worker.store.codec import decode
from worker.store.keys import Keys
from worker.store.migration import upgraded_task


def named(redis: Redis, keys: Keys, ids: Collection[Name]) -> list[Task]:
    found = filter(None, redis.hmget(keys.finished, ids)) if ids else ()
    return [decode(Task, upgraded_task(stored, lambda id_: redis.hget(keys.finished, id_))) for stored in found]


def latest(redis: Redis, keys: Keys, most: int) -> list[Task]:
    return named(redis, keys, redis.zrevrange(keys.finished_at, 0, most - 1))
