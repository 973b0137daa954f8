"""The command line as a real process that starts at once, since it is forked from one that has it loaded."""

import multiprocessing
import os
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["tests.support.preloaded"])


def _run(*details):
    from tests.support.preloaded import run

    run(*details)


class Forked:
    """As much of Popen as the tests use. `streams` are the paths of standard input, output and error."""

    def __init__(self, arguments, environment, streams):
        self._arguments = arguments
        self._process = _FORKS.Process(target=_run, args=(arguments, environment, Path.cwd(), streams))
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, seconds=None):
        self._process.join(seconds)
        if self.poll() is None:
            raise subprocess.TimeoutExpired(self._arguments, seconds)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)
