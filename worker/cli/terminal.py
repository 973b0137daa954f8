"""Writing to a terminal. Users' text is shown, never obeyed."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from typing import TypeVar

from rich.console import Console
from rich.progress import track

T = TypeVar("T")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_TIME_IN_A_REASON = re.compile(r"(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d) UTC")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def in_local_time(reason: str) -> str:
    """Reasons give times in UTC."""

    def local(match: re.Match[str]) -> str:
        return f"{datetime.fromisoformat(match[1] + 'Z').astimezone():%Y-%m-%d %H:%M:%S %Z}"

    with suppress(ValueError, OverflowError):  # a user's own text can look like a time
        return _TIME_IN_A_REASON.sub(local, reason)
    return reason


def console() -> Console:
    return Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 160)


def say(message: str) -> None:
    """Progress and errors go to standard error, leaving standard output to results."""
    print(printable(message), file=sys.stderr, flush=True)


def with_progress(items: Iterable[T], total: int, doing: str) -> Iterator[T]:
    """A bar on a terminal; elsewhere, a line at each tenth of the way."""
    if sys.stderr.isatty():
        yield from track(items, doing, total, console=Console(stderr=True), transient=True)
        return
    for count, item in enumerate(items, start=1):
        if count * 10 // total > (count - 1) * 10 // total:
            say(f"{doing}: {count} of {total}")
        yield item


def load_kernel() -> None:
    from scheduler.kernel.jit import is_cached
    from scheduler.search.warm_up import warm_up

    if not is_cached():
        say("Compiling the search kernel. This takes about a minute, and is kept for next time.")
    warm_up()
