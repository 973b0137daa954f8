"""The one place where a file's bytes are read, unpacked and turned into text."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

from shared import limits
from shared.errors import BadInput, TooLarge, quoted
from worker.files.caps import allow_seconds, capped, in_own_process

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKINGS: dict[bytes, Callable[[IO[bytes]], Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open, b"BZh": bz2.open}
_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_UNPACKING_ERRORS = (OSError, EOFError, RuntimeError, ValueError, lzma.LZMAError, zlib.error, zipfile.BadZipFile)
_LONGEST_PACKED_LINE = 64 * limits.MIB
_SECONDS_A_BYTE = 2e-7  # to unpack or decode it, with a wide margin
_ENOUGH_TO_DETECT = 300
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "cp936", "cp949"]


@dataclass
class Source:
    """A file's unpacked contents."""

    path: Path
    content: bytes
    packed_size: int | None = None

    @property
    def size(self) -> int:
        """As it was given."""
        return self.packed_size or len(self.content)

    def check_lines(self, count: int) -> None:
        """Rows that differ do not pack into less than a byte each."""
        if count > max(limits.UNPACKED_LINES, self.size):
            raise TooLarge(
                f"{self.path}: has {count:,} rows in {self.size:,} bytes, which is past the limit for a packed file;"
                " if that is right, give it as plain CSV"
            )

    @property
    def is_workbook(self) -> bool:
        return self.content.startswith((_ZIP, _OLD_EXCEL))

    @property
    def is_json(self) -> bool:
        if {".json", ".jsonl", ".ndjson"} & set(self.path.suffixes):
            return True
        text = self._opening
        return not self.is_workbook and (not text or bool(re.match(r'\{|\[\s*[\[\]{"]|\[\s*$', text)))

    @property
    def is_calendar(self) -> bool:
        return self._opening.upper().startswith("BEGIN:VCALENDAR")

    @property
    def is_markup(self) -> bool:
        return bool(re.match(r"<(\?xml|!|html|table|log\b)", self._opening, re.IGNORECASE))

    @property
    def is_xes(self) -> bool:
        return self.is_markup and bool(re.search(r"<log[\s>]", self._opening))

    @property
    def _opening(self) -> str:
        start = self.content[:4096]
        return start.decode(_unicode_encoding(start), errors="ignore").lstrip("\ufeff \t\r\n")

    def text(self, encoding: str | None, notify: Callable[[str], None] | None = None) -> str:
        """With `notify`, a file that is not Unicode is read in the likeliest Windows code page, and that is said."""
        found = _unicode_encoding(self.content)
        with suppress(UnicodeDecodeError):
            return self.content.decode(found)  # even with an encoding given, which may be meant for another file
        if notify and not encoding and found == "utf-8-sig" and (encoding := _code_page(self.content)):
            notify(f"{self.path} is not UTF-8, and is read as {encoding}. If names look wrong, give --encoding.")
        try:
            return self.content.decode(encoding or found)
        except UnicodeDecodeError as error:
            remedy = "save it as UTF-8" + ", or give --encoding" * bool(notify)
            line = self.content.count(b"\n", 0, error.start) + 1
            raise BadInput(f"{self.path}, line {line}: is not {encoding or 'UTF-8 or UTF-16'} text; {remedy}") from None
        except LookupError:
            raise BadInput(f"--encoding: {quoted(encoding)} is unknown; use a name such as cp1252") from None


@contextmanager
def capped_for(*sources: Source) -> Iterator[None]:
    """The caps under which these are read, unless some are in force already."""
    held = sum(len(source.content) for source in sources)
    memory = max(limits.READING_BYTES, sum(map(_memory_for, sources))) - held
    with capped(", ".join(str(source.path) for source in sources), memory):
        allow_seconds(_SECONDS_A_BYTE * held)
        yield


def _memory_for(source: Source) -> int:
    if source.packed_size or source.is_workbook:
        return limits.READING_RATIO_PACKED * source.size
    return limits.READING_RATIO * source.size


def read_source(path: Path) -> Source:
    """A file, or standard input for `-`."""
    try:
        if str(path) == "-":
            content = _bounded(path, sys.stdin.buffer)
        elif path.stat().st_size > limits.FILE_BYTES:
            raise _too_large(path, limits.FILE_BYTES)
        else:
            with path.open("rb") as file:
                content = _bounded(path, file)
    except OSError as error:
        raise BadInput(f"{path}: cannot be read ({error.strerror}); check the path") from None
    return source_of(path, content)


def source_of(path: Path, content: bytes) -> Source:
    try:
        unpacked = _unzipped(path, _unpacked(path, content), _most_from(len(content)))
    except BadInput:
        raise
    except _UNPACKING_ERRORS as error:
        raise _cannot_unpack(path, error) from None
    return Source(path, unpacked, None if unpacked is content else len(content))


@contextmanager
def rereadable_lines(path: Path) -> Iterator[Callable[[], Iterator[str]]]:
    """For a file of any size that must be read twice. Standard input and pipes are first copied to disk."""
    with ExitStack() as stack:
        try:
            file: IO[bytes] = sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))
            if not file.seekable():
                copy = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(file, copy)
                file = copy
        except OSError as error:
            raise BadInput(f"{path}: cannot be read ({error.strerror}); check the path") from None
        yield partial(_lines, path, file)


