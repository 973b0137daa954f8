"""The one place where a file's bytes are read and turned into text."""

import codecs
import sys
from pathlib import Path

from shared import limits
from shared.errors import BadInput, TooLarge

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """The contents of a file, or of standard input for `-`."""
    try:
        if str(path) == "-":
            content = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
        elif path.stat().st_size > limits.FILE_BYTES:
            raise too_large(path)
        else:
            with path.open("rb") as file:
                content = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise BadInput(f"{path}: cannot be read ({error.strerror}); check the path") from None
    if len(content) > limits.FILE_BYTES:
        raise too_large(path)
    return content


def too_large(path: Path) -> TooLarge:
    return TooLarge(f"{path}: is past the limit of 500 MB once unpacked; split it")


def unicode_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:200]
    if start.count(0) > len(start) // 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8-sig"


def read_text(path: Path) -> str:
    content = read_bytes(path)
    try:
        return content.decode(unicode_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise BadInput(f"{path}, line {line}: is not UTF-8 or UTF-16 text; save it as UTF-8") from None
