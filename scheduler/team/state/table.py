"""Records by id that remember what changed, so that only that is saved and recomputed, and it can be undone."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar

from scheduler.team.state.codec import Codec, codec_for
from scheduler.team.state.edits import Edit

R = TypeVar("R")


class Table(dict[str, R], Generic[R]):
    """Change it through `put` and `drop`, and call `touch` after changing a record in place."""

    def __init__(self, name: str, record_type: object, edit_log: "EditLog | None" = None) -> None:
        self.name = name
        self.record_type = record_type
        self.unsaved: set[str] = set()  # ids that the next commit must write
        self.stale: set[str] = set()  # ids that the mirror has yet to catch up with
        self.images: dict[str, bytes] = {}  # each record in its stored form, as it was before the event being applied
        self.on_replace: Callable[[str, R | None, R | None], None] | None = None
        self._edit_log = edit_log

    def touch(self, id_: str) -> None:
        self.unsaved.add(id_)
        self.stale.add(id_)
        if self._edit_log:
            self._edit_log.touched[self.name, id_] = self

    def put(self, id_: str, record: R) -> None:
        self._replace(id_, record)
        self.touch(id_)

    def drop(self, id_: str) -> None:
        if id_ in self:
            self._replace(id_, None)
            self.touch(id_)

    def put_or_drop(self, id_: str, record: R | None) -> None:
        if record is None:
            self.drop(id_)
        else:
            self.put(id_, record)

    def restore(self, id_: str, stored: bytes | None) -> None:
        """Take in a change that is saved already."""
        self._replace(id_, self.decoded(stored))
        self.stale.add(id_)
        if stored is None:
            self.images.pop(id_, None)
        elif self._edit_log:
            self.images[id_] = stored

    def unload(self) -> None:
        self.clear()
        self.images.clear()
        self.stale.clear()

    def decoded(self, stored: bytes | None) -> R | None:
        if stored is None:
            return None
        record: R = self.codec.decode(stored)
        return record

    def encoded(self, id_: str) -> bytes | None:
        record = self.get(id_)
        return None if record is None else self.codec.encode(record)

    def to_store(self, id_: str) -> bytes:
        """Once the edit log has been taken, a record that it covers need not be encoded again."""
        return self.images.get(id_) or self.codec.encode(self[id_])

    @cached_property
    def codec(self) -> Codec:
        return codec_for(self.record_type)

    def _replace(self, id_: str, record: R | None) -> None:
        if self.on_replace:
            self.on_replace(id_, self.get(id_), record)
        if record is None:
            self.pop(id_, None)
        else:
            self[id_] = record


class EditLog:
    """Which records have been touched, in the tables that an undo reaches. No handler need know that it is kept."""

    def __init__(self) -> None:
        self.touched: dict[tuple[str, str], Table[Any]] = {}

    def take(self) -> list[Edit]:
        """What has changed since this was last called."""
        edits = []
        for (name, id_), table in self.touched.items():
            before = table.images.pop(id_, None)
            after = None
            if id_ in table:
                after = table.images[id_] = table.codec.encode(table[id_])
            if after != before:
                edits.append(Edit(name, id_, before, after))
        self.touched = {}
        return edits
