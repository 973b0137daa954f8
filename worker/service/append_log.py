"""Mending the embedded server's append-only log after a power cut.

Every write is synced before it is acknowledged, so only the very last can be damaged, and nobody was told of it. The
server drops a last write that is merely cut short, but will not start if the file ends in zeros or noise.
"""

import mmap
import os
import re
import shutil
import time
from pathlib import Path

import structlog

log = structlog.get_logger()
_ARRAY = re.compile(rb"\*(\d{1,10})\r\n")
_BULK = re.compile(rb"\$(\d{1,10})\r\n")
_ANOTHER_COMMAND = re.compile(rb"\*\d+\r\n\$\d+\r\n[A-Za-z]+\r\n")


def mend_tail(folder: Path) -> None:
    """Damage with whole commands after it is left alone: cutting there would drop acknowledged events."""
    path = _last_log(folder / "appendonlydir")
    if path is None or not path.stat().st_size:
        return
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if content[-2:] == b"\r\n":
            return
        size = len(content)
        whole, readable = _end_of_last_command(content)
        if readable == size or _ANOTHER_COMMAND.search(content, readable):
            return
    copy = folder / f"{path.name}.damaged-{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}"
    shutil.copy2(path, copy)
    os.truncate(path, whole)
    log.warning("the end of the server's log was damaged, and is cut off", bytes=size - whole, copy=str(copy))


def _last_log(folder: Path) -> Path | None:
    manifest = folder / "appendonly.aof.manifest"
    if not manifest.is_file():
        return None
    names = re.findall(r"^file (\S+) .*type i\b", manifest.read_text(errors="replace"), re.MULTILINE)
    return folder / names[-1] if names and (folder / names[-1]).is_file() else None


def _end_of_last_command(content: mmap.mmap) -> tuple[int, int]:
    """Where the last whole command ends, and how far the one after it can be read."""
    whole = 0
    while array := _ARRAY.match(content, whole):
        at = array.end()
        for _ in range(int(array[1])):
            bulk = _BULK.match(content, at)
            if bulk is None:
                return whole, at
            end = bulk.end() + int(bulk[1])
            if content[end : end + 2] != b"\r\n":
                return whole, bulk.end() if end + 2 <= len(content) else len(content)
            at = end + 2
        whole = at
    return whole, whole
