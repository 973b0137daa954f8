"""A PostgreSQL server of the test's own."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from itertools import count
from pathlib import Path

import psycopg

from tests.support.processes import descendants, installed, is_running, until
from worker.service.embedded import free_port

_AS = {"user": "nobody", "cwd": "/"} if os.geteuid() == 0 else {}  # it will not run as root


class Postgres:
    def __init__(self, port=None):
        self._programs = Path(installed("initdb")).resolve().parent
        self._folder = tempfile.mkdtemp(prefix="evenhand-postgres-")  # pytest's folders are closed to other users
        if _AS:
            shutil.chown(self._folder, _AS["user"])
        self.port = port or free_port()
        self.url = f"postgresql://evenhand@127.0.0.1:{self.port}/postgres"
        self._databases = count()
        options = ["--username", "evenhand", "--auth", "trust", "--encoding", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run([self._programs / "initdb", *options, self._folder], capture_output=True, check=True, **_AS)
        self.start()

    def start(self):
        where = ["-D", self._folder, "-k", self._folder, "-h", "127.0.0.1", "-p", str(self.port)]
        self._popen = subprocess.Popen([self._programs / "postgres", *where], stderr=subprocess.DEVNULL, **_AS)
        until(self._answers, 60)

    def kill(self):
        self._popen.send_signal(signal.SIGSTOP)  # so that it starts no more
        children = descendants(self._popen.pid)
        for pid in children:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        self._popen.kill()
        self._popen.wait()
        until(lambda: not any(map(is_running, children)))

    def new_database(self):
        name = f"archive{next(self._databases)}"
        with psycopg.connect(self.url, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url.removesuffix("postgres") + name

    def _answers(self):
        assert self._popen.poll() is None
        with suppress(psycopg.OperationalError), psycopg.connect(self.url):
            return True

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._popen.send_signal(signal.SIGQUIT)
        self._popen.wait(20)
        shutil.rmtree(self._folder)
