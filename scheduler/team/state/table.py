"""Records by id that remember what changed, so that only that is saved and recomputed."""

from collections.abc import Callable
from typing import Generic, TypeVar

R = TypeVar("R")


class Table(dict[str, R], Generic[R]):
    """Change it through `put` and `drop`, and call `touch` after changing a record in place."""

    def __init__(self, record_type: object) -> None:
        self.record_type = record_type
        self.unsaved: set[str] = set()  # ids that the next commit must write
        self.stale: set[str] = set()  # ids that the mirror has yet to catch up with
        self.on_replace: Callable[[str, R | None, R | None], None] | None = None

    def touch(self, id_: str) -> None:
        self.unsaved.add(id_)
        self.stale.add(id_)

    def put(self, id_: str, record: R) -> None:
        self.restore(id_, record)
        self.unsaved.add(id_)

    def drop(self, id_: str) -> None:
        if id_ in self:
            self.restore(id_, None)
            self.unsaved.add(id_)

    def put_or_drop(self, id_: str, record: R | None) -> None:
        if record is None:
            self.drop(id_)
        else:
            self.put(id_, record)

    def restore(self, id_: str, record: R | None) -> None:
        """Take in a change that is saved already."""
        if self.on_replace:
            self.on_replace(id_, self.get(id_), record)
        if record is None:
            self.pop(id_, None)
        else:
            self[id_] = record
        self.stale.add(id_)
