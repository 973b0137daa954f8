"""Records to and from their stored form, which is JSON."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import msgspec
from pydantic import TypeAdapter


class Codec(NamedTuple):
    encode: Callable[[Any], bytes]
    decode: Callable[[bytes], Any]


@cache
def codec_for(record_type: Any) -> Codec:
    if isinstance(record_type, type) and issubclass(record_type, msgspec.Struct):
        return Codec(msgspec.json.Encoder().encode, msgspec.json.Decoder(record_type).decode)
    adapter = TypeAdapter(record_type)
    return Codec(adapter.serializer.to_json, adapter.validator.validate_json)


def encode(record_type: Any, record: object) -> bytes:
    return codec_for(record_type).encode(record)


def decode(record_type: Any, stored: bytes) -> Any:
    return codec_for(record_type).decode(stored)
