"""A team's record: all that happened to it, as rows on their way to the archive. A step adds one entry of them."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import msgspec

from scheduler.team.assignment_reasons import AssignmentReason, assignment_reasons
from scheduler.team.fold import EventResult
from scheduler.team.state.facts import Attendance, Fact, ForecastSample, Life
from scheduler.team.state.team import Team
from scheduler.team.step import Step
from shared import events
from shared.plan import Change, Reason
from shared.revision import Revision
from worker.store.history.rows import TrailRow, unpacked
from worker.store.redis.commands import Redis
from worker.store.redis.connection import received_at
from worker.store.redis.keys import Keys

_PAGE_BYTES = 1_000_000  # an entry can have a row or thousands, and Redis serves nobody else while it sends a page
_MOST_IN_A_PAGE = 256
_encode = msgspec.json.Encoder().encode
_ABOUT_A_TASK = (events.TaskEvent, events.TaskArrived)


class Assignment(msgspec.Struct, omit_defaults=True, gc=False):
    revision: int
    cause: str
    giver: str | None = None
    taker: str | None = None
    grounds: list[AssignmentReason] = []
    deferred: Reason | None = None


class TrailEntry(NamedTuple):
    id: bytes
    cursors: tuple[str, str] | None  # a step's place in the event stream, before and after
    packed: bytes

    @property
    def written(self) -> float:
        return received_at(self.id)

    @property
    def rows(self) -> list[TrailRow]:
        return unpacked(self.packed)


def rows_of(team: Team, taken: Step, revised: str | None) -> list[TrailRow]:
    now = team.now
    rows = [event_row(result, now) for result in taken.results]
    rows += map(fact_row, taken.facts)
    if taken.revision and revised:
        rows += revision_rows(taken.revision, revised.encode(), now, team)
    return rows


def event_row(result: EventResult, now: float) -> TrailRow:
    event = result.event
    outcome = result.outcome
    if event is None:
        return TrailRow("event", now, None, result.raw, None, None, outcome.name, outcome.reason)
    kind: Literal["event", "release"] = "release" if result.had_waited else "event"
    task = event.data.id if isinstance(event.data, _ABOUT_A_TASK) else None
    by = event.by or event.source
    return TrailRow(kind, result.at or now, task, result.raw, event.type, by, outcome.name, outcome.reason)


def fact_row(fact: Fact | ForecastSample) -> TrailRow:
    if isinstance(fact, Life):
        return TrailRow("life", fact.ended, None, _encode(fact), began=fact.began)
    if isinstance(fact, Attendance):
        return TrailRow("attendance", fact.spans[-1][1], None, _encode(fact), began=fact.spans[0][0])
    return TrailRow("forecast", fact.shift_ends, None, _encode(fact), began=fact.at)


def revision_rows(revision: Revision, revised: bytes, now: float, team: Team | None) -> Iterator[TrailRow]:
    """The revision, and a row for each task that it gives out or defers."""
    yield TrailRow("revision", now, None, revised, reason=revision.cause)
    changes = {change["task"]: change for change in revision.changes}
    for change in revision.changes:
        if change["to"]:
            yield _assignment(revision, now, change, assignment_reasons(team, change) if team else [])
    for task, deferral in revision.deferred.items():
        if deferral:
            change = changes.get(task) or {"task": task, "from": None, "to": None}
            yield _assignment(revision, now, change, [], deferral["reason"])


def _assignment(
    revision: Revision, now: float, change: Change, grounds: list[AssignmentReason], deferred: Reason | None = None
) -> TrailRow:
    made = Assignment(revision.revision, revision.cause, change["from"], change["to"], grounds, deferred)
    return TrailRow("assignment", now, change["task"], _encode(made))


def entries_after(redis: Redis, team: str, position: str) -> Iterable[TrailEntry]:
    """It ends with the first page that is not full, so a busy team cannot keep it going for ever."""
    after = position.encode()
    count = 4
    while True:
        page = redis.xrange(Keys(team).record, b"(" + after, count=count)
        for after, fields in page:
            cursors = (fields[b"from"].decode(), fields[b"to"].decode()) if b"to" in fields else None
            yield TrailEntry(after, cursors, fields[b"rows"])
        if len(page) < count:
            return
        fitting = count * _PAGE_BYTES // sum(len(fields[b"rows"]) for _, fields in page)
        count = max(min(fitting, 4 * count, _MOST_IN_A_PAGE), 2)
