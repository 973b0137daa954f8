"""The events that Evenhand takes in, and their parsing."""

import base64
from typing import Annotated, Any, Literal, NamedTuple

import msgspec
from pydantic import ConfigDict, Field, TypeAdapter
from pydantic_core import from_json

from shared import limits
from shared.errors import BadInput, Fault, TooLarge, nearest, quoted, validated
from shared.fields import Document, Flag, Fraction, Id, Ids, Parts, Seconds, Text, Time, omitted_when_none
from shared.hours import AnalystAbsent, AnalystReturned, AvailabilityChanged, PatternChanged
from shared.personal import Key, Label, Nested, Owner, Person, Plain, Private, Prose
from shared.problem import Profile, TaskType
from shared.settings import Settings
from shared.task import DetailChanges, NewTask, TaskTimes

_SOURCE_CHARACTERS = 2048
Source = Annotated[str, Field(strict=True, min_length=1, max_length=_SOURCE_CHARACTERS)]


class TeamConfigured(Document):
    """Task types and settings, merged into what is there. A type that is null is retired."""

    task_types: Annotated[dict[Key[Id], TaskType | None], Field(max_length=limits.TASK_TYPES)] = Field(
        default_factory=dict
    )
    settings: Settings | None = None


class AnalystUpdated(Profile):
    """Creates an analyst, or merges into their profile."""


class AnalystRemoved(Document):
    """An analyst has left the team."""

    id: Owner[Id]


class TaskArrived(TaskTimes[Time], NewTask):
    """A new check to be cleared."""


class TaskEvent(Document):
    """Something that happened to a task. It waits if the task has not arrived yet."""

    id: Key[Id]


class TaskProgressed(TaskEvent):
    """An analyst is working on a task: 0 starts it and 1 completes it."""

    analyst: Person[Id]
    progress: Fraction
    remaining_seconds: Seconds | None = None


class TaskCompleted(TaskEvent):
    """A task is done."""

    analyst: Person[Id] | None = None
    spent_seconds: Seconds | None = None
    true_error: Flag | None = None


class TaskUpdated(TaskTimes[Time], DetailChanges, TaskEvent):  # type: ignore[misc]
    """Changes the fields given. Null clears one that a task need not have, such as its title or due time."""


class TaskHeld(TaskEvent):
    """A task waits on someone outside the team, until it is resumed or until the time given."""

    reason: Prose[Text] | None = None
    until: Time | None = None


class TaskResumed(TaskEvent):
    """A held task can go on."""


class TaskCancelled(TaskEvent):
    """A task no longer needs doing."""

    reason: Prose[Text] | None = None


class TaskReopened(TaskEvent):
    """A finished task needs doing again. With `analyst`, they take back their own completion."""

    analyst: Person[Id] | None = None
    rejoin: Flag = False  # undoes a split


class TaskPinned(TaskEvent):
    """A manager gives a task to one analyst. With `next`, it is first after their task in hand."""

    analyst: Person[Id]
    next: Flag = False
    reason: Private[Text] | None = None


class TaskUnpinned(TaskEvent):
    """A manager lets a task move again."""


class TaskDeclined(TaskEvent):
    """An analyst will not do a task. With `withdrawn`, they will after all."""

    analyst: Person[Id]
    withdrawn: Flag = False
    reason: Private[Text] | None = None


class TaskSplit(TaskEvent):
    """A manager cuts a task into equal parts, ID.1, ID.2 and so on."""

    parts: Parts

    @property
    def part_ids(self) -> list[str]:
        return [f"{self.id}.{number}" for number in range(1, self.parts + 1)]


class GroupUpdated(Document):
    """Creates a fund or client, or changes the fields given. Null clears one."""

    id: Key[Id]
    name: Label[Text] | None = None
    owners: Person[Ids] | None = None
    due: Time | None = None
    requires: Key[Ids] | None = None
    protected: Flag | None = None


class GroupRemoved(Document):
    """A fund or client is gone. Its open tasks keep their due times and rules."""

    id: Key[Id]


class EventUndone(Document):
    """Takes back an event of the last hour, or all those from that source whose `undoid` is this id."""

    source: Prose[Source]
    id: Prose[Id]
    analyst: Person[Id] | None = omitted_when_none()  # whose token sent it, if several senders have used that id


