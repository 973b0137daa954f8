"""Tasks that are over, for as long as retention keeps them."""

from collections.abc import Collection, Iterator, Sequence
from typing import TypeVar

from scheduler.team.state.codec import decode
from scheduler.team.state.task_state import TaskState
from worker.store.formats.upgrading import upgraded_task
from worker.store.redis.commands import Name, Redis
from worker.store.redis.keys import Keys

N = TypeVar("N", bound=Name)


def stored(redis: Redis, keys: Keys, ids: Sequence[N]) -> Iterator[tuple[N, bytes]]:
    """Those that there are, in today's format."""
    for id_, record in zip(ids, redis.hmget(keys.finished, ids) if ids else (), strict=True):
        if record:
            yield id_, upgraded_task(record, lambda other: redis.hget(keys.finished, other))


def named(redis: Redis, keys: Keys, ids: Collection[Name]) -> list[TaskState]:
    return [decode(TaskState, record) for _, record in stored(redis, keys, list(ids))]


def latest(redis: Redis, keys: Keys, most: int) -> list[TaskState]:
    return named(redis, keys, redis.zrevrange(keys.finished_at, 0, most - 1))