def _lines(path: Path, file: IO[bytes]) -> Iterator[str]:
    try:
        file.seek(0)
        unpacked = _opened(path, file)
        start = unpacked.read(_ENOUGH_TO_DETECT)
        unpacked.seek(0)
        text = io.TextIOWrapper(unpacked, _unicode_encoding(start), errors="replace")
        try:
            while line := text.readline(-1 if unpacked is file else _LONGEST_PACKED_LINE):
                if unpacked is not file and len(line) == _LONGEST_PACKED_LINE:
                    raise TooLarge(f"{path}: has a line past the limit of 64 MiB for a packed file; unpack it yourself")
                yield line
        finally:
            if not file.closed:
                text.detach()  # or it would close the file behind it
    except BadInput:
        raise
    except _UNPACKING_ERRORS as error:
        raise _cannot_unpack(path, error) from None


def _opened(path: Path, file: IO[bytes]) -> Any:
    start = file.read(_ENOUGH_TO_DETECT)
    file.seek(0)
    if start.startswith(_ZIP):
        archive = zipfile.ZipFile(file)
        return archive.open(_only_member(path, _members(archive)))
    return next((unpack(file) for mark, unpack in _PACKINGS.items() if start.startswith(mark)), file)


def _members(archive: zipfile.ZipFile) -> list[str]:
    return [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]


def _only_member(path: Path, names: list[str], may_be_unpacked: bool = True) -> str:
    if len(names) != 1 or not may_be_unpacked:
        raise BadInput(f"{path}: holds {quoted(names)}; unpack the one you mean")
    return names[0]


def _cannot_unpack(path: Path, error: Exception) -> BadInput:
    return BadInput(f"{path}: cannot be unpacked ({error}); copy it again, or unpack it yourself")


def _most_from(packed: int) -> int:
    return min(max(limits.UNPACKED_BYTES, limits.UNPACKED_RATIO * packed), limits.FILE_BYTES)


def _unpacked(path: Path, content: bytes) -> bytes:
    """It is held to what has been read of it so far, so a bomb is refused at its start."""
    packed = io.BytesIO(content)
    for mark, unpack in _PACKINGS.items():
        if content.startswith(mark):
            with unpack(packed) as file:
                return _bounded(path, file, lambda: _most_from(packed.tell()))
    return content


def _unzipped(path: Path, content: bytes, most: int, may_nest: bool = True) -> bytes:
    if not content.startswith(_ZIP):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > most:
            raise _too_large(path, most)
        names = _members(archive)
        if {"[Content_Types].xml", "mimetype"} & set(names):
            return content
        member = archive.getinfo(_only_member(path, names, may_nest))
        with archive.open(member) as file:
            if member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                inner = _bounded(path, file)
            else:
                # With any other method, zipfile unpacks all that it reads, whatever size was declared or asked for.
                inner = in_own_process(path, partial(_bounded, path, file))
    return _unzipped(path, inner, most, may_nest=False)


def _bounded(path: Path, file: IO[bytes], most: Callable[[], int] = lambda: limits.FILE_BYTES) -> bytes:
    content = io.BytesIO()  # which gives up its bytes without copying them
    while chunk := file.read(limits.MIB):
        allow_seconds(_SECONDS_A_BYTE * content.write(chunk))
        if content.tell() > most():
            raise _too_large(path, most())
    return content.getvalue()


def _too_large(path: Path, most: int) -> TooLarge:
    if most < limits.FILE_BYTES:
        return TooLarge(
            f"{path}: is past the limit of {limits.UNPACKED_RATIO} times its size once unpacked;"
            " if that is right, give it as plain CSV"
        )
    return TooLarge(f"{path}: is past the limit of 500 MB once unpacked; split it")


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:200]
    if start.count(0) > len(start) // 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8-sig"


def _code_page(content: bytes) -> str | None:
    """None when there is too little to tell by, or the file is UTF-8 with a damaged byte."""
    from charset_normalizer import from_bytes

    words = re.findall(rb"(?<![A-Za-z\x80-\xff])[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", content[: 4 * limits.MIB])
    sample = b" ".join(list(dict.fromkeys(words))[:2000])
    high = [byte for byte in sample if byte >= 0x80]
    if len(re.findall(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]", sample)) * 4 > len(high):
        return None
    if 2 * len(high) <= len(sample.replace(b" ", b"")) or len(high) < 4:
        # In Central European text, cp1252 shows signs such as ³ and ¹ inside words.
        western = sample.decode("cp1252", errors="replace")
        return "cp1250" if re.search(r"[A-Za-z][£¥³¹¿¯¾¼]|[£³][A-Za-z]|\ufffd", western) else "cp1252"
    if len(high) >= _ENOUGH_TO_DETECT:
        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        return best.encoding if best else None
    is_cyrillic = re.fullmatch(r"[А-ЯЁ]?[а-яё]+( [А-ЯЁ]?[а-яё]+)*", sample.decode("cp1251", errors="replace"))  # noqa: RUF001
    return "cp1251" if is_cyrillic else None
