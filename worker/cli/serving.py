"""Commands that run the service."""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from shared.logs import configure_logs
from worker.cli.options import DEFAULT_DATA, Data, RedisUrl
from worker.cli.terminal import load_kernel, say
from worker.service.options import Options
from worker.service.processes import Supervisor


class Level(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


_CORES = os.cpu_count() or 1
_FOLDERS, _SEARCHERS = 2, min(_CORES, 4)

Host = Annotated[str, typer.Option(envvar="EVENHAND_HOST", help="The address to listen on.")]
Port = Annotated[int, typer.Option(envvar="EVENHAND_PORT", min=0, max=65535, help="The port; 0 picks a free one.")]
Folders = Annotated[
    int,
    typer.Option("--fold-processes", envvar="EVENHAND_FOLD_PROCESSES", min=1, help="Processes that apply events."),
]
Searchers = Annotated[
    int,
    typer.Option("--search-processes", envvar="EVENHAND_SEARCH_PROCESSES", min=1, help="Processes that search."),
]
Retention = Annotated[
    float,
    typer.Option(envvar="EVENHAND_RETENTION_DAYS", min=1e-5, max=36_500, help="How long history is kept."),
]
MetricsToken = Annotated[str, typer.Option(envvar="EVENHAND_METRICS_TOKEN", help="Opens /metrics to other machines.")]
LogLevel = Annotated[
    Level, typer.Option(envvar="EVENHAND_LOG_LEVEL", case_sensitive=False, help="The least that is logged.")
]


def up(
    data: Data = DEFAULT_DATA,
    host: Host = Options.host,
    port: Port = Options.port,
    redis_url: RedisUrl = "",
    folders: Folders = _FOLDERS,
    searchers: Searchers = _SEARCHERS,
    retention_days: Retention = Options.retention_days,
    metrics_token: MetricsToken = "",
    log_level: LogLevel = Level.INFO,
) -> None:
    """Run everything: the workers, the API and, without --redis-url, an embedded server."""
    configure_logs(log_level)
    supervisor = Supervisor()
    with _everything(
        supervisor, Options(redis_url, host, port, folders, searchers, retention_days, metrics_token), data
    ) as start:
        say(f"Evenhand is ready at {start()}")
        supervisor.keep_running()


def demo(
    port: Port = 0,
    seconds: Annotated[float, typer.Option(min=0, max=86_400, help="How long the day takes to play.")] = 45,
) -> None:
    """Play a simulated day through the real service, in a scratch folder."""
    from worker.cli.demo import open_next_morning, play

    configure_logs(Level.WARNING)
    supervisor = Supervisor()
    with (
        tempfile.TemporaryDirectory(prefix="evenhand-") as folder,
        _everything(supervisor, Options("", port=port), Path(folder)) as start,
    ):
        address = start()
        print(f"The board is at {address}/teams/demo", flush=True)
        play(address, seconds)
        if sys.stdout.isatty():
            open_next_morning(address)
            say(f"Still serving: the board is at {address}/teams/demo. Ctrl-C stops.")
            supervisor.keep_running()


def worker(
    redis_url: RedisUrl,
    folders: Folders = _FOLDERS,
    searchers: Searchers = _SEARCHERS,
    retention_days: Retention = Options.retention_days,
    log_level: LogLevel = Level.INFO,
) -> None:
    """Run a dispatcher and Celery workers. Run as many as you like."""
    from worker.service import stack
    from worker.store.connection import checked

    configure_logs(log_level)
    checked(redis_url).close()
    load_kernel()
    with Supervisor() as supervisor:
        options = Options(redis_url, folders=folders, searchers=searchers, retention_days=retention_days)
        stack.start_workers(supervisor, options)
        say("The worker has started")
        supervisor.keep_running()


def api(
    redis_url: RedisUrl,
    host: Host = Options.host,
    port: Port = Options.port,
    metrics_token: MetricsToken = "",
    log_level: LogLevel = Level.INFO,
) -> None:
    """Run the HTTP API. Run as many as you like."""
    from worker.service import stack
    from worker.store.connection import checked

    configure_logs(log_level)
    checked(redis_url).close()
    with stack.listen(host, port) as listener, Supervisor() as supervisor:
        load_kernel()
        stack.start_api(supervisor, Options(redis_url, host, port, metrics_token=metrics_token), listener)
        say(f"The API is at {stack.address_of(listener)}")
        supervisor.keep_running()


@contextmanager
def _everything(supervisor: Supervisor, options: Options, data: Path) -> Iterator[Callable[[], str]]:
    """Claim the port and the data folder, and give the function that starts the roles and returns their address."""
    from worker.service import embedded, stack
    from worker.store.connection import checked

    def start() -> str:
        load_kernel()
        running = replace(options, redis_url=options.redis_url or embedded.start_server(supervisor, data))
        stack.start_api(supervisor, running, listener)
        stack.start_workers(supervisor, running)
        stack.wait_until_ready(stack.address_of(listener))
        return stack.address_of(listener)

    with ExitStack() as claims:
        if options.redis_url:
            checked(options.redis_url).close()
        else:
            claims.enter_context(embedded.locked(data))
        listener = claims.enter_context(stack.listen(options.host, options.port))
        with supervisor:
            yield start
