"""A team's record: all that happened to it, as rows on their way to the archive. A step adds one entry of them."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import msgspec

from scheduler.team.fold import Result
from scheduler.team.grounds import Ground, grounds_for
from scheduler.team.state.facts import Attendance, Fact, Foreseen, Life
from scheduler.team.state.team import Team
from scheduler.team.step import Step
from shared import events
from shared.plan import Change, Reason
from shared.revision import Revision
from worker.store.client import Redis
from worker.store.connection import received_at
from worker.store.keys import Keys
from worker.store.rows import Row, unpacked

_PAGE_BYTES = 1_000_000  # an entry can have a row or thousands, and Redis serves nobody else while it sends a page
_MOST_IN_A_PAGE = 256
_encode = msgspec.json.Encoder().encode
_ABOUT_A_TASK = (events.TaskEvent, events.TaskArrived)


class Assignment(msgspec.Struct, omit_defaults=True, gc=False):
    revision: int
    cause: str
    giver: str | None = None
    taker: str | None = None
    grounds: list[Ground] = []
    deferred: Reason | None = None


class Entry(NamedTuple):
    id: bytes
    cursors: tuple[str, str] | None  # a step's place in the event stream, before and after
    packed: bytes

    @property
    def written(self) -> float:
        return received_at(self.id)

    @property
    def rows(self) -> list[Row]:
        return unpacked(self.packed)


def rows_of(team: Team, taken: Step, revised: str | None) -> list[Row]:
    now = team.now
    rows = [event_row(result, now) for result in taken.results]
    rows += map(fact_row, taken.facts)
    if taken.revision and revised:
        rows += revision_rows(taken.revision, revised.encode(), now, team)
    return rows


def event_row(result: Result, now: float) -> Row:
    event = result.event
    outcome = result.outcome
    if event is None:
        return Row("event", now, None, result.raw, None, None, outcome.name, outcome.reason)
    kind: Literal["event", "release"] = "release" if result.had_waited else "event"
    task = event.data.id if isinstance(event.data, _ABOUT_A_TASK) else None
    by = event.by or event.source
    return Row(kind, result.at or now, task, result.raw, event.type, by, outcome.name, outcome.reason)


def fact_row(fact: Fact | Foreseen) -> Row:
    if isinstance(fact, Life):
        return Row("life", fact.ended, None, _encode(fact), began=fact.began)
    if isinstance(fact, Attendance):
        return Row("attendance", fact.spans[-1][1], None, _encode(fact), began=fact.spans[0][0])
    return Row("forecast", fact.shift_ends, None, _encode(fact), began=fact.at)


def revision_rows(revision: Revision, revised: bytes, now: float, team: Team | None) -> Iterator[Row]:
    """The revision, and a row for each task that it gives out or defers."""
    yield Row("revision", now, None, revised, reason=revision.cause)
    changes = {change["task"]: change for change in revision.changes}
    for change in revision.changes:
        if change["to"]:
            yield _assignment(revision, now, change, grounds_for(team, change) if team else [])
    for task, deferral in revision.deferred.items():
        if deferral:
            change = changes.get(task) or {"task": task, "from": None, "to": None}
            yield _assignment(revision, now, change, [], deferral["reason"])


def _assignment(
    revision: Revision, now: float, change: Change, grounds: list[Ground], deferred: Reason | None = None
) -> Row:
    made = Assignment(revision.revision, revision.cause, change["from"], change["to"], grounds, deferred)
    return Row("assignment", now, change["task"], _encode(made))


def entries_after(redis: Redis, team: str, position: str) -> Iterable[Entry]:
    """It ends with the first page that is not full, so a busy team cannot keep it going for ever."""
    after = position.encode()
    count = 4
    while True:
        page = redis.xrange(Keys(team).record, b"(" + after, count=count)
        for after, fields in page:
            cursors = (fields[b"from"].decode(), fields[b"to"].decode()) if b"to" in fields else None
            yield Entry(after, cursors, fields[b"rows"])
        if len(page) < count:
            return
        fitting = count * _PAGE_BYTES // sum(len(fields[b"rows"]) for _, fields in page)
        count = max(min(fitting, 4 * count, _MOST_IN_A_PAGE), 2)
