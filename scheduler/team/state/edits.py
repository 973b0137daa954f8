"""What an event changed. It is kept for as long as the event can be undone."""

import msgspec

from shared.events import Event
from shared.personal import Key, Nested, Person, Plain, Prose, Sender
from shared.senders import owner_of
from shared.units import HOUR

UNDO_WITHIN = HOUR
EventName = tuple[str, str, str | None]  # a source, an event's id or its `undoid`, and its owner


def name_of(event: Event) -> EventName:
    return event.source, event.id, event.owner


class Edit(msgspec.Struct, array_like=True, gc=False):
    """One record in its stored form, or None where there was none."""

    table: Plain[str]
    id: Nested[str]
    before: Nested[bytes] | None
    after: Nested[bytes] | None


class Effect(msgspec.Struct, array_like=True, gc=False):
    source: Prose[str]
    id: Prose[str]
    undo_id: Prose[str] | None
    sender: Sender[str] | None
    at: float  # when it was applied, by the team's clock
    edits: list[Edit]  # none if there was too much to keep
    assignees: dict[Key[str], Person[str]]  # whose queue each of its tasks was in

    @property
    def names(self) -> set[EventName]:
        owner = owner_of(self.sender)
        return {(self.source, id_, owner) for id_ in (self.id, self.undo_id or self.id)}


pack_effect = msgspec.msgpack.Encoder().encode
unpack_effect = msgspec.msgpack.Decoder(Effect).decode


class Effects:
    """Those in memory. Few batches undo anything, so they stay packed until one is asked for."""

    def __init__(self) -> None:
        self._unfiled: list[bytes] = []
        self._by_name: dict[EventName, list[Effect]] = {}

    def add(self, packed: bytes) -> None:
        self._unfiled.append(packed)

    def of(self, name: EventName) -> list[Effect] | None:
        """Oldest first. None if nothing is known of it, and empty if it is too old."""
        for effect in map(unpack_effect, self._unfiled):
            for each in effect.names:
                self._by_name.setdefault(each, []).append(effect)
        self._unfiled.clear()
        return self._by_name.get(name)

    def mark_too_old(self, name: EventName) -> None:
        self.of(name)
        self._by_name[name] = []
