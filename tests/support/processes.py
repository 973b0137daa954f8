"""Real processes that a test starts, and waiting on conditions."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pytest
import redis

from tests.support.forked import Forked
from worker.service.embedded import free_port
from worker.service.server_program import binary

EVENHAND = [sys.executable, "-m", "worker"]


def until(condition, seconds=30):
    began = time.monotonic()
    while not (result := condition()):
        waited = time.monotonic() - began
        assert waited < seconds, f"gave up after {seconds} s"
        time.sleep(min(0.005 + waited / 5, 0.1))  # looking often would take the processor from what is awaited
    return result


def environment(**extra):
    # Without cached bytecode, each of the many processes would compile the whole project again.
    unwanted = ("EVENHAND_", "PYTHONDONTWRITEBYTECODE")
    kept = (name for name in os.environ if not name.startswith(unwanted) and not name.lower().endswith("_proxy"))
    return {name: os.environ[name] for name in kept} | extra


def evenhand(*arguments, stdin=None, **variables):
    """Variables may be read as Python starts, so a command that is given any gets an interpreter of its own."""
    arguments = list(map(str, arguments))
    if variables:
        options = {"capture_output": True, "text": True, "timeout": 120, "env": environment(**variables)}
        return subprocess.run([*EVENHAND, *arguments], input=stdin, check=False, **options)
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("in", "out", "err")]
        for stream, text in zip(streams, (stdin or "", "", ""), strict=True):
            stream.write_text(text)
        process = Forked(arguments, environment(), streams)
        try:
            code = process.wait(120)
        finally:
            process.kill()
        return subprocess.CompletedProcess(arguments, code, streams[1].read_text(), streams[2].read_text())


def find(name):
    """Debian keeps servers off the path."""
    folders = [os.environ["PATH"], "/usr/sbin", *map(str, Path("/usr/lib/postgresql").glob("*/bin"))]
    return shutil.which(name, path=os.pathsep.join(folders))


def installed(*names):
    """A missing program skips a test locally and fails it in CI."""
    path = next(filter(None, map(find, names)), None)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
    return path


def descendants(pid):
    table = subprocess.run(["ps", "-A", "-o", "pid=,ppid="], capture_output=True, text=True, check=True).stdout
    parents = dict(map(int, line.split()) for line in table.splitlines())
    found = [child for child, parent in parents.items() if parent == pid]
    for process in found:
        found += [child for child, parent in parents.items() if parent == process]
    return found


def roles_of(pid, *roles):
    """Those of a supervisor's children. A process's name is cut to 15 characters."""
    table = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,comm="], capture_output=True, text=True, check=True).stdout
    names = tuple(f"evenhand-{role}"[:15] for role in roles)
    rows = (line.split(None, 2) for line in table.splitlines())
    return [int(child) for child, parent, name in rows if int(parent) == pid and name.startswith(names)]


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True, check=False).stdout
    return bool(state.strip()) and not state.strip().startswith("Z")


def is_listening(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


class Process:
    """A command whose output goes to a file."""

    def __init__(self, command, log, **variables):
        self.command = list(map(str, command))
        self.log_path = log
        self.variables = variables
        self.start()

    def start(self):
        with self.log_path.open("w") as log:
            env = environment(**self.variables)
            if self.command[: len(EVENHAND)] == EVENHAND and not self.variables:
                self.popen = Forked(self.command[len(EVENHAND) :], env, (os.devnull, self.log_path, self.log_path))
                return
            # SIGXFSZ stays ignored, so that a limit on file sizes fails a write as a full disk does.
            self.popen = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=env, restore_signals=False
            )

    @property
    def log(self):
        return self.log_path.read_text()

    def says(self, pattern, seconds=120):
        def said():
            ended = self.popen.poll() is not None
            match = re.search(pattern, self.log)
            assert match or not ended, self.log
            return match

        return until(said, seconds)

    def kill(self):
        self.popen.kill()
        self.popen.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.popen.terminate()
        try:
            self.popen.wait(20)
        finally:
            self.kill()


class Server(Process):
    """A Redis of the test's own: the embedded binary, or the system's if TEST_SERVER is `system`."""

    def __init__(self, folder, *options, program=None, **variables):
        folder.mkdir(exist_ok=True)
        system = os.environ.get("TEST_SERVER") == "system"
        self.folder = folder
        program = program or (installed("redis-server") if system else binary())
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        durable = ["--appendonly", "yes", "--appendfsync", "always", "--save", ""]
        command = [program, "--bind", "127.0.0.1", "--port", self.port, "--dir", folder, *durable, *options]
        super().__init__(command, folder / "server.log", **variables)

    def start(self):
        super().start()
        self.says("Ready to accept connections")

    def client(self):
        return redis.Redis.from_url(self.url, protocol=2)
