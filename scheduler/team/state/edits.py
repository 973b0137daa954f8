"""What an event changed. It is kept for as long as the event can be undone."""

import msgspec

from shared.units import HOUR

UNDO_WITHIN = HOUR
EventName = tuple[str, str]  # a source, with an event's id or its `undoid`


class Edit(msgspec.Struct, array_like=True, gc=False):
    """One record in its stored form, or None where there was none."""

    table: str
    id: str
    before: bytes | None
    after: bytes | None


class Effect(msgspec.Struct, array_like=True, gc=False):
    source: str
    id: str
    undo_id: str | None
    sender: str | None
    at: float  # when it was applied, by the team's clock
    edits: list[Edit]  # none if there was too much to keep
    assignees: dict[str, str]  # whose queue each of its tasks was in
