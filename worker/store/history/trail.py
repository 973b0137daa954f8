"""A team's audit trail: all that happened to it, as rows on their way to the archive. A step adds one entry of them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import replace

from scheduler.team.assignment_reasons import AssignmentReason, LeavingReason, assignment_reasons, leaving_reason
from scheduler.team.fold import EventResult
from scheduler.team.state.facts import Attendance, Completion, Fact, ForecastSample, FundDay, Life
from scheduler.team.state.team import Team
from scheduler.team.step import Step
from shared.personal import Person, Plain
from shared.plan import Reason
from shared.revision import Revision
from worker.store.history.rows import TrailRow, packed_rows, unpacked
from worker.store.redis.commands import Redis
from worker.store.redis.connection import position, written_at
from worker.store.redis.keys import Keys

START = "0-0"
_PAGE_BYTES = 1_000_000  # an entry can have a row or thousands, and Redis serves nobody else while it sends a page
_MOST_IN_A_PAGE = 256
_encode = msgspec.json.Encoder().encode


class Assignment(msgspec.Struct, omit_defaults=True, gc=False):
    revision: int
    cause: Plain[str]
    giver: Person[str] | None = None
    taker: Person[str] | None = None
    grounds: list[AssignmentReason] = []
    deferred: Reason | None = None
    left_for: LeavingReason | None = None
    places: tuple[int, int] | None = None  # from 1, in the queue that it left and in the one that it joined
    prompted_by: tuple[Plain[str], ...] = ()


class TrailEntry(NamedTuple):
    id: bytes
    cursors: tuple[str, str] | None  # a step's place in the event stream, before and after
    packed: bytes
    written: float

    @property
    def rows(self) -> list[TrailRow]:
        return unpacked(self.packed)


def rows_of(team: Team, taken: Step, revised: str | None) -> list[TrailRow]:
    now = team.now
    rows = [event_row(result, now) for result in taken.results]
    for result, row in zip(taken.results, list(rows), strict=True):
        if result.outcome.undid:
            rows += (replace(row, kind="undo", task=task) for task in result.outcome.undid)
    for fact in taken.facts:
        rows += fact_rows(fact)
    if taken.revision and revised:
        rows += revision_rows(taken.revision, revised.encode(), now, team, taken.queues_before)
    return rows


def event_row(result: EventResult, now: float) -> TrailRow:
    event = result.event
    outcome = result.outcome
    if event is None:
        return TrailRow("event", now, None, result.raw, None, None, outcome.name, outcome.reason)
    by = event.by or event.source
    row = TrailRow("event", result.at or now, event.task, result.raw, event.type, by, outcome.name, outcome.reason)
    if result.had_waited:
        row.kind = "release"
    return row


def fact_rows(fact: Fact | ForecastSample) -> list[TrailRow]:
    """A report asks for the rows that touch its days, so each spans all the time that it bears on."""
    body = _encode(fact)
    if isinstance(fact, Life):
        return [TrailRow("life", max(fact.ended, fact.due or fact.ended), None, body, began=fact.began)]
    if isinstance(fact, Attendance):
        start, end = fact.over or (fact.spans[0][0], fact.spans[-1][1])
        return [TrailRow("attendance", end, None, body, began=start)]
    if isinstance(fact, FundDay):
        times = fact.began, fact.cut_off, *fact.earlier
        return [TrailRow("fund day", max(times), None, body, began=min(times))]
    if isinstance(fact, Completion):
        return [TrailRow("completion", fact.at, task, body) for task in (fact.task, fact.checks) if task]
    return [TrailRow("forecast", fact.shift_ends, None, body, began=fact.at)]


def revision_rows(
    revision: Revision, revised: bytes, now: float, team: Team | None, queues_before: Mapping[str, list[str]]
) -> Iterator[TrailRow]:
    """The revision, and a row for each task that it gives out or defers."""
    yield TrailRow("revision", now, None, revised, reason=revision.cause)
    for change in revision.changes:
        task = change["task"]
        giver = change["from"]
        taker = change["to"]
        if taker is None:
            continue
        made = Assignment(revision.revision, revision.cause, giver, taker, prompted_by=revision.prompted_by)
        if team:
            made.grounds = assignment_reasons(team, change)
        if team and giver:
            made.left_for = leaving_reason(team, change, revision.cause)
            made.places = queues_before[giver].index(task) + 1, revision.queues[taker].index(task) + 1
        yield TrailRow("assignment", now, task, _encode(made))
    givers = {change["task"]: change["from"] for change in revision.changes}
    for task, deferral in revision.deferred.items():
        if deferral:
            made = Assignment(revision.revision, revision.cause, givers.get(task), deferred=deferral["reason"])
            made.prompted_by = revision.prompted_by
            yield TrailRow("assignment", now, task, _encode(made))


def may_be_trimmed_past(redis: Redis, team: str, place: str) -> bool:
    """Whether entries that came after that place may be gone."""
    stream = _described(redis, team)
    if stream is None:
        return True
    if stream["entries-added"] == stream["length"]:
        return False
    return not stream["first-entry"] or position(stream["first-entry"][0]) > position(place)


def last_place(redis: Redis, team: str) -> str:
    stream = _described(redis, team)
    return stream["last-generated-id"].decode() if stream else START


def _described(redis: Redis, team: str) -> dict[str, Any] | None:
    key = Keys(team).record
    return redis.xinfo_stream(key) if redis.exists(key) else None


def entries_after(redis: Redis, team: str, place: str) -> Iterable[TrailEntry]:
    """It ends with the first page that is not full, so a busy team cannot keep it going for ever."""
    after = place.encode()
    count = 4
    while True:
        page = redis.xrange(Keys(team).record, b"(" + after, count=count)
        size = 0
        for after, fields in page:
            cursors = (fields[b"from"].decode(), fields[b"to"].decode()) if b"to" in fields else None
            entry = TrailEntry(after, cursors, packed_rows(fields[b"rows"]), written_at(after, fields))
            size += len(entry.packed)
            yield entry
        if len(page) < count:
            return
        fitting = count * _PAGE_BYTES // size
        count = max(min(fitting, 4 * count, _MOST_IN_A_PAGE), 2)