class PlanRejected(Document):
    """A manager turns a proposal down."""

    proposal: Plain[Id]


class PlanApproved(Document):
    """A manager accepts a proposal. `amend` pins some of its tasks elsewhere, or with null leaves them out."""

    proposal: Plain[Id]
    amend: dict[Key[Id], Person[Id] | None] = Field(default_factory=dict)


class PlanRequested(Document):
    """A manager asks for a search."""


class ClockTicked(Document):
    """Time has passed. With `rewind`, a team's events clock goes back to this event's time."""

    rewind: Flag = False


class EventType(NamedTuple):
    payload: type[Document]
    cause: str  # of a revision that it leads to
    roles: tuple[str, ...] = ()  # who may send it, beside a manager


_PRODUCERS = ("producer",)
_ANALYSTS = ("analyst",)
_BOTH = _PRODUCERS + _ANALYSTS
EVENT_TYPES = {
    "evenhand.team.configured": EventType(TeamConfigured, "settings"),
    "evenhand.analyst.updated": EventType(AnalystUpdated, "analyst updated", _ANALYSTS),
    "evenhand.analyst.availability_changed": EventType(AvailabilityChanged, "availability", _BOTH),
    "evenhand.analyst.pattern_changed": EventType(PatternChanged, "availability", _BOTH),
    "evenhand.analyst.absent": EventType(AnalystAbsent, "availability", _BOTH),
    "evenhand.analyst.returned": EventType(AnalystReturned, "availability", _BOTH),
    "evenhand.analyst.removed": EventType(AnalystRemoved, "analyst removed"),
    "evenhand.task.arrived": EventType(TaskArrived, "arrival", _PRODUCERS),
    "evenhand.task.progressed": EventType(TaskProgressed, "progress", _BOTH),
    "evenhand.task.completed": EventType(TaskCompleted, "completion", _BOTH),
    "evenhand.task.updated": EventType(TaskUpdated, "task updated", _PRODUCERS),
    "evenhand.task.cancelled": EventType(TaskCancelled, "cancellation", _PRODUCERS),
    "evenhand.task.reopened": EventType(TaskReopened, "reopening", _BOTH),
    "evenhand.task.pinned": EventType(TaskPinned, "pin"),
    "evenhand.task.unpinned": EventType(TaskUnpinned, "unpin"),
    "evenhand.task.declined": EventType(TaskDeclined, "decline", _BOTH),
    "evenhand.task.split": EventType(TaskSplit, "split"),
    "evenhand.task.held": EventType(TaskHeld, "hold", _BOTH),
    "evenhand.task.resumed": EventType(TaskResumed, "resumption", _BOTH),
    "evenhand.group.updated": EventType(GroupUpdated, "group updated", _PRODUCERS),
    "evenhand.group.removed": EventType(GroupRemoved, "group removed", _PRODUCERS),
    "evenhand.plan.approved": EventType(PlanApproved, "approval"),
    "evenhand.plan.rejected": EventType(PlanRejected, "rejection"),
    "evenhand.plan.requested": EventType(PlanRequested, "request"),
    "evenhand.event.undone": EventType(EventUndone, "undo", _BOTH),
    "evenhand.clock.ticked": EventType(ClockTicked, "time", _PRODUCERS),
}
PAYLOADS = {name: event_type.payload for name, event_type in EVENT_TYPES.items()}
_ABOUT_A_TASK = {name for name, payload in PAYLOADS.items() if issubclass(payload, TaskEvent | TaskArrived)}


class Envelope(Document):
    """A CloudEvents 1.0 object. Extension attributes are allowed."""

    model_config = ConfigDict(extra="ignore")

    specversion: Literal["1.0"]
    id: Prose[Id]
    source: Prose[Source]
    type: Plain[str]
    time: Time | None = None
    data: Nested[Any] = None
    undoid: Prose[Id] | None = Field(default=None, description="Events that share one can be undone together.")


_UsualId = Annotated[str, msgspec.Meta(min_length=1, max_length=limits.ID_CHARACTERS)]


