"""A process-mining log in XES (IEEE 1849), as the table that its tools would export."""

import codecs
import io
from collections.abc import Iterator
from xml.etree import ElementTree

from shared.errors import BadInput
from worker.files.caps import allow_seconds
from worker.files.tables.text import Source

_EVENT_KEYS = ("concept:name", "org:resource", "lifecycle:transition", "time:timestamp")
_SECONDS_A_BYTE = 3e-7  # several times what it takes


def xes_rows(source: Source) -> Iterator[list[str]]:
    yield ["case:concept:name", *_EVENT_KEYS]
    allow_seconds(_SECONDS_A_BYTE * len(source.content))
    # An editor that saves it as UTF-16 leaves its declaration saying UTF-8.
    is_wide = source.content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    file = io.StringIO(source.text(None)) if is_wide else io.BytesIO(source.content)
    try:
        traces = (found for _, found in ElementTree.iterparse(file) if _is(found, "trace"))
        for case, trace in enumerate(traces):
            for event in trace:
                if _is(event, "event"):
                    values = {"lifecycle:transition": "complete"} | {a.get("key"): a.get("value", "") for a in event}
                    yield [str(case), *(values.get(key, "") for key in _EVENT_KEYS)]
            trace.clear()
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise BadInput(f"{source.path}: is not valid XES ({error}); export it again") from None


def _is(element: ElementTree.Element, tag: str) -> bool:
    return element.tag.rpartition("}")[2] == tag
