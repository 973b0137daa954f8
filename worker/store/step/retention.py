"""Letting go of old history. Nothing is trimmed that has not been applied, or that an archive has yet to take.

About once an hour of the team's own clock, a step leaves a mark of how far every stream had got. When a mark is
older than the retention period, all that came before it goes.
"""

from dataclasses import dataclass, field
from itertools import pairwise

import structlog

from scheduler.team.clock_correction import LEAST_CORRECTION
from scheduler.team.state.codec import decode, encode
from shared.units import DAY
from worker.store import teams
from worker.store.history import archive_progress
from worker.store.redis import keys
from worker.store.redis.commands import Pipeline, Redis
from worker.store.redis.connection import received_at
from worker.store.redis.keys import Keys
from worker.store.step.replica import Replica

log = structlog.get_logger()
DEFAULT_SECONDS = 7 * DAY
_FOREVER = 36_500 * DAY
_AT_ONCE = 20_000  # finished tasks; more would hold up the server
_MARKS_PER_PERIOD = 168
_TRIMMED_BY_TIME = ("rejected", "ignored", "set_aside", "actions", "record", "effects")


@dataclass
class Mark:
    now: float
    wall: float
    cursor: str
    revision: int
    ahead: dict[str, str] = field(default_factory=dict)  # the last ids that are later than `wall`, by stream


@dataclass
class Tidying:
    mark: Mark
    expired: Mark | None
    expired_marks: int
    tasks: list[bytes]

    @property
    def is_complete(self) -> bool:
        return len(self.tasks) < _AT_ONCE

    def write(self, pipe: Pipeline, own: Keys) -> None:
        if self.tasks:
            pipe.hdel(own.finished, *self.tasks)
            pipe.zrem(own.finished_at, *self.tasks)
        if self.is_complete:
            pipe.ltrim(own.marks, self.expired_marks, -1)
            pipe.rpush(own.marks, encode(Mark, self.mark))
        if expired := self.expired:
            pipe.zremrangebyscore(own.seen, "-inf", f"({expired.wall}")
            # The entry at each mark stays, so that a reader who fell behind sees the gap.
            pipe.xtrim(own.events, minid=expired.cursor, approximate=False)
            pipe.xtrim(own.allocations, minid=expired.revision, approximate=False)
            for part in _TRIMMED_BY_TIME:
                oldest = expired.ahead.get(part) or int(expired.wall * 1000)
                pipe.xtrim(getattr(own, part), minid=oldest, approximate=False)


def set_for_every_team(redis: Redis, seconds: float) -> None:
    """It is stored with each team, so a worker that starts without being told trims nothing more."""
    redis.set(keys.RETENTION, seconds)
    for team in teams.names(redis):
        redis.set(Keys(team).retention, seconds)


def plan_tidying(replica: Replica) -> Tidying | None:
    head = replica.head
    if not head.version:
        return None
    keep = _seconds_kept(replica)
    now = replica.team.time_at(replica.wall)
    if abs(now - head.tidied_at) < keep / _MARKS_PER_PERIOD:
        return None
    mark = Mark(now, replica.wall, head.cursor, replica.team.revision, _ids_ahead(replica))
    marks = _marks(replica)
    if marks and replica.wall - marks[-1].wall > max(DAY, 2 * keep / _MARKS_PER_PERIOD):
        return Tidying(mark, None, 0, [])  # the clock may be wrong, so it is believed only at the next mark
    expired_marks = _count_expired(marks, mark, keep)
    if expired_marks and (waiting := archive_progress.waiting_since(replica.redis, replica.name)) is not None:
        expired_marks = sum(each.wall <= waiting for each in marks[:expired_marks])
    if not expired_marks:
        return Tidying(mark, None, 0, [])
    expired = marks[expired_marks - 1]
    tasks = replica.redis.zrangebyscore(replica.keys.finished_at, "-inf", f"({expired.wall}", start=0, num=_AT_ONCE)
    return Tidying(mark, expired, expired_marks, tasks)


def _ids_ahead(replica: Replica) -> dict[str, str]:
    """After the server's clock has been put back, trimming by time would take nothing until it caught up."""
    with replica.redis.pipeline(transaction=False) as pipe:
        for part in _TRIMMED_BY_TIME:
            pipe.xinfo_stream(getattr(replica.keys, part))
        found = zip(_TRIMMED_BY_TIME, pipe.execute(raise_on_error=False), strict=True)
    last_ids = {part: stream["last-generated-id"] for part, stream in found if isinstance(stream, dict)}
    return {part: id_.decode() for part, id_ in last_ids.items() if received_at(id_) > replica.wall + LEAST_CORRECTION}


def _marks(replica: Replica) -> list[Mark]:
    return [decode(Mark, stored) for stored in replica.redis.lrange(replica.keys.marks, 0, -1)]


def _count_expired(marks: list[Mark], latest: Mark, keep: float) -> int:
    """By either clock. The largest leap of the team's own is not counted: one wrongly dated event can make it."""
    leaps = [max(later.now - earlier.now, 0) for earlier, later in pairwise([*marks, latest])]
    passed = 0.0
    largest = 0.0
    for i in reversed(range(len(marks))):
        passed += leaps[i]
        largest = max(largest, leaps[i])
        age = min(passed - largest, latest.now - marks[i].now)
        if max(age, latest.wall - marks[i].wall) >= keep:
            return i + 1
    return 0


def _seconds_kept(replica: Replica) -> float:
    if replica.retention is None:
        replica.retention = float(replica.redis.get(keys.RETENTION) or _as_it_was_kept(replica))
        replica.redis.set(replica.keys.retention, replica.retention, nx=True)
    return replica.retention


def _as_it_was_kept(replica: Replica) -> float:
    """Format 1 did not store the period, but a team's marks show whether it was longer than the default."""
    marks = _marks(replica)
    if not marks:
        return DEFAULT_SECONDS
    tidied_seldom = replica.team.now - marks[-1].now > 2 * DEFAULT_SECONDS / _MARKS_PER_PERIOD
    kept_longer = marks[-1].wall - marks[0].wall > DEFAULT_SECONDS
    if (tidied_seldom and replica.team.settings.clock == "wall") or kept_longer:
        log.warning("nothing is trimmed until a worker is given --retention-days", team=replica.name)
        return _FOREVER
    return DEFAULT_SECONDS
