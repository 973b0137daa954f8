"""Letting go of old history. An event that has not been applied is never trimmed.

About once an hour of the team's own clock, a step leaves a mark of how far every stream had got. When a mark is
older than the retention period, all that came before it goes.
"""

from dataclasses import dataclass

from worker.store.client import Pipeline
from worker.store.codec import decode, encode
from worker.store.keys import Keys
from worker.store.replica import Replica

_AT_ONCE = 20_000
_MARKS_PER_PERIOD = 168


@dataclass
class Mark:
    now: float
    wall: float
    cursor: str
    revision: int


@dataclass
class Tidying:
    mark: Mark
    expired: Mark | None
    expired_marks: int
    tasks: list[bytes]

    @property
    def is_complete(self) -> bool:
        return len(self.tasks) < _AT_ONCE

    def write(self, pipe: Pipeline, keys: Keys) -> None:
        if self.tasks:
            pipe.hdel(keys.finished, *self.tasks).zrem(keys.finished_at, *self.tasks)
        if self.is_complete:
            pipe.ltrim(keys.marks, self.expired_marks, -1).rpush(keys.marks, encode(Mark, self.mark))
        if expired := self.expired:
            pipe.zremrangebyscore(keys.seen, "-inf", f"({expired.wall}")
            # The entry at each mark stays, so that a reader who fell behind sees the gap.
            pipe.xtrim(keys.events, minid=expired.cursor, approximate=False)
            pipe.xtrim(keys.allocations, minid=expired.revision, approximate=False)
            pipe.xtrim(keys.rejected, minid=int(expired.wall * 1000), approximate=False)


def plan_tidying(replica: Replica, keep_seconds: float) -> Tidying | None:
    team = replica.team
    head = replica.head
    keys = replica.keys
    now = team.time_at(replica.wall)
    if not head.version or abs(now - head.tidied_at) < keep_seconds / _MARKS_PER_PERIOD:
        return None
    marks: list[Mark] = [decode(Mark, stored) for stored in replica.redis.lrange(keys.marks, 0, -1)]
    old = [i for i, mark in enumerate(marks) if max(now - mark.now, replica.wall - mark.wall) >= keep_seconds]
    mark = Mark(now, replica.wall, head.cursor, team.revision)
    if not old:
        return Tidying(mark, None, 0, [])
    expired = marks[old[-1]]
    tasks = replica.redis.zrangebyscore(keys.finished_at, "-inf", f"({expired.wall}", start=0, num=_AT_ONCE)
    return Tidying(mark, expired, old[-1] + 1, tasks)
