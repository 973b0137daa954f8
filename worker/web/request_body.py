"""From a request's body to checked events."""

import re
from collections.abc import Mapping
from typing import Annotated
from urllib.parse import unquote_to_bytes

from fastapi import Depends, Request
from pydantic_core import to_json

from shared import limits
from shared.errors import BadInput, Fault, TooLarge, quoted
from shared.events import Event, parse_event, parse_json


async def body_of(request: Request) -> bytes:
    return await _body(
        request, limits.REQUEST_BYTES, "the request is past the limit of 8 MiB; send fewer events at a time"
    )


async def upload_of(request: Request) -> bytes:
    return await _body(request, limits.UPLOAD_BYTES, "the files are past the limit of 24 MB; zip them, or export less")


async def _body(request: Request, most: int, refusal: str) -> bytes:
    too_large = TooLarge(refusal)
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most:
            raise too_large
    return bytes(body)


def _events_sent(request: Request, body: Annotated[bytes, Depends(body_of)]) -> list[Event]:
    return events_in(body, request.headers)


Events = Annotated[list[Event], Depends(_events_sent)]


def events_in(body: bytes, headers: Mapping[str, str]) -> list[Event]:
    """One event or an array of them. If any is bad, the error names the bad fields in all of them."""
    is_structured = headers.get("content-type", "").lower().startswith("application/cloudevents")
    if "ce-specversion" in headers and not is_structured:
        attributes = {name[3:]: _attribute(name, value) for name, value in headers.items() if name.startswith("ce-")}
        return [parse_event(to_json(attributes | {"data": parse_json(body or b"{}")}))]
    document = parse_json(body)
    if not isinstance(document, list):
        return [parse_event(to_json(document))]
    if len(document) > limits.REQUEST_EVENTS:
        raise TooLarge(
            f"{len(document):,} events are past the limit of {limits.REQUEST_EVENTS:,} in a request;"
            " send fewer at a time"
        )
    events = []
    faults = []
    for i, item in enumerate(document):
        try:
            events.append(parse_event(to_json(item)))
        except TooLarge as error:
            raise TooLarge(Fault(f"[{i}]", str(error))) from None
        except BadInput as error:
            faults += [Fault(f"[{i}].{fault.field}".rstrip("."), fault.message) for fault in error.faults]
            if len(faults) >= limits.FAULTS:
                break
    if faults:
        raise BadInput(*faults)
    return events


def _attribute(header: str, value: str) -> str:
    """Replacing what is not UTF-8 would make two different ids the same, and one of their events a duplicate."""
    if len(value) > 1 and value[0] == value[-1] == '"':  # HTTP's quoted string, which CloudEvents asks us to accept
        value = re.sub(r"\\(.)", r"\1", value[1:-1])
    try:
        return unquote_to_bytes(value.encode("latin-1")).decode()
    except UnicodeError:
        raise BadInput(Fault(header, f"should be percent-encoded UTF-8, not {quoted(value)}")) from None
