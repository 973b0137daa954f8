"""Records by id that remember what changed, so that only that is saved and recomputed, and it can be undone."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from scheduler.team.state.codec import codec_for
from scheduler.team.state.edits import Edit

R = TypeVar("R")


class Table(dict[str, R], Generic[R]):
    """Change it through `put` and `drop`, and call `touch` after changing a record in place."""

    # Every event reads these many times, and a dict's own attributes are otherwise slow to find.
    __slots__ = ("_touched", "decode", "encode", "images", "name", "on_replace", "record_type", "stale", "unsaved")

    def __init__(self, name: str, record_type: object, edit_log: "EditLog | None" = None) -> None:
        self.name = name
        self.record_type = record_type
        self.encode, self.decode = codec_for(record_type)
        self.unsaved: set[str] = set()  # ids that the next commit must write
        self.stale: set[str] = set()  # ids that the mirror has yet to catch up with
        self.images: dict[str, bytes] = {}  # each record in its stored form, as it was before the event being applied
        self.on_replace: Callable[[str, R | None, R | None], None] | None = None
        self._touched = edit_log.touched if edit_log else None

    def touch(self, id_: str) -> None:
        self.unsaved.add(id_)
        self.stale.add(id_)
        if self._touched is not None:
            self._touched[self.name, id_] = self

    def put(self, id_: str, record: R) -> None:
        if self.on_replace:
            self.on_replace(id_, self.get(id_), record)
        self[id_] = record
        self.touch(id_)

    def drop(self, id_: str) -> None:
        record = self.pop(id_, None)
        if record is None:
            return
        if self.on_replace:
            self.on_replace(id_, record, None)
        self.touch(id_)

    def put_or_drop(self, id_: str, record: R | None) -> None:
        if record is None:
            self.drop(id_)
        else:
            self.put(id_, record)

    def restore(self, id_: str, stored: bytes | None) -> None:
        """Take in a change that is saved already."""
        record = self.decoded(stored)
        if self.on_replace:
            self.on_replace(id_, self.get(id_), record)
        self.stale.add(id_)
        if stored is None or record is None:
            self.pop(id_, None)
            self.images.pop(id_, None)
            return
        self[id_] = record
        if self._touched is not None:
            self.images[id_] = stored

    def unload(self) -> None:
        self.clear()
        self.images.clear()
        self.stale.clear()

    def decoded(self, stored: bytes | None) -> R | None:
        if stored is None:
            return None
        record: R = self.decode(stored)
        return record

    def encoded(self, id_: str) -> bytes | None:
        record = self.get(id_)
        return None if record is None else self.encode(record)


class EditLog:
    """Which records have been touched, in the tables that an undo reaches. No handler need know that it is kept."""

    def __init__(self) -> None:
        self.touched: dict[tuple[str, str], Table[Any]] = {}
        self._derived: dict[tuple[str, str], Table[Any]] = {}

    def touch_derived(self, table: Table[Any], id_: str) -> None:
        """For a change that an undo works out again. The record is then encoded once a batch, not once an event."""
        self._derived[table.name, id_] = table

    def end_batch(self) -> None:
        for (_, id_), table in self._derived.items():
            table.touch(id_)
        self._derived.clear()

    def take(self) -> list[Edit]:
        """What has changed since this was last called."""
        edits = []
        for (name, id_), table in self.touched.items():
            record = table.get(id_)
            if record is None:
                before = table.images.pop(id_, None)
                after = None
            else:
                before = table.images.get(id_)
                after = table.images[id_] = table.encode(record)
            if after != before:
                edits.append(Edit(name, id_, before, after))
        self.touched.clear()
        return edits
