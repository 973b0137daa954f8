"""The embedded Valkey server: on loopback, with a password and a synced append-only log."""

import fcntl
import os
import secrets
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.process import BaseProcess
from pathlib import Path
from urllib.parse import urlsplit

import redis

from shared.errors import Unavailable
from worker.files.output.atomic_write import replace_private_file
from worker.service.append_log import mend_tail
from worker.service.processes import Supervisor
from worker.service.server_program import binary
from worker.store.redis import keys
from worker.store.redis.connection import connect

_CONFIGURATION = """\
bind 127.0.0.1
port {port}
requirepass {password}
appendonly yes
appendfsync always
save ""
maxmemory-policy noeviction
logfile valkey.log
"""


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = (folder / "lock").open("w")
    except OSError as error:
        raise Unavailable(f"cannot use {folder} for data ({error.strerror}); choose another with --data") from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            raise Unavailable(
                f"the data folder {folder} is in use by another Evenhand; stop that, or choose another with --data"
            ) from None
        yield


def start_server(supervisor: Supervisor, folder: Path) -> str:
    """Start the server in a locked folder, and return its address once it answers."""
    port, password = _address(folder / "redis.url")
    url = f"redis://:{password}@127.0.0.1:{port}/0"
    replace_private_file(folder / "valkey.conf", _CONFIGURATION.format(port=port, password=password).splitlines())
    _wait_until_loaded(supervisor.start("valkey", partial(_become_server, binary(), folder)), url, folder)
    replace_private_file(folder / "redis.url", [url])
    return url


def free_port(preferred: int = 0) -> int:
    with suppress(OSError), socket.create_server(("127.0.0.1", preferred)) as probe:
        return int(probe.getsockname()[1])
    return free_port()


def _address(record: Path) -> tuple[int, str]:
    """The last run's port and password where possible, so that producers can reconnect."""
    with suppress(OSError, ValueError):
        last = urlsplit(record.read_text().strip())
        if last.port and last.password and last.password.isalnum():
            return free_port(last.port), last.password
    return free_port(), secrets.token_hex(24)


def _become_server(program: Path, folder: Path) -> None:
    os.umask(0o077)
    mend_tail(folder)
    os.chdir(folder)
    os.execv(program, [str(program), "./valkey.conf"])


def _wait_until_loaded(server: BaseProcess, url: str, folder: Path) -> None:
    with connect(url) as client:
        while server.is_alive():
            with suppress(redis.RedisError):
                client.delete(keys.heartbeat(keys.EVENTS_QUEUE))  # the last run's says nothing of this one
                return
            time.sleep(0.02)
    raise Unavailable(f"the embedded server stopped as it started; {folder / 'valkey.log'} says why")
