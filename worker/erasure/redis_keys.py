"""What an erasure does with each of a team's keys. A test fails if a key is in none of these lists."""

import re
from collections.abc import Callable
from contextlib import suppress

import msgspec
import zstandard

from scheduler.team.fold import event_of
from scheduler.team.state.codec import decode
from scheduler.team.state.edits import pack_effect, unpack_effect
from scheduler.team.state.records import WaitingEvent
from shared.errors import BadInput
from shared.personal import Holds
from worker.erasure import stored_models
from worker.erasure.scrubbing import Scrubber
from worker.erasure.shapes import Shape, Text
from worker.erasure.walker import Walker
from worker.store.history.rows import TrailRow, packed_rows, stored_form
from worker.store.last_sheets import THEN
from worker.store.redis.commands import Fields

OfAField = Callable[[Walker, str, bytes], bytes | None]  # None deletes it
OfAnEntry = Callable[[Walker, Fields], Fields]
_ROSTER_ROW = re.compile(r"\w+:(?:profile|week|hours|leave):[^:]*:(.*)", re.DOTALL)


def _of_the_state(walker: Walker, field: str, stored: bytes) -> bytes | None:
    table, _, id_ = field.partition(":")
    ids_hold = stored_models.TABLE_IDS[table]
    walker.value(Text(ids_hold), id_, "id")
    after = walker.document(stored_models.TABLES[table], stored)
    if ids_hold is Holds.OWNER and id_ == walker.analyst:
        return None
    if table == "waiting" and after != stored and not _can_be_applied(after):
        return None
    return after


def _can_be_applied(waiting: bytes) -> bool:
    """A pseudonym can take a text past its limit, and an event that then cannot be read would stop every step."""
    with suppress(BadInput):
        event_of(decode(WaitingEvent, waiting))
        return True
    return False


def _of_a_finished_task(walker: Walker, _: str, stored: bytes) -> bytes:
    return walker.document(stored_models.TABLES["finished"], stored)


def _of_a_sheet(walker: Walker, field: str, stored: bytes) -> bytes | None:
    roster_row = _ROSTER_ROW.fullmatch(field)
    if not roster_row:
        return walker.document(stored_models.OTHER_SHEET_ROW, stored)
    walker.text(Holds.OWNER, roster_row[1], "id")
    after = walker.document(stored_models.ROSTER_ROW, stored)
    if roster_row[1] == walker.analyst:
        return None
    return after


def of_rows_before(walker: Walker, field: str, pair: bytes) -> bytes | None:
    rows = []
    for row in pair.split(THEN):
        after = _of_a_sheet(walker, field, row)
        if after is None:
            return None
        rows.append(after)
    return THEN.join(rows)


def _of_an_event(walker: Walker, fields: Fields) -> Fields:
    names = [name.decode(errors="surrogateescape") for name in fields]
    values = [value.decode(errors="surrogateescape") for value in fields.values()]
    after = walker.record(stored_models.EVENT_ENTRY, dict(zip(names, values, strict=True)))
    # Readers expect every field, so one that is private is emptied.
    return {own: after.get(name, "").encode(errors="surrogateescape") for own, name in zip(fields, names, strict=True)}


def _of_documents(shape: Shape) -> OfAnEntry:
    return lambda walker, fields: {name: walker.document(shape, value) for name, value in fields.items()}


def _of_the_trail(walker: Walker, fields: Fields) -> Fields:
    rows = msgspec.msgpack.decode(packed_rows(fields[b"rows"]))
    after = [walker.value(stored_models.TRAIL_ROW, row) for row in rows]
    if after == rows:
        return fields
    return fields | {b"rows": stored_form([TrailRow(*row) for row in after])}


def _of_effects(walker: Walker, fields: Fields) -> Fields:
    effects = msgspec.msgpack.decode(zstandard.decompress(fields[b"effects"]))
    after = [_of_an_effect(walker, packed) for packed in effects]
    if after == effects:
        return fields
    return fields | {b"effects": zstandard.compress(msgspec.msgpack.encode(after), level=1)}


def _of_an_effect(walker: Walker, packed: bytes) -> bytes:
    if walker.can_pass_over(packed.decode(errors="replace")):
        return packed
    before = msgspec.msgpack.decode(packed)
    ids_replaced = _ids_replaced(walker)
    after = walker.value(stored_models.EFFECT, before)
    if after == before:
        return packed
    effect = unpack_effect(msgspec.msgpack.encode(after))
    if _ids_replaced(walker) > ids_replaced:
        effect.edits = []  # undoing it would bring them back, or give work to a pseudonym
    return pack_effect(effect)


def _ids_replaced(walker: Walker) -> int:
    if isinstance(walker, Scrubber):
        return walker.ids_replaced
    return 0


# By their names in `Keys`.
HASHES: dict[str, OfAField] = {"state": _of_the_state, "finished": _of_a_finished_task, "sheets": _of_a_sheet}
STREAMS: dict[str, OfAnEntry] = {
    "effects": _of_effects,
    **dict.fromkeys(("rejected", "ignored", "set_aside", "events"), _of_an_event),
    "actions": _of_documents(stored_models.ACTION),
    "allocations": _of_documents(stored_models.REVISION),
    "record": _of_the_trail,
}
DROPPED = ("journal", "result", "lease")  # losing them costs only time
IMPERSONAL = (
    *("head", "seen", "finished_at", "marks", "retention", "counters", "webhooks"),
    *("archived", "sampled", "searching", "search_paused", "erasing"),
)
