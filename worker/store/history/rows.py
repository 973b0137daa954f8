"""A row of the audit trail. docs/archive.md says what each kind holds."""

from collections.abc import Sequence
from typing import Literal

import msgspec
import zstandard

from shared.personal import Key, Message, Nested, Plain, Private, Sender
from worker.store.redis.commands import Pipeline, Value
from worker.store.redis.keys import Keys

Kind = Literal[
    "event",
    "release",
    "undo",
    "revision",
    "assignment",
    "completion",
    "life",
    "fund day",
    "attendance",
    "forecast",
    "access",
    "gap",
    "break",
    "accepted",
    "erasure",
]


class TrailRow(msgspec.Struct, array_like=True, omit_defaults=True, gc=False):
    kind: Kind
    time: float  # by the team's clock
    task: Key[str] | None  # whose history it is part of
    body: Nested[bytes]  # JSON, unless it is an event that could not be read
    type: Plain[str] | None = None
    sender: Sender[str] | None = None
    outcome: Plain[str] | None = None
    reason: Private[Message[str]] | None = None
    began: float | None = None  # for a fact that spans time


_pack = msgspec.msgpack.Encoder().encode
unpacked = msgspec.msgpack.Decoder(list[TrailRow]).decode
_WORTH_COMPRESSING = 32_768  # bytes. A backlog's rows are half of what Redis must write, and shrink tenfold.


def stored_form(rows: Sequence[TrailRow]) -> bytes:
    packed = _pack(rows)
    return packed if len(packed) < _WORTH_COMPRESSING else zstandard.compress(packed, level=1)


def packed_rows(stored: bytes) -> bytes:
    return zstandard.decompress(stored) if stored.startswith(zstandard.FRAME_HEADER) else stored


def add_rows(
    pipe: Pipeline, keys: Keys, rows: Sequence[TrailRow], wall: float, cursors: tuple[str, str] | None = None
) -> None:
    if rows:
        fields: dict[str, Value] = {"from": cursors[0], "to": cursors[1]} if cursors else {}
        pipe.xadd(keys.record, fields | {"at": wall, "rows": stored_form(rows)})
