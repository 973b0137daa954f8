"""Reading a team's audit trail: the archive's rows, and then those in Redis that it has yet to take."""

from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from typing import Any

import msgspec
import structlog
from sqlalchemy import case, func, select

from scheduler.model.shifts import Span
from scheduler.reports.present import Facts
from scheduler.team.state.facts import Attendance, ForecastSample, FundDay, Life
from shared.errors import Unavailable
from shared.report import Sourced
from worker.archive.chain import milliseconds, storable
from worker.archive.copying import START
from worker.archive.database import Archive
from worker.archive.schema import ENDS, ROWS
from worker.store.formats.format_1_trail import unrecorded_rows
from worker.store.history.rows import TrailRow
from worker.store.history.trail import entries_after
from worker.store.redis.commands import Redis

log = structlog.get_logger()
_FROM_REDIS = "so this is from what Redis holds, which goes back only as far as retention"
_FACTS: dict[str, Any] = {
    "life": list[Life],
    "attendance": list[Attendance],
    "forecast": list[ForecastSample],
    "fund day": list[FundDay],
}
_OF_A_ROW = [ROWS.c[name] for name in TrailRow.__struct_fields__]


class TrailReader:
    """It answers one question, and `sourced` then says where from."""

    def __init__(self, redis: Redis, archive: Archive | None, team: str) -> None:
        self._redis = redis
        self._archive = archive
        self._team = team
        self.sourced = Sourced()

    def about(self, task: str) -> list[TrailRow]:
        stored, position = self._archived([*_OF_A_ROW, ROWS.c.number], ROWS.c.task == storable(task))
        # Asked to sort them, a database may scan the team's every row in order instead of using an index.
        stored.sort(key=itemgetter(-1))
        rows = [TrailRow(kind, time / 1000, task, body.encode(), *rest) for kind, time, _, body, *rest, _ in stored]
        return rows + list(self._in_redis(position, lambda row: row.task == task, task.encode()))

    def facts(self, span: Span) -> Facts:
        """Those that touch the span, in no order."""
        start, end = span
        touches = ROWS.c.began.is_not(None), ROWS.c.time >= milliseconds(start), ROWS.c.began <= milliseconds(end)
        # Joined by the database, since a year has over 100,000.
        joined = [func.aggregate_strings(case((ROWS.c.kind == kind, ROWS.c.body)), ",") for kind in _FACTS]
        stored, position = self._archived(joined, *touches)
        bodies = {kind: [row[place] for row in stored if row[place]] for place, kind in enumerate(_FACTS)}
        for row in self._in_redis(
            position, lambda row: row.began is not None and row.began <= end and row.time >= start
        ):
            bodies[row.kind].append(row.body.decode())
        return Facts(*(msgspec.json.decode(f"[{','.join(bodies[kind])}]", type=each) for kind, each in _FACTS.items()))

    def _archived(self, columns: Sequence[Any], *conditions: Any) -> tuple[list[Any], str]:
        """With how far into the trail in Redis the archive goes."""
        if self._archive is None:
            self.sourced = Sourced(source="redis", note=f"There is no archive, {_FROM_REDIS}.")
            return [], ""
        try:
            with self._archive.reading() as connection:
                position = connection.scalar(select(ENDS.c.position).where(ENDS.c.team == self._team))
                rows = connection.execute(select(*columns).where(ROWS.c.team == self._team, *conditions)).all()
        except Unavailable as error:
            log.warning("the archive cannot be read", team=self._team, error=str(error))
            self.sourced = Sourced(source="redis", note=f"The archive cannot be reached, {_FROM_REDIS}.")
            return [], ""
        return list(rows), position or ""

    def _in_redis(self, position: str, is_wanted: Callable[[TrailRow], bool], sign: bytes = b"") -> Iterator[TrailRow]:
        if not position:
            yield from filter(is_wanted, unrecorded_rows(self._redis, self._team))
        for entry in entries_after(self._redis, self._team, position or START):
            if sign in entry.packed:
                yield from filter(is_wanted, entry.rows)
