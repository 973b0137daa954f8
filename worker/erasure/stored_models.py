"""Which model each stored thing is written from."""

from typing import TypedDict

from scheduler.team.state import facts
from scheduler.team.state.edits import Effect
from scheduler.team.state.ledger import Ledger, SearchRequest, SearchState
from scheduler.team.state.team import Team
from shared import events
from shared.board import Action
from shared.hours import PatternChanged
from shared.personal import Holds, Key, Message, Nested, Person, Plain, Private, Prose, Sender
from shared.problem import Profile
from shared.revision import AllocationRevised
from worker.erasure.shapes import Record, Shape, Text, record_of, shape_of
from worker.store.history.rows import TrailRow
from worker.store.history.trail import Assignment
from worker.store.tokens import Token


class EventEntry(TypedDict, total=False):
    """In the stream of events, and those of the rejected and the ignored."""

    event: Nested[str]
    by: Sender[str]
    sender: Sender[str]
    reply: Plain[str]
    outcome: Plain[str]
    reason: Private[Message[str]]


class _MistypedEvent(TypedDict):
    """An event of an unknown type was most likely meant for one of ours."""

    analyst: Person[str]
    reason: Private[str]


class _OtherCells(TypedDict):
    """Of a task's row in a sheet, beside the fields of its event."""

    state: Plain[str]
    hold_reason: Prose[str]


class _EarlierSearchState(TypedDict):
    ticket: SearchRequest
    helpers: Person[list[str]]


class _Format1Ledger(TypedDict):
    """Its other fields are now in the ledger's parts, under the same names."""

    unhelped: Person[list[str]]
    searches: Plain[dict[str, int]]
    search_due: Plain[str]
    proposal: Plain[str]


class _Format1Task(TypedDict):
    outcome: Plain[str]


class _Format1Evidence(TypedDict):
    configured: Key[dict[str, float]]


def _ledger() -> Record:
    """An erasure must not need a worker to upgrade a team first, so this has the fields of every format."""
    ledger = record_of(Ledger)
    parts = [part.model for part in ledger.fields.values() if isinstance(part, Record)]
    format_1 = record_of(*parts, _EarlierSearchState, _Format1Ledger)
    return Record(Ledger, {**format_1.fields, **ledger.fields, "search": record_of(SearchState, _EarlierSearchState)})


_TEAM = Team()
TABLE_IDS: dict[str, Holds] = _TEAM.ids_hold | {"finished": Holds.KEY, "at-risk": Holds.KEY}
TABLES: dict[str, Shape] = {name: shape_of(table.record_type) for name, table in _TEAM.tables.items()}
TABLES["ledger"] = _ledger()
TABLES["at-risk"] = None
TABLES["task"] = TABLES["finished"] = record_of(_TEAM.tasks.record_type, _Format1Task)
for _name in ("type-evidence", "analyst-evidence"):
    TABLES[_name] = record_of(_TEAM.tables[_name].record_type, _Format1Evidence)

ENVELOPE = record_of(events.Envelope)
PAYLOADS = {name: record_of(payload) for name, payload in events.PAYLOADS.items()}
EVENT_ENTRY = record_of(EventEntry)
REVISION = record_of(AllocationRevised)
ACTION = record_of(Action)
EFFECT = record_of(Effect)
TOKEN = record_of(Token)
ROSTER_ROW = record_of(Profile, PatternChanged)
OTHER_SHEET_ROW = record_of(events.TaskArrived, events.GroupUpdated, _OtherCells)
TRAIL_ROW = record_of(TrailRow)
BODIES: dict[str, Shape] = {  # by the kind of row
    **dict.fromkeys(("event", "release", "undo"), ENVELOPE),
    "revision": REVISION,
    "assignment": record_of(Assignment),
    "completion": record_of(facts.Completion),
    "life": record_of(facts.Life),
    "fund day": record_of(facts.FundDay),
    "attendance": record_of(facts.Attendance),
    "forecast": record_of(facts.ForecastSample),
    "access": TOKEN,
    **dict.fromkeys(("gap", "break", "accepted", "erasure"), Text(Holds.PLAIN)),
}
_MISTYPED = record_of(_MistypedEvent)

EVERY_SHAPE: list[Shape] = [
    *(EVENT_ENTRY, ACTION, EFFECT, ROSTER_ROW, OTHER_SHEET_ROW, TRAIL_ROW),
    *TABLES.values(),
    *PAYLOADS.values(),
    *BODIES.values(),
]


def payload_of(event_type: object) -> Record:
    name = str(event_type)
    if name in PAYLOADS:
        return PAYLOADS[name]
    if name.startswith("evenhand.analyst."):
        return PAYLOADS["evenhand.analyst.updated"]
    return _MISTYPED
