"""The archive as a request reads it: there is an answer or a refusal within a few seconds, whatever is wrong."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from sqlalchemy import Connection

from shared.errors import Unavailable
from worker.archive.database import Archive
from worker.archive.time_limits import FOR_REPORTS

T = TypeVar("T")
_THREADS = 3
_SLOW = 0.9  # seconds
_LEFT_ALONE = 5.0  # after it was slow to fail, so that the requests in a queue do not each wait in turn


class PromptArchive:
    def __init__(self, address: str) -> None:
        self._archive = Archive(address, FOR_REPORTS)
        # Limits on each call do not bound their sum, nor looking up a host, nor a disk that hangs.
        self._threads = ThreadPoolExecutor(_THREADS)
        self._ask_again_at = 0.0

    def close(self) -> None:
        self._threads.shutdown(wait=False)
        self._archive.close()

    def ask(self, query: Callable[[Connection], T]) -> T:
        began = time.monotonic()
        if began < self._ask_again_at:
            raise Unavailable(f"the archive at {self._archive.shown} did not answer just now")
        answer = self._threads.submit(self._run, query)
        try:
            return answer.result(FOR_REPORTS.call)
        except TimeoutError:
            answer.cancel()
            failure = Unavailable(f"the archive at {self._archive.shown} did not answer within {FOR_REPORTS.call} s")
        except Unavailable as error:
            failure = error
        if time.monotonic() - began > _SLOW:
            self._ask_again_at = time.monotonic() + _LEFT_ALONE
        raise failure

    def _run(self, query: Callable[[Connection], T]) -> T:
        with self._archive.reading() as connection:
            return query(connection)
