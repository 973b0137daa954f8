"""An export is JSON Lines: a header, a [part, item] for each item, and a trailer with a checksum of all before it.

Redis's own DUMP does not cross versions.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from typing import Any

from shared.errors import BadInput
from worker.store.formats.upgrading import FORMAT
from worker.store.redis.keys import LASTING

TOKENS = "tokens"
Item = tuple[str, Any]


def lines_of(team: str, items: Iterable[Item]) -> Iterator[str]:
    checksum = hashlib.sha256()
    header = json.dumps({"evenhand_export": FORMAT, "team": team})
    checksum.update(header.encode())
    yield header
    for part, item in items:
        line = json.dumps([part, _converted(item)])
        checksum.update(line.encode())
        yield line
    yield json.dumps({"sha256": checksum.hexdigest()})


def items_in(lines: Iterable[str]) -> Iterator[Item]:
    """Damage may show only at the end, so nothing read can be trusted until this has run out."""
    numbered = ((number, line.strip()) for number, line in enumerate(lines, start=1) if line.strip())
    _, first = next(numbered, (1, ""))
    header = _header(first)
    checksum = hashlib.sha256(first.encode())
    count = 0
    for number, line in numbered:
        match _parsed(line):
            case [str(part), item] if part in LASTING or part == TOKENS:
                checksum.update(line.encode())
                count += 1
                yield part, _converted(item)
            case {"sha256": expected} if next(numbered, None) is None:
                if expected != checksum.hexdigest():
                    raise damaged("its checksum does not match")
                return
            case _:
                raise damaged(f"line {number:,} cannot be read")
    # Format 1 has a count of lines in place of a checksum.
    if header["evenhand_export"] > 1 or count != header.get("lines"):
        raise damaged(f"it stops after {count + 1:,} lines")


def team_in(lines: Iterable[str]) -> str:
    """The name that it was exported under."""
    return str(_header(next((line for line in lines if line.strip()), "")).get("team", ""))


def damaged(why: str) -> BadInput:
    return BadInput(f"the export is cut short or damaged: {why}. Nothing was written; copy or export it again")


def _header(line: str) -> dict[str, Any]:
    header = _parsed(line)
    if not isinstance(header, dict) or not isinstance(header.get("evenhand_export"), int):
        raise BadInput("this is not an export, or its first line is damaged; make one with `evenhand export`")
    if header["evenhand_export"] > FORMAT:
        raise BadInput(f"the export is in format {header['evenhand_export']}, newer than {FORMAT}; upgrade Evenhand")
    return header


def _parsed(line: str) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


def _converted(item: Any) -> Any:
    """Bytes to text and back. Latin-1 maps every byte, and rejected events need not be UTF-8."""
    match item:
        case bytes():
            return item.decode("latin-1")
        case str():
            return item.encode("latin-1", errors="replace")
        case dict():
            return {_converted(key): _converted(value) for key, value in item.items()}
        case list() | tuple():
            return [_converted(part) for part in item]
    return item
