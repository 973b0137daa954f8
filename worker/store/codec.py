"""Records to and from their stored form, which is JSON."""

import hashlib
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from shared.events import Event

FORMAT = 2  # migration.py reads the earlier ones


@cache
def _adapter(record_type: Any) -> TypeAdapter[Any]:
    return TypeAdapter(record_type)


def encode(record_type: Any, record: object) -> bytes:
    return _adapter(record_type).serializer.to_json(record)


def decode(record_type: Any, stored: bytes) -> Any:
    return _adapter(record_type).validator.validate_json(stored)


def digest(event: Event) -> bytes:
    return hashlib.blake2b(f"{len(event.source)}:{event.source}{event.id}".encode(), digest_size=16).digest()
