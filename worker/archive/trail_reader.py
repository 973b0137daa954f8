"""Reading a team's audit trail: the archive's rows, and then those in Redis that it has yet to take."""

import math
from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import msgspec
import structlog
from sqlalchemy import Connection, case, func, select

from scheduler.model.shifts import Span
from scheduler.reports.present import Facts
from scheduler.team.state.facts import Attendance, ForecastSample, FundDay, Life
from shared.errors import Unavailable
from shared.report import Sourced
from worker.archive.chain import in_utc, milliseconds, storable
from worker.archive.prompt_archive import PromptArchive
from worker.archive.records import end_of
from worker.archive.schema import IS_A_GAP, ROWS
from worker.store import teams
from worker.store.formats.format_1_trail import unrecorded_rows
from worker.store.history.rows import TrailRow
from worker.store.history.trail import START, entries_after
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


class _Archived(NamedTuple):
    rows: list[Any]
    position: str  # how far into the trail in Redis the archive goes
    gaps: list[tuple[int, int]]


class TrailReader:
    """It answers one question, and `sourced` then says where from."""

    def __init__(self, redis: Redis, archive: PromptArchive | None, team: str) -> None:
        self._redis = redis
        self._archive = archive
        self._team = team
        self.sourced = Sourced()

    def about(self, task: str) -> list[TrailRow]:
        stored, position, gaps = self._archived([*_OF_A_ROW, ROWS.c.number], ROWS.c.task == storable(task))
        # Asked to sort them, a database may scan the team's every row in order instead of using an index.
        stored.sort(key=itemgetter(-1))
        rows = [TrailRow(kind, time / 1000, task, body.encode(), *rest) for kind, time, _, body, *rest, _ in stored]
        rows += self._in_redis(position, lambda row: row.task == task, task.encode())
        self._tell_of_gaps(gaps, _lifetime(rows))
        return rows

    def facts(self, span: Span) -> Facts:
        """Those that touch the span, in no order."""
        start, end = span
        touches = ROWS.c.began.is_not(None), ROWS.c.time >= milliseconds(start), ROWS.c.began <= milliseconds(end)
        # Joined by the database, since a year has over 100,000.
        joined = [func.aggregate_strings(case((ROWS.c.kind == kind, ROWS.c.body)), ",") for kind in _FACTS]
        stored, position, gaps = self._archived(joined, *touches)
        self._tell_of_gaps(gaps, span)
        bodies = {kind: [row[place] for row in stored if row[place]] for place, kind in enumerate(_FACTS)}
        for row in self._in_redis(
            position, lambda row: row.began is not None and row.began <= end and row.time >= start
        ):
            bodies[row.kind].append(row.body.decode())
        return Facts(*(msgspec.json.decode(f"[{','.join(bodies[kind])}]", type=each) for kind, each in _FACTS.items()))

    def _archived(self, columns: Sequence[Any], *conditions: Any) -> _Archived:
        if self._archive is None:
            self.sourced = Sourced(source="redis", note=f"There is no archive, {_FROM_REDIS}.")
            return _Archived([], "", [])
        origin = teams.head_of(self._redis, self._team).origin

        def query(connection: Connection) -> _Archived:
            end = end_of(connection, self._team, origin)
            if end is None:
                return _Archived([], "", [])
            own = ROWS.c.team == end.record
            rows = connection.execute(select(*columns).where(own, *conditions)).all()
            gaps = connection.execute(
                select(func.coalesce(ROWS.c.began, ROWS.c.time), ROWS.c.time).where(own, IS_A_GAP)
            )
            return _Archived(list(rows), end.position, [(began, until) for began, until in gaps])

        try:
            return self._archive.ask(query)
        except Unavailable as error:
            log.warning("the archive cannot be read", team=self._team, error=str(error))
            self.sourced = Sourced(source="redis", note=f"The archive cannot be reached, {_FROM_REDIS}.")
            return _Archived([], "", [])

    def _tell_of_gaps(self, gaps: list[tuple[int, int]], span: Span) -> None:
        touching = [(began, until) for began, until in gaps if until / 1000 >= span[0] and began / 1000 <= span[1]]
        if not touching:
            return
        began = min(began for began, _ in touching)
        until = in_utc(max(until for _, until in touching))
        when = f"between {in_utc(began)} and {until}" if began else f"before {until}"
        self.sourced = Sourced(note=f"The archive has a gap {when}, so events of that time may be missing or repeated.")

    def _in_redis(self, position: str, is_wanted: Callable[[TrailRow], bool], sign: bytes = b"") -> Iterator[TrailRow]:
        if not position:
            yield from filter(is_wanted, unrecorded_rows(self._redis, self._team))
        for entry in entries_after(self._redis, self._team, position or START):
            if sign in entry.packed:
                yield from filter(is_wanted, entry.rows)


def _lifetime(rows: Sequence[TrailRow]) -> Span:
    """Of a task, as far as its rows show that it had not begun, or was over."""
    events = [row for row in rows if row.kind == "event" and row.outcome == "applied"]
    start = -math.inf
    end = math.inf
    if events and events[0].type == "evenhand.task.arrived":
        start = events[0].time
    if events and events[-1].type in ("evenhand.task.completed", "evenhand.task.cancelled"):
        end = events[-1].time
    return start, end
