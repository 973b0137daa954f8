"""JSON and JSON Lines files."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from shared import limits
from shared.errors import BadInput, Fault, M, validated
from shared.events import parse_event
from worker.files.caps import allow_seconds
from worker.files.tables.text import Source, capped_for, read_source

_SPACE = re.compile(r"[\s\ufeff\x1a]*")
_SECONDS_A_CHARACTER = 2e-6  # to parse and check it, with a wide margin


def read_document(path: Path, model: type[M]) -> M:
    return document_in(read_source(path), model)


def document_in(source: Source, model: type[M]) -> M:
    path = source.path
    with capped_for(source):
        documents = list(documents_in(source))
        if len(documents) != 1:
            raise BadInput(f"{path}: holds {len(documents)} JSON documents; give a file with one")
        try:
            return validated(model, documents[0][1])
        except BadInput as error:
            raise BadInput(*_placed(str(path), error)) from None


def events_in(source: Source) -> list[bytes]:
    """Every event in a file of JSON Lines, or of one event or array. One bad event refuses the file."""
    with capped_for(source):
        return _events_in(source)


def _events_in(source: Source) -> list[bytes]:
    path = source.path
    events = []
    faults = []
    for line, document in documents_in(source):
        for i, item in enumerate(document if isinstance(document, list) else [document]):
            try:
                events.append(parse_event(_compact(item)).raw)
            except BadInput as error:
                faults += _placed(f"{path}, " + (f"event {i + 1}" if item is not document else f"line {line}"), error)
                if len(faults) >= limits.FAULTS:
                    raise BadInput(*faults) from None
    if faults:
        raise BadInput(*faults)
    return events


def _compact(item: object) -> bytes:
    try:
        return to_json(item)
    except ValueError as error:
        raise BadInput(f"is not valid JSON ({error}); put that right") from None


def _placed(place: str, error: BadInput) -> list[Fault]:
    return [Fault(f"{place}: {fault.field}".removesuffix(": "), fault.message) for fault in error.faults]


def documents_in(source: Source) -> Iterator[tuple[int, Any]]:
    """Each JSON value, with the line that it starts on."""
    path = source.path
    text = source.text(None)
    allow_seconds(_SECONDS_A_CHARACTER * len(text))
    decoder = json.JSONDecoder()
    line = 1
    previous = 0
    end = 0
    while (space := _SPACE.match(text, end)) and (start := space.end()) < len(text):
        line = line + text.count("\n", previous, start)
        previous = start
        try:
            document, end = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            raise BadInput(
                f"{path}, line {error.lineno}, column {error.colno}: is not valid JSON ({error.msg}); put that right"
            ) from None
        except (RecursionError, ValueError):
            raise BadInput(
                f"{path}, line {line}: is nested too deeply or has an endless number; check the file"
            ) from None
        yield line, document
