"""What is to be sent for one row, and what is then to be remembered of it."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic_core import to_json, to_jsonable_python

from shared.events import parse_event
from shared.sheets import FILE_SOURCE, Cells, Known, LastSheet

What = Literal["new", "changed", "reopened", "closed", "missing", "finished_here", "unchanged"]


@dataclass(slots=True)
class RowChange:
    key: str  # the row's, in the kept sheet
    label: str
    what: What
    row: Cells | None  # None forgets it
    events: list[bytes] = field(default_factory=list)


@dataclass
class SheetSync:
    """The last sheet from one source, and the team as it is."""

    source: str
    last: LastSheet
    known: Known
    close_missing: bool
    undo_id: str

    def event(self, kind: str, data: dict[str, Any], identity: object = None) -> bytes:
        """The same change to the same last sheet has the same id, so a send that was cut short can be repeated."""
        return event(kind, data, identity or [self.source, self.last.version, kind, data], self.undo_id)


def event(kind: str, data: dict[str, Any], identity: object = None, undo_id: str = "") -> bytes:
    text = json.dumps([kind, data] if identity is None else identity, sort_keys=True, default=str)
    envelope = {"specversion": "1.0", "id": hashlib.sha256(text.encode()).hexdigest()[:32], "source": FILE_SOURCE}
    if undo_id:
        envelope["undoid"] = undo_id
    return parse_event(to_json(envelope | {"type": f"evenhand.{kind}", "data": data})).raw


def cells_of(values: dict[str, Any]) -> Cells:
    """As they are kept, with each entry of a map a cell of its own."""
    cells: Cells = {}
    for name, value in to_jsonable_python(values).items():
        cells |= {f"{name}.{key}": entry for key, entry in value.items()} if isinstance(value, dict) else {name: value}
    return cells


def nested(cells: Cells) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in cells.items():
        outer, dot, key = name.partition(".")
        if dot:
            values.setdefault(outer, {})[key] = value
        else:
            values[name] = value
    return values


def differing(cells: Cells, last: Cells) -> Cells:
    """A cell that is None is empty, which is no news unless it was not."""
    return {name: value for name, value in cells.items() if value != last.get(name)}
