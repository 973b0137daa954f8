"""A PostgreSQL server of the test's own."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import psycopg

from tests.support.processes import descendants, installed, is_running, until
from worker.service.embedded import free_port

_AS = {"user": "nobody", "cwd": "/"} if os.geteuid() == 0 else {}  # it will not run as root


def _signal(pids, number):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)


@contextmanager
def locked(url, table, mode="ACCESS EXCLUSIVE"):
    with psycopg.connect(url) as connection:
        connection.execute(f"LOCK TABLE {table} IN {mode} MODE")
        yield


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
        _signal(children, signal.SIGKILL)
        self._popen.kill()
        self._popen.wait()
        until(lambda: not any(map(is_running, children)))

    def new_database(self, encoding="UTF8"):
        name = f"archive{next(self._databases)}"
        with psycopg.connect(self.url, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0")
        return self.url.removesuffix("postgres") + name

    @contextmanager
    def frozen(self):
        """Its machine still takes connections, and nothing answers on them."""
        self._popen.send_signal(signal.SIGSTOP)
        stopped = [self._popen.pid, *descendants(self._popen.pid)]
        try:
            _signal(stopped, signal.SIGSTOP)
            yield
        finally:
            _signal(stopped, signal.SIGCONT)

    def dump(self, url):
        command = [self._programs / "pg_dump", "--clean", "--if-exists", url]
        return subprocess.run(command, capture_output=True, check=True).stdout

    def restore(self, url, dump):
        """Under whoever is using it, with whom it may deadlock and have to begin again."""
        command = [self._programs / "psql", "--single-transaction", "--set", "ON_ERROR_STOP=1", "--file", "-", url]
        until(lambda: subprocess.run(command, input=dump, capture_output=True, check=False).returncode == 0)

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
