"""Going through stored data by its shape, and leaving out what is one person's own.

It goes by plain JSON, since rejected events and earlier formats do not fit today's models. Whatever it does not expect
is taken as free text.
"""

import base64
import json
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from scheduler.team.state.edits import Edit
from scheduler.team.state.records import WaitingEvent
from shared.board import Action
from shared.events import Envelope
from shared.personal import PERSON_TAGS, Holds
from worker.erasure import stored_models
from worker.erasure.shapes import Entries, Items, Record, Shape, Text
from worker.store.history.rows import TrailRow

Values = dict[str, Any]
_A_TIME = re.compile(r"\d{4}-\d\d-\d\d[Tt ][\d:.]+([Zz]|[+-][\d:]+)?")


class Walker(ABC):
    def __init__(self, analyst: str) -> None:
        self.analyst = analyst
        self._own_records = 0  # met so far

    @abstractmethod
    def text(self, holds: Holds, text: str, field: str) -> str: ...

    @abstractmethod
    def may_matter(self, document: str) -> bool:
        """A quick look, which spares parsing most documents."""

    def meet_name(self, name: str, whose: str | None) -> None:  # noqa: B027 (only one walker collects them)
        pass

    def can_pass_over(self, stored: str) -> bool:
        is_disguised = "\\" in stored or "data_base64" in stored
        return not is_disguised and not self.may_matter(stored)

    def document(self, shape: Shape, stored: bytes, field: str = "") -> bytes:
        """The same bytes if nothing in it changes."""
        text = stored.decode(errors="surrogateescape")
        if self.can_pass_over(text):
            return stored
        try:
            before = json.loads(text.removeprefix("\ufeff"))
            after = self.value(shape, before, field)
            if after == before:
                return stored
            return _as_json(after)
        except (ValueError, RecursionError):
            return self.text(Holds.PROSE, text, "unreadable event").encode(errors="surrogateescape")

    def value(self, shape: Shape, value: Any, field: str = "") -> Any:
        if isinstance(value, list):
            return self._list(shape, value, field)
        if isinstance(shape, Items):
            return self.value(shape.each, value, field)
        if isinstance(value, dict):
            return self._dict(shape, value, field)
        if not isinstance(shape, Text) or shape.holds is None:
            return self.unexpected(value, field)
        if (text := _as_text(value)) is None:
            return value
        new = self._marked(shape.holds, text, field)
        if new == text:
            return value
        return new

    def record(self, shape: Record, before: Values) -> Values:
        if shape.model is Envelope and before.get("data") is None and "data_base64" in before:
            return self._in_base64(shape, before)
        people = {name: _as_text(before.get(name)) for name in shape.people}
        whose = next(filter(None, people.values()), None)
        names = shape.names
        for field in names:
            if name := _as_text(before.get(field)):
                self.meet_name(name, whose)
        for field in shape.owners:
            if people[field] == self.analyst:
                self._own_records += 1
                return {field: self.text(Holds.OWNER, self.analyst, field)}

        own_records = self._own_records
        done = {name: NESTED[shape.model, name](self, before, name) for name in _nested_in(shape, before)}
        dropped = set()
        if self.analyst in people.values() or self._own_records > own_records:
            dropped = {*shape.private, *names}
        elif whose:
            done |= {name: before[name] for name in names if name in before}  # a colleague's, whatever it is
        after = {}
        for name, value in before.items():
            if name in done:
                after[name] = done[name]
            elif name not in dropped or not value:
                after[name] = self.value(shape.fields.get(name), value, name)
        return after

    def unexpected(self, value: Any, field: str) -> Any:
        if not isinstance(value, str) or _A_TIME.fullmatch(value):
            return value
        return self.text(Holds.PROSE, value, field)

    def _list(self, shape: Shape, before: list[Any], field: str) -> list[Any]:
        if isinstance(shape, Record) and shape.is_positional:
            values = dict(zip(shape.fields, before, strict=False))
            after = self.record(shape, values)
            return [after.get(name) for name in values] + before[len(values) :]
        if isinstance(shape, Items):
            shape = shape.each
        return [self.value(shape, item, field) for item in before]

    def _dict(self, shape: Shape, before: Values, field: str) -> Values:
        if isinstance(shape, Record):
            return self.record(shape, before)
        if shape == Text(Holds.PLAIN):
            return before
        if not isinstance(shape, Entries):
            shape = Entries(None, None)
        return {self.value(shape.keys, key, field): self.value(shape.values, v, field) for key, v in before.items()}

    def _marked(self, holds: Holds, text: str, field: str) -> str:
        if holds is Holds.PLAIN:
            return text
        if holds is not Holds.TAGGED:
            return self.text(holds, text, field)
        tag, colon, id_ = text.partition(":")
        if tag in PERSON_TAGS:
            return tag + colon + self.text(Holds.PERSON, id_, field)
        return tag + colon + self.text(Holds.KEY, id_, field)

    def _in_base64(self, shape: Record, event: Values) -> Values:
        plain = {name: value for name, value in event.items() if name != "data_base64"}
        try:
            plain["data"] = json.loads(base64.b64decode(event["data_base64"]))
        except (TypeError, ValueError):
            return self.record(shape, plain) | {"data_base64": self.value(None, event["data_base64"], "data_base64")}
        after = self.record(shape, plain)
        if after == plain:
            return event
        return after


def _nested_in(shape: Record, values: Values) -> list[str]:
    return [name for name in shape.nested if values.get(name) is not None]


def _as_text(value: Any) -> str | None:
    """A producer may send an id as a number."""
    if type(value) in (str, int, float):
        return str(value)
    return None


def _as_json(document: Any) -> bytes:
    with suppress(UnicodeEncodeError):
        return json.dumps(document, separators=(",", ":"), ensure_ascii=False).encode()
    return json.dumps(document, separators=(",", ":")).encode()


def _payload(walker: Walker, record: Values, field: str) -> Any:
    return walker.value(stored_models.payload_of(record.get("type")), record[field], field)


def _event(walker: Walker, record: Values, field: str) -> str:
    stored = record[field].encode(errors="surrogateescape")
    return walker.document(stored_models.ENVELOPE, stored, field).decode(errors="surrogateescape")


def _body(walker: Walker, row: Values, field: str) -> bytes:
    return walker.document(stored_models.BODIES.get(row["kind"]), row[field], field)


def _edited_id(walker: Walker, edit: Values, field: str) -> Any:
    return walker.value(Text(stored_models.TABLE_IDS[edit["table"]]), edit[field], field)


def _edited_record(walker: Walker, edit: Values, field: str) -> bytes:
    return walker.document(stored_models.TABLES[edit["table"]], edit[field], field)


# How to read each field that is marked as nested.
NESTED: dict[tuple[Any, str], Callable[[Walker, Values, str], Any]] = {
    (Envelope, "data"): _payload,
    (Action, "data"): _payload,
    (WaitingEvent, "event"): _event,
    (stored_models.EventEntry, "event"): _event,
    (TrailRow, "body"): _body,
    (Edit, "id"): _edited_id,
    (Edit, "before"): _edited_record,
    (Edit, "after"): _edited_record,
}
