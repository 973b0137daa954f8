"""The Celery app. A task is only a wake-up: losing or repeating one does no harm, so none is acknowledged."""

import os
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import redis
import structlog
from celery import Celery, signals
from celery.exceptions import OperationalError, SecurityWarning

from scheduler.team.state.ledger import SearchRequest
from shared.errors import Unavailable
from worker.options import Options
from worker.service import searching, stepping
from worker.service.search_watchdog import SearchWatchdog
from worker.store.redis import keys
from worker.store.redis.address import TIME_LIMITS, broker_settings
from worker.store.redis.connection import connect
from worker.store.step.replica import Replicas

log = structlog.get_logger()
STEP_TASK = "evenhand.fold"
SEARCH_TASK = "evenhand.search"
HEARTBEAT_TASK = "evenhand.heartbeat"
HEARTBEAT_LASTS = 8


def celery_app(options: Options, watchdog: SearchWatchdog | None = None) -> Celery:
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]  # they would override the broker chosen here
    broker, transport, tls = broker_settings(options.redis_url)
    app = Celery("evenhand", broker=broker, set_as_current=False)
    app.conf.update(
        broker_transport_options={
            "global_keyprefix": keys.CELERY_PREFIX,
            "ack_emulation": False,
            **TIME_LIMITS,
            # No time limit applies to the wait for a task. This is how often kombu looks whether that is overdue.
            "health_check_interval": 1,
            "socket_keepalive": True,
            "max_retries": 0,
            **transport,
        },
        broker_use_ssl=tls,
        # Celery's own reconnection backs off for up to 30 s. Exiting, to be restarted, takes under one.
        broker_connection_retry=False,
        broker_connection_retry_on_startup=False,
        task_publish_retry=False,
        task_ignore_result=True,
        task_routes={
            STEP_TASK: {"queue": keys.EVENTS_QUEUE},
            HEARTBEAT_TASK: {"queue": keys.EVENTS_QUEUE},
            SEARCH_TASK: {"queue": keys.SEARCH_QUEUE},
        },
        worker_enable_remote_control=False,
    )
    _add_tasks(app, options, watchdog or SearchWatchdog())
    return app


def _add_tasks(app: Celery, options: Options, watchdog: SearchWatchdog) -> None:
    turns = stepping.Turns()

    @cache
    def replicas() -> Replicas:
        return Replicas(connect(options.redis_url))

    def step(team: str) -> None:
        def start_search(request: SearchRequest) -> None:
            app.send_task(SEARCH_TASK, (team, request.number))

        turns.take(replicas().get(team), start_search)

    def search(team: str, number: int) -> None:
        searching.search(replicas().get(team), number, watchdog)

    def heartbeat(queue: str) -> None:
        replicas().redis.set(keys.heartbeat(queue), 1, ex=HEARTBEAT_LASTS)
        replicas().keep_warm()

    tasks: dict[str, Callable[..., None]] = {STEP_TASK: step, SEARCH_TASK: search, HEARTBEAT_TASK: heartbeat}
    for name, function in tasks.items():
        app.task(name=name, shared=False, typing=False)(_tolerant(function, replicas))


def _tolerant(function: Callable[..., None], replicas: Callable[[], Replicas]) -> Callable[..., None]:
    def task(subject: str, *arguments: Any) -> None:
        try:
            function(subject, *arguments)
        except (redis.RedisError, OperationalError, Unavailable) as error:
            log.error("task failed and will be tried again", task=function.__name__, team=subject, error=str(error))
            # Whatever dropped one connection has likely dropped the rest, and each would take its time limit to say so.
            replicas().redis.connection_pool.disconnect(inuse_connections=False)

    return task


def _wait_for_redis(url: str) -> None:
    with connect(url) as client:
        while True:
            with suppress(redis.RedisError):
                client.ping()
                return
            time.sleep(0.2)


def consume(options: Options, queue: str, watchdog: SearchWatchdog) -> None:
    """Run a Celery worker on one queue until it is told to stop.

    It has no pool of its own: on macOS that would start its children by spawn, without the tasks or the kernel.
    """
    warnings.simplefilter("ignore", SecurityWarning)  # about running as root with pickle; only JSON is accepted
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Celery prints its shutdown notice to standard output
    if queue == keys.SEARCH_QUEUE:
        os.nice(3)  # behind the steps, yet not starved on a busy machine
    signals.setup_logging.connect(lambda **_: None, weak=False)
    _wait_for_redis(options.redis_url)
    with connect(options.redis_url) as client:
        searching.pause_stuck_team(client, watchdog)
    app = celery_app(options, watchdog)
    app.set_current()
    app.Worker(
        hostname=f"{queue}-{os.getpid()}@%h",
        queues=[queue],
        concurrency=1,
        pool="solo",
        prefetch_multiplier=0,  # it asks for one task at a time anyway, and a limit makes it pause between them
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
        redirect_stdouts=False,
        quiet=True,
    ).start()
