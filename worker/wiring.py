"""Where the service is wired together."""

import errno
import gc
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import httpx
import structlog

from shared.errors import BadInput, Unavailable, quoted
from shared.units import DAY
from worker.archive.address import shown
from worker.options import Options
from worker.service.archiver import finish_archiving, keep_archiving
from worker.service.celery_app import consume
from worker.service.dispatcher import dispatch
from worker.service.notifier import notify
from worker.service.processes import Supervisor
from worker.service.search_watchdog import SearchWatchdog
from worker.store import tokens
from worker.store.history import archive_progress
from worker.store.redis import keys
from worker.store.redis.connection import connect
from worker.store.redis.primary import PrimaryWatch
from worker.store.step import retention
from worker.store.step.replica import build_codecs
from worker.web.app import is_on_loopback, serve, serve_lane
from worker.web.process_pool import new_lane_sockets

log = structlog.get_logger()
_READY_WITHIN = 60.0


def _prepare_to_fork() -> None:
    build_codecs()
    gc.freeze()  # what is loaded by now is never garbage, and collecting it would stall a step
    gc.set_threshold(50_000, 20, 50)  # a batch makes thousands of objects, and next to no cycles


def start_workers(supervisor: Supervisor, options: Options) -> None:
    _prepare_to_fork()
    _store_choices(options)
    roles: dict[str, Callable[[], None]] = {
        "dispatcher": partial(dispatch, options),
        "notifier": partial(notify, options),
    }
    for queue, count in ((keys.EVENTS_QUEUE, options.fold_processes), (keys.SEARCH_QUEUE, options.search_processes)):
        for number in range(1, count + 1):
            roles[f"{queue} {number}"] = partial(consume, options, queue, SearchWatchdog())
    if options.has_archive:
        roles["archiver"] = partial(keep_archiving, options)
        supervisor.add_last_chore(partial(finish_archiving, options))
    primary = PrimaryWatch(options.redis_url)

    def follow_the_primary() -> None:
        # Restarting is the one way to drop Celery's connections too, and the roles hold nothing but caches.
        if why := primary.why_reconnect():
            log.warning(f"{why}; reconnecting")
            supervisor.restart(roles)

    primary.why_reconnect()
    for role, target in roles.items():
        supervisor.start(role, target)
    supervisor.add_chore(follow_the_primary)


def _store_choices(options: Options) -> None:
    with connect(options.redis_url) as redis:
        if options.retention_days is not None:
            retention.set_for_every_team(redis, options.retention_days * DAY)
        if options.archive:
            archive_progress.announce(redis, shown(options.archive) if options.has_archive else None)
        elif address := archive_progress.address(redis):
            log.warning(
                "this worker has no --archive, and history is not trimmed until one archives it", archive=shown(address)
            )


def start_api(supervisor: Supervisor, options: Options, listener: socket.socket) -> None:
    if not (is_on_loopback(listener) or options.proxy_secret):
        with connect(options.redis_url) as redis:
            if not tokens.is_closed(redis):
                raise BadInput(
                    f"--host: {quoted(options.host)} is not loopback, and no token exists yet;"
                    " run `evenhand token add` first, or use 127.0.0.1"
                )
    _prepare_to_fork()
    sockets = new_lane_sockets()
    supervisor.start("api", partial(serve, options, listener, sockets))
    for lane in sockets:
        supervisor.start(lane, partial(serve_lane, options, sockets, lane))


def listen(host: str, port: int) -> socket.socket:
    """Claim the API's port before anything else starts."""
    try:
        family, *_, address = socket.getaddrinfo(host, port, socket.AF_INET if host == "localhost" else 0)[0]
    except (socket.gaierror, UnicodeError):
        raise BadInput(f"--host: {quoted(host)} is not an address of this machine; use 127.0.0.1") from None
    try:
        listener = socket.socket(family)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        if is_on_loopback(listener):  # elsewhere, not until a token is known to exist
            listener.listen()
    except OSError as error:
        why = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({error.strerror})"
        raise Unavailable(f"port {port} on {host} {why}; choose another with --port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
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