class _UsualEnvelope(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    """What nearly every producer sends, in a form that is quick to read. It takes nothing that `Envelope` refuses."""

    specversion: Literal["1.0"]
    id: _UsualId
    source: Annotated[str, msgspec.Meta(min_length=1, max_length=_SOURCE_CHARACTERS)]
    type: str
    data: dict[str, Any]
    time: str | None = None
    undoid: _UsualId | None = None
    subject: str | None = None
    datacontenttype: str | None = None


_MOST_BRACKETS = 100  # msgspec would take deeper nesting than `parse_json` does
_read_usual_envelope = msgspec.json.Decoder(_UsualEnvelope).decode
_read_time = TypeAdapter(Time).validator.validate_python
_READ_DATA = {name: payload.__pydantic_validator__.validate_python for name, payload in PAYLOADS.items()}


class Event(msgspec.Struct, gc=False):
    source: str
    id: str
    type: str
    time: float | None
    received: float
    data: Document
    raw: bytes
    undo_id: str | None = None
    task: str | None = None  # the one that it is about
    by: str | None = None  # the holder of the token that sent it
    sender: str | None = None  # that token's analyst, or else its id. None for anyone who may undo what others sent.
    owner: str | None = None  # the sender, if they have ids of their own
    reply: str | None = None  # names the request that is waiting for its outcome

    def stated_data(self) -> dict[str, Any]:
        return self.data.model_dump(mode="json", exclude_unset=True, by_alias=True)


def parse_event(raw: bytes, received: float = 0.0) -> Event:
    """The event in `raw`, or BadInput naming every bad field."""
    return _usual_event(raw, received) or _any_event(raw, received)


def _usual_event(raw: bytes, received: float) -> Event | None:
    """None if anything is unusual or wrong. Only `_any_event` refuses an event, and says why."""
    if len(raw) > limits.EVENT_BYTES or raw.count(b"[") + raw.count(b"{") > _MOST_BRACKETS:
        return None
    try:
        envelope = _read_usual_envelope(raw)
        data = _READ_DATA[envelope.type](envelope.data)
        event = Event(envelope.source, envelope.id, envelope.type, None, received, data, raw, envelope.undoid)
        if envelope.time is not None:
            event.time = _read_time(envelope.time).timestamp()
    except (msgspec.DecodeError, ValueError, KeyError):
        return None
    if envelope.type in _ABOUT_A_TASK:
        event.task = data.id
    return event


def _any_event(raw: bytes, received: float) -> Event:
    if len(raw) > limits.CONFIGURATION_BYTES:
        raise _too_large(raw)
    document = parse_json(raw)
    try:
        envelope = validated(Envelope, document)
    except BadInput as error:
        raise BadInput(*error.faults, *_faults_in_data(document)) from None
    payload = PAYLOADS.get(envelope.type)
    if payload is None:
        raise BadInput(Fault("type", f"{quoted(envelope.type)} is unknown; {nearest(envelope.type, PAYLOADS)}"))
    if len(raw) > limits.EVENT_BYTES and payload is not TeamConfigured:
        raise _too_large(raw)
    data = validated(payload, data_in(document), "data")
    time = envelope.time.timestamp() if envelope.time else None
    task = data.__dict__["id"] if envelope.type in _ABOUT_A_TASK else None
    return Event(envelope.source, envelope.id, envelope.type, time, received, data, raw, envelope.undoid, task)


def parse_json(raw: bytes) -> Any:
    try:
        return from_json(raw.removeprefix(b"\xef\xbb\xbf"))
    except ValueError as error:
        raise BadInput(f"not valid JSON ({error}); send UTF-8 JSON") from None


def data_in(event: dict[str, Any]) -> Any:
    data = event.get("data")
    if data is None and "data_base64" in event:
        data = _decoded(event["data_base64"])
    return {} if data is None else data


def _decoded(data_base64: Any) -> Any:
    try:
        return parse_json(base64.b64decode(data_base64))
    except (ValueError, TypeError):
        raise BadInput(Fault("data_base64", f"should be JSON in base64, not {quoted(data_base64)}")) from None


def _faults_in_data(document: Any) -> list[Fault]:
    if isinstance(document, dict) and (payload := PAYLOADS.get(str(document.get("type")))):
        try:
            validated(payload, document.get("data", {}), "data")
        except BadInput as error:
            return error.faults
    return []


def _too_large(raw: bytes) -> TooLarge:
    return TooLarge(
        f"an event of {len(raw):,} bytes is past the limit of 64 KiB (1 MiB for team.configured); shorten it"
    )
