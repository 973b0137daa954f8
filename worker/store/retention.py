"""Letting go of old history. An event that has not been applied is never trimmed."""

from dataclasses import dataclass

from worker.store.connection import Redis, position
from worker.store.keys import Keys
from worker.store.replica import Replica

_AT_ONCE = 20_000
_TIDIES_PER_PERIOD = 168


@dataclass
class Expired:
    before: float
    tasks: list[bytes]
    first_event_kept: str
    complete: bool

    def delete(self, pipe: Redis, keys: Keys) -> None:
        if self.tasks:
            pipe.hdel(keys.finished, *self.tasks).zrem(keys.finished_at, *self.tasks)
        pipe.zremrangebyscore(keys.seen, "-inf", f"({self.before}")
        pipe.xtrim(keys.events, minid=self.first_event_kept, approximate=False)


def find_expired(replica: Replica, keep_seconds: float) -> Expired | None:
    """What is due to go, looked for about once an hour."""
    if replica.wall < replica.head.tidied_at + keep_seconds / _TIDIES_PER_PERIOD:
        return None
    before = max(replica.wall - keep_seconds, 0.0)
    tasks = replica.redis.zrangebyscore(replica.keys.finished_at, "-inf", f"({before}", start=0, num=_AT_ONCE)
    first_kept = min((int(before * 1000), 0), position(replica.head.cursor))
    return Expired(before, tasks, "{}-{}".format(*first_kept), complete=len(tasks) < _AT_ONCE)
