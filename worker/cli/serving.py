"""Commands that run the service."""

import os
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from shared.errors import BadInput
from shared.logs import configure_logs
from worker.cli.common_options import ARCHIVE_FILE, DEFAULT_DATA, ArchiveAddress, Data, RedisUrl
from worker.cli.terminal import load_kernel, say
from worker.options import Options
from worker.service.processes import Supervisor


class Level(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


_CORES = os.cpu_count() or 1
_SHORTEST_SECRET = 16
_DEMO_DAYS = 10_000
_SEARCH_PROCESSES = min(_CORES, 4)

Host = Annotated[str, typer.Option(envvar="EVENHAND_HOST", help="The address to listen on.")]
Port = Annotated[int, typer.Option(envvar="EVENHAND_PORT", min=0, max=65535, help="The port; 0 picks a free one.")]
FoldProcesses = Annotated[
    int,
    typer.Option("--fold-processes", envvar="EVENHAND_FOLD_PROCESSES", min=1, help="Processes that apply events."),
]
SearchProcesses = Annotated[
    int,
    typer.Option(
        "--search-processes",
        envvar="EVENHAND_SEARCH_PROCESSES",
        min=1,
        help="Processes that search.",
        show_default="one a core, up to 4",
    ),
]
Retention = Annotated[
    float | None,
    typer.Option(
        envvar="EVENHAND_RETENTION_DAYS",
        min=1e-5,
        max=36_500,
        help="Sets how long every team's history is kept. It stays set; until then it is 7.",
    ),
]
MetricsToken = Annotated[str, typer.Option(envvar="EVENHAND_METRICS_TOKEN", help="Opens /metrics to other machines.")]
ProxySecret = Annotated[
    str, typer.Option(envvar="EVENHAND_PROXY_SECRET", help="Believe a sign-in proxy that sends this.")
]
IdentityHeader = Annotated[
    str, typer.Option(envvar="EVENHAND_IDENTITY_HEADER", help="Where that proxy says who is calling.")
]
LogLevel = Annotated[
    Level, typer.Option(envvar="EVENHAND_LOG_LEVEL", case_sensitive=False, help="The least that is logged.")
]


def up(
    data: Data = DEFAULT_DATA,
    host: Host = Options.host,
    port: Port = Options.port,
    redis_url: RedisUrl = "",
    fold_processes: FoldProcesses = Options.fold_processes,
    search_processes: SearchProcesses = _SEARCH_PROCESSES,
    retention_days: Retention = Options.retention_days,
    archive: ArchiveAddress = "",
    metrics_token: MetricsToken = "",
    proxy_secret: ProxySecret = "",
    identity_header: IdentityHeader = Options.identity_header,
    log_level: LogLevel = Level.INFO,
) -> None:
    """Run everything: the workers, the API and, without --redis-url, an embedded server and archive."""
    configure_logs(log_level)
    options = Options(redis_url, host, port, fold_processes, search_processes, retention_days, metrics_token)
    options = replace(options, archive=archive, proxy_secret=proxy_secret, identity_header=identity_header)
    _check(options)
    supervisor = Supervisor()
    with _everything(supervisor, options, data) as start:
        say(f"Evenhand is ready at {start()}")
        supervisor.keep_running()


def demo(
    port: Port = 0,
    seconds: Annotated[float, typer.Option(min=0, max=86_400, help="How long the day takes to play.")] = 45,
    day: Annotated[int | None, typer.Option(min=0, help="Which day to play. Without it, one is drawn by lot.")] = None,
) -> None:
    """Play a simulated day through the real service, in a scratch folder."""
    from worker.cli.demo import open_next_morning, play

    if day is None:
        day = random.randrange(_DEMO_DAYS)
    configure_logs(Level.WARNING)
    supervisor = Supervisor()
    with (
        tempfile.TemporaryDirectory(prefix="evenhand-") as folder,
        _everything(supervisor, Options("", port=port), Path(folder)) as start,
    ):
        address = start()
        print(f"The board is at {address}/teams/demo", flush=True)
        play(address, seconds, day)
        if sys.stdout.isatty():
            open_next_morning(address, day)
            say(f"Still serving: the board is at {address}/teams/demo. Ctrl-C stops.")
            supervisor.keep_running()


def worker(
    redis_url: RedisUrl,
    fold_processes: FoldProcesses = Options.fold_processes,
    search_processes: SearchProcesses = _SEARCH_PROCESSES,
    retention_days: Retention = Options.retention_days,
    archive: ArchiveAddress = "",
    log_level: LogLevel = Level.INFO,
) -> None:
    """Run a dispatcher and Celery workers. Run as many as you like."""
    from worker import wiring
    from worker.store.redis.connection import checked

    configure_logs(log_level)
    options = Options(redis_url, fold_processes=fold_processes, search_processes=search_processes)
    options = replace(options, retention_days=retention_days, archive=archive)
    _check(options)
    checked(redis_url).close()
    load_kernel()
    with Supervisor() as supervisor:
        wiring.start_workers(supervisor, options)
        say("The worker has started")
        supervisor.keep_running()


def api(
    redis_url: RedisUrl,
    host: Host = Options.host,
    port: Port = Options.port,
    archive: ArchiveAddress = "",
    metrics_token: MetricsToken = "",
    proxy_secret: ProxySecret = "",
    identity_header: IdentityHeader = Options.identity_header,
    log_level: LogLevel = Level.INFO,
) -> None:
    """Run the HTTP API. Run as many as you like."""
    from worker import wiring
    from worker.store.redis.connection import checked

    configure_logs(log_level)
    options = Options(redis_url, host, port, metrics_token=metrics_token, archive=archive)
    options = replace(options, proxy_secret=proxy_secret, identity_header=identity_header)
    _check(options)
    checked(redis_url).close()
    with wiring.listen(host, port) as listener, Supervisor() as supervisor:
        load_kernel()
        wiring.start_api(supervisor, options, listener)
        say(f"The API is at {wiring.address_of(listener)}")
        supervisor.keep_running()


def _check(options: Options) -> None:
    from worker.archive.database import Archive
    from worker.archive.time_limits import FOR_REPORTS

    if options.has_archive:
        with closing(Archive(options.archive, FOR_REPORTS)) as archive:
            archive.refuse_if_unfit()
    if 0 < len(options.proxy_secret) < _SHORTEST_SECRET:
        raise BadInput(
            f"--proxy-secret: has {len(options.proxy_secret)} characters, and could be guessed;"
            f" give at least {_SHORTEST_SECRET}, as from `openssl rand -hex 24`"
        )


@contextmanager
def _everything(supervisor: Supervisor, options: Options, data: Path) -> Iterator[Callable[[], str]]:
    """Claim the port and the data folder, and give the function that starts the roles and returns their address."""
    from worker import wiring
    from worker.service import embedded
    from worker.store.redis.connection import checked

    def start() -> str:
        load_kernel()
        running = options
        if not options.redis_url:
            archive = options.archive or str(data / ARCHIVE_FILE)
            running = replace(options, redis_url=embedded.start_server(supervisor, data), archive=archive)
        wiring.start_api(supervisor, running, listener)
        wiring.start_workers(supervisor, running)
        wiring.wait_until_ready(wiring.address_of(listener))
        return wiring.address_of(listener)

    with ExitStack() as claims:
        if options.redis_url:
            checked(options.redis_url).close()
        else:
            claims.enter_context(embedded.locked(data))
        listener = claims.enter_context(wiring.listen(options.host, options.port))
        with supervisor:
            yield start
