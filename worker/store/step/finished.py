"""Tasks that are over, for as long as retention keeps them."""

from collections.abc import Collection

from scheduler.team.state.records import TaskState
from worker.store.formats.format_1 import upgraded_task
from worker.store.redis.commands import Name, Redis
from worker.store.redis.keys import Keys
from worker.store.step.codec import decode


def named(redis: Redis, keys: Keys, ids: Collection[Name]) -> list[TaskState]:
    found = filter(None, redis.hmget(keys.finished, ids)) if ids else ()
    return [decode(TaskState, upgraded_task(stored, lambda id_: redis.hget(keys.finished, id_))) for stored in found]


def latest(redis: Redis, keys: Keys, most: int) -> list[TaskState]:
    return named(redis, keys, redis.zrevrange(keys.finished_at, 0, most - 1))
