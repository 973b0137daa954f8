"""Caps on the processor time and the memory that reading a file may take.

Readers refuse what they can see to be out of proportion. These catch the rest, such as a library's endless loop.
Time is the process's own, so a busy machine refuses nothing. Only Linux enforces the cap on memory.
"""

import math
import os
import pickle
import resource
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn, TypeVar, cast

from shared import limits
from shared.errors import TooLarge

T = TypeVar("T")
_AGAIN = 0.1  # seconds; a library may swallow the first exception
_SECONDS_A_BYTE = 1e-6  # of an answer, to take it in


class _OutOfTime(BaseException):
    """Not an Exception, which a reader might take for a bad cell and go on."""


@dataclass
class _Process:
    is_capped: bool = False
    ends: float = 0.0  # by the process's own time
    most_seconds: float = math.inf  # however much is allowed


_this = _Process()


def allow_seconds(seconds: float) -> None:
    """A reader calls this for work that it has found to be in proportion to its file."""
    if _this.is_capped:
        _this.ends = min(_this.ends + seconds, _this.most_seconds)
        left = _this.ends - time.process_time()
        if left > 0:
            signal.setitimer(signal.ITIMER_PROF, left, _AGAIN)


@contextmanager
def capped(name: object, memory: int = limits.READING_BYTES) -> Iterator[None]:
    """For Python code, in this process. Signals reach only the main thread, so elsewhere use `in_own_process`."""
    if _this.is_capped or threading.current_thread() is not threading.main_thread():
        yield
        return
    memory_before = resource.getrlimit(resource.RLIMIT_DATA)
    handler_before = signal.signal(signal.SIGPROF, _interrupt)
    try:
        try:
            _begin(memory)
            yield
        finally:
            _this.is_capped = False
            signal.setitimer(signal.ITIMER_PROF, 0)
            signal.signal(signal.SIGPROF, handler_before)
            resource.setrlimit(resource.RLIMIT_DATA, memory_before)
    except _OutOfTime:
        raise _too_slow(name) from None
    except MemoryError:
        raise _too_large(name) from None


def in_own_process(name: object, read: Callable[[], T], most_seconds: float = math.inf) -> T:
    """For compiled code too, which ignores Python's signals, and aborts when it is refused memory.

    The process is forked for this one call. Its result or its error is pickled, and nothing else that it does is seen.
    """
    ours, theirs = os.pipe()
    with os.fdopen(ours, "rb") as pipe:
        try:
            seconds = _this.ends - time.process_time()
            child = os.fork()
            if not child:
                _answer(theirs, read, seconds, most_seconds)
        finally:
            os.close(theirs)
        try:
            answer = pipe.read()
        except BaseException:
            os.kill(child, signal.SIGKILL)
            raise
        finally:
            code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if code == -signal.SIGPROF:
        raise _too_slow(name)
    if code:
        raise _too_large(name)
    allow_seconds(_SECONDS_A_BYTE * len(answer))
    result = pickle.loads(answer)
    if isinstance(result, Exception):
        raise result
    return cast(T, result)


def _answer(pipe: int, read: Callable[[], object], seconds: float, most_seconds: float) -> NoReturn:
    code = 1
    try:
        _let_go_of_all_but(pipe)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a dump would hold the file
        signal.signal(signal.SIGPROF, signal.SIG_DFL)  # so that the kernel ends it
        _this.most_seconds = min(_this.most_seconds, most_seconds)
        if _this.is_capped:
            # The cap on memory is inherited, and the timer is not.
            _this.ends = time.process_time()
            allow_seconds(max(seconds, _AGAIN))
        else:
            _begin(limits.READING_BYTES)
        with os.fdopen(pipe, "wb") as file:
            pickle.dump(_result_of(read), file)
        code = 0
    finally:
        os._exit(code)


def _result_of(read: Callable[[], object]) -> object:
    try:
        return read()
    except MemoryError:
        raise
    except Exception as error:
        error.add_note(traceback.format_exc())  # which pickling drops
        return error


def _let_go_of_all_but(kept: int) -> None:
    """Or other callers' sockets and pipes would stay open until this file is read.

    They are not closed, since objects that still hold their numbers may close whatever has them next.
    """
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in [int(path.name) for path in Path("/dev/fd").iterdir()]:
        if descriptor != kept:
            os.dup2(nothing, descriptor)


def _begin(memory: int) -> None:
    _this.is_capped = True
    _this.ends = time.process_time()
    allow_seconds(limits.READING_SECONDS)
    if sys.platform == "linux":
        in_use = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY or soft > in_use + memory:
            with suppress(ValueError, OSError):  # a sandbox may not let it be set
                resource.setrlimit(resource.RLIMIT_DATA, (in_use + memory, hard))


def _interrupt(number: int, frame: object) -> None:
    if _this.is_capped:
        raise _OutOfTime


def _too_slow(name: object) -> TooLarge:
    return TooLarge(f"{name}: is past the limit on the time that reading may take; export it again, or in parts")


def _too_large(name: object) -> TooLarge:
    return TooLarge(f"{name}: is past the limit on the memory that reading may take; export it in parts, as plain CSV")
