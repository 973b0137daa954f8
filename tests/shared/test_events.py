"""An event means the same whichever way it is read."""

import json
import random

import pytest

from shared import events
from shared.errors import BadInput
from tests.support.builders import arrived, configured, event, progressed, shift

USUAL = [
    configured(),
    shift("a", (0, 8)),
    arrived("x", priority=1, scores={"risk": 0.1}, due="2026-03-02T17:00:00+01:00") | {"undoid": "file"},
    progressed("x", "a", 0.5) | {"subject": "x", "datacontenttype": "application/json"},
    event("task.completed", None, id="x", spent_seconds=60),
    event("plan.requested", None),
]
# As JSON text, since some cannot be made from a Python value.
ODD_VALUES = [
    *b'null true 0 -0 1 1.0 7e-1 1e999 1e-999 NaN 18446744073709551616 [] {} "" "1.0" "\\u0000" "\\ud800"'.split(),
    *b'"\xff" "\t" "2026-03-02" "2026-03-02T09:00" "2026-03-02t09:00z" "2026-03-02T09:00:60Z"'.split(b" "),
    *b'"1969-12-31T23:59:59Z" "1970-01-01T00:00:00+14:00" "9000-01-01T00:00:00Z" "0001-01-01T00:00:00+01:00"'.split(),
    *(b'"%b"' % ("é" * length).encode() for length in (256, 257, 2048, 2049, 40_000)),
    *(b"[" * depth + b"]" * depth for depth in (300, 20_000)),
    b"9" * 400,
]


def assert_read_alike(raw):
    """Returns whether it was read the quick way."""
    quickly = events._usual_event(raw, 1.0)
    if quickly is None:
        return False
    thoroughly = events._any_event(raw, 1.0)
    assert quickly == thoroughly, raw
    assert quickly.stated_data() == thoroughly.stated_data(), raw
    return True


def with_each_odd_value(document):
    for name in (*events.Envelope.model_fields, "subject", "extension", "data_base64"):
        yield from _filled_in(document | {name: "HOLE"})
    for value in ODD_VALUES:  # under a name that is then given again
        yield b'{"data": {"id": %b}, %b' % (value, json.dumps(document).encode()[1:])
    for name in events.PAYLOADS[document["type"]].model_fields:
        yield from _filled_in(document | {"data": document["data"] | {name: "HOLE"}})


def _filled_in(document):
    raw = json.dumps(document).encode()
    for value in ODD_VALUES:
        yield raw.replace(b'"HOLE"', value)


@pytest.mark.parametrize("document", USUAL, ids=lambda document: document["type"])
def test_the_quick_reading_takes_usual_events_and_nothing_that_the_thorough_one_would_not(document):
    raw = json.dumps(document).encode()
    assert assert_read_alike(raw)
    for odd in with_each_odd_value(document):
        assert_read_alike(odd)
    dice = random.Random(0)
    for _ in range(1000):
        damaged = bytearray(raw)
        damaged[dice.randrange(len(raw))] = dice.choice(b'\0\n\x80 ",-.019:E\\]e}')
        assert_read_alike(bytes(damaged))


def test_an_unusual_event_is_still_taken_and_a_bad_one_is_told_why():
    unusual = json.dumps(arrived("x") | {"id": 7, "traceparent": "00"}).encode()
    assert events.parse_event(unusual).id == "7"
    with pytest.raises(BadInput, match=r"data\.priority: should be greater than or equal to 1, not 0"):
        events.parse_event(json.dumps(arrived("x", priority=0)).encode())
