"""Ending a search that does not return.

Compiled code holds the interpreter and ignores Python's signals, so the kernel ends the whole process, and the
supervisor starts another.
"""

import mmap
import signal
import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager

from shared import limits

_NOTE = struct.Struct("d65p")  # when the search will be ended, and its team
_RENEW_EVERY = 0.2


class SearchWatchdog:
    """One for each search process. It is made before the fork, so that a replacement can read what it noted."""

    def __init__(self) -> None:
        self._note = mmap.mmap(-1, _NOTE.size)
        self._team = ""
        self._quiet = 0.0
        self._renew_at = 0.0
        self._renew_until = 0.0

    @contextmanager
    def watching(self, team: str, seconds: float, tasks: int) -> Iterator[None]:
        """A search may go only so long without reading `stopwatch`, and after `seconds` reading it does not help."""
        self._team = team
        self._quiet = limits.STUCK_SECONDS + limits.STUCK_SECONDS_A_TASK * tasks
        self._renew_until = time.perf_counter() + seconds
        self._renew()
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
            self._renew_until = 0.0
            self.forget()

    def stopwatch(self) -> float:
        now = time.perf_counter()
        if self._renew_at <= now < self._renew_until:
            self._renew()
        return now

    def stuck_team(self) -> str | None:
        """Whose search ended the last process in this one's place. One that was killed sooner was not stuck."""
        ends, team = _NOTE.unpack_from(self._note)
        if team and time.monotonic() >= ends:
            return str(team.decode())
        return None

    def forget(self) -> None:
        _NOTE.pack_into(self._note, 0, 0.0, b"")

    def _renew(self) -> None:
        self._renew_at = time.perf_counter() + _RENEW_EVERY
        _NOTE.pack_into(self._note, 0, time.monotonic() + self._quiet, self._team.encode())
        # It counts the processor's time, so a busy machine ends no search. Its signal is left to kill.
        signal.setitimer(signal.ITIMER_PROF, self._quiet)
