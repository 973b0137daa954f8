"""Child processes that are restarted when they die, and never outlive their parent."""

import ctypes
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from multiprocessing.process import BaseProcess
from types import TracebackType
from typing import NoReturn, Self
from urllib.request import getproxies_environment

import structlog

log = structlog.get_logger()
_PR_SET_PDEATHSIG = 1
_PR_SET_NAME = 15
_GRACE = 0.5  # work cut short is redone, so there is little to wait for
_GRACE_OF_FIRST = 5.0
_POLL = 0.5
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Stopped(BaseException):
    """A signal asked this process to stop."""


def _become(role: str) -> None:
    """It is named for `ps` and `top`, and dies with its parent."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_NAME, f"evenhand-{role}".encode())
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


class Supervisor:
    """Children are forked, so they start at once with the kernel already loaded."""

    def __init__(self) -> None:
        self._stopping = False
        self._roles: dict[str, tuple[Callable[[], None], BaseProcess]] = {}
        self._chores: list[Callable[[], None]] = []
        self._last_chores: list[Callable[[], None]] = []

    def __enter__(self) -> Self:
        # Unless the environment speaks of proxies, macOS asks a system library, which can crash in a forked process.
        if not getproxies_environment():
            os.environ["NO_PROXY"] = "localhost"
        self._handlers = {number: signal.getsignal(number) for number in _STOP_SIGNALS}
        for number, handler in self._handlers.items():
            if number != signal.SIGHUP or handler != signal.SIG_IGN:  # respect nohup
                signal.signal(number, self._stop)
        return self

    def __exit__(self, kind: type[BaseException] | None, error: object, trace: TracebackType | None) -> bool:
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        # The first role is the one that the rest may depend on, so it goes last.
        processes = [process for _, process in self._roles.values()]
        _end(processes[1:], _GRACE)
        try:
            for chore in self._last_chores:
                chore()
        finally:
            _end(processes[:1], _GRACE_OF_FIRST)
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        return kind is Stopped

    def start(self, role: str, target: Callable[[], None]) -> BaseProcess:
        process = multiprocessing.get_context("fork").Process(target=_run, args=(role, target), name=role)
        signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
        process.start()
        self._roles[role] = target, process
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        return process

    def add_chore(self, chore: Callable[[], None]) -> None:
        """To be done each time that it looks at its children."""
        self._chores.append(chore)

    def add_last_chore(self, chore: Callable[[], None]) -> None:
        """To be done as it stops, when only the first role is left."""
        self._last_chores.append(chore)

    def restart(self, roles: Iterable[str]) -> None:
        restarted = {role: self._roles[role] for role in roles}
        _end([process for _, process in restarted.values()], grace=0)
        for role, (target, _) in restarted.items():
            self.start(role, target)

    def keep_running(self) -> NoReturn:
        while not self._stopping:
            # Not on the sentinels: exec closes one, and each later role holds the others open.
            time.sleep(_POLL)
            for chore in self._chores:
                chore()
            for role, (target, process) in list(self._roles.items()):
                if not process.is_alive():
                    log.error("a process died and is being restarted", role=role, exit_code=process.exitcode)
                    _kill_group(process)
                    self.start(role, target)
        raise Stopped

    def _stop(self, number: int, frame: object) -> NoReturn:
        self._stopping = True  # raised inside a finaliser or a C callback, the exception alone would be lost
        raise Stopped


def _run(role: str, target: Callable[[], None]) -> None:
    os.setpgid(0, 0)  # Ctrl-C then reaches only the supervisor, which stops the roles in order
    _become(role)
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
    target()


def _end(processes: list[BaseProcess], grace: float) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + grace
    for process in processes:
        process.join(max(deadline - time.monotonic(), 0))
        _kill_group(process)
        process.kill()
        process.join()


def _kill_group(process: BaseProcess) -> None:
    with suppress(ProcessLookupError, PermissionError):
        if process.pid:
            os.killpg(process.pid, signal.SIGKILL)
