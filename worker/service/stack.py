"""Where the service is wired together."""

import errno
import gc
import ipaddress
import socket
import time
from contextlib import suppress
from functools import partial

import httpx

from shared.errors import BadInput, Unavailable, quoted
from worker.service.celery_app import EVENTS, SEARCH, consume
from worker.service.dispatcher import dispatch
from worker.service.options import Options
from worker.service.processes import Supervisor
from worker.web.app import serve

_READY_WITHIN = 60.0


def start_workers(supervisor: Supervisor, options: Options) -> None:
    gc.freeze()  # what is loaded by now is never garbage, and collecting it would stall a fold
    supervisor.start("events", partial(consume, options, EVENTS, options.folders))
    supervisor.start("search", partial(consume, options, SEARCH, options.searchers))
    supervisor.start("dispatcher", partial(dispatch, options))


def start_api(supervisor: Supervisor, options: Options, listener: socket.socket) -> None:
    supervisor.start("api", partial(serve, options, listener))


def listen(host: str, port: int) -> socket.socket:
    """Claim the API's port before anything else starts."""
    try:
        family, *_, address = socket.getaddrinfo(host, port, socket.AF_INET if host == "localhost" else 0)[0]
    except (socket.gaierror, UnicodeError):
        raise BadInput(f"--host: {quoted(host)} is not an address of this machine; use 127.0.0.1") from None
    if not ipaddress.ip_address(address[0]).is_loopback:
        raise BadInput(f"--host: {quoted(host)} is not a loopback address; use 127.0.0.1")
    try:
        listener = socket.create_server(address, family=family, backlog=1024)
    except OSError as error:
        why = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({error.strerror})"
        raise Unavailable(f"port {port} on {host} {why}; choose another with --port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def wait_until_ready(address: str) -> None:
    deadline = time.monotonic() + _READY_WITHIN
    with httpx.Client(trust_env=False, verify=False) as client:  # plain HTTP: loading certificates is wasted time
        while time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                if client.get(f"{address}/readyz").is_success:
                    return
            time.sleep(0.05)
    raise Unavailable(f"the service was not ready within {_READY_WITHIN:.0f} s; the log above says why")
