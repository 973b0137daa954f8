"""The web application, and its server."""

import asyncio
import ipaddress
import os
import resource
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from importlib.metadata import version

import uvicorn
from fastapi import FastAPI
from redis import RedisError

from shared import limits
from worker.archive.prompt_archive import PromptArchive
from worker.options import Options
from worker.store.redis.connection import connect, connect_async
from worker.store.redis.primary import PrimaryWatch, Witnesses
from worker.web import pages
from worker.web.auth.token_lookups import TokenLookups
from worker.web.context import Context
from worker.web.live.journal_watch import JournalWatch
from worker.web.live.revision_feed import Feeds
from worker.web.openapi import add_event_schemas
from worker.web.problem_details import handle_errors
from worker.web.process_pool import Lane, LaneSockets, ProcessPool, answer_calls
from worker.web.routes import (
    asyncapi,
    desks,
    event_intake,
    health,
    invitations,
    metrics,
    plans,
    questions,
    reports,
    screens,
    sheet_state,
    uploads,
)
from worker.web.team_reader import TeamReader

_LOOK_EVERY = 0.5
_TRIPS_AT_ONCE = 16
_NICENESS: dict[Lane, int] = {"reading": 1, "thinking": 5, "files": 5}
_OTHER_FILES = 400  # open files that are left for everything but readers of revisions
_ROUTES = (
    health,
    metrics,
    asyncapi,
    event_intake,
    sheet_state,
    uploads,
    plans,
    questions,
    reports,
    screens,
    desks,
    invitations,
    pages,
)


def _context(options: Options, on_loopback: bool, sockets: LaneSockets) -> Context:
    redis = connect(options.redis_url)
    streaming_redis = connect_async(options.redis_url)
    trips = asyncio.Semaphore(_TRIPS_AT_ONCE)
    return Context(
        redis=redis,
        streaming_redis=streaming_redis,
        witnesses=Witnesses(options.redis_url),
        reader=TeamReader(redis),
        on_loopback=on_loopback,
        options=options,
        archive=PromptArchive(options.archive) if options.has_archive else None,
        report_turns=asyncio.Semaphore(reports.AT_ONCE),
        feeds=Feeds(streaming_redis, trips, _most_readers()),
        changes=JournalWatch(streaming_redis),
        pool=ProcessPool(sockets),
        lookups=TokenLookups(streaming_redis),
        trips=trips,
    )


def web_app(options: Options, on_loopback: bool, sockets: LaneSockets | None = None) -> FastAPI:
    context = _context(options, on_loopback, sockets or {})

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        following = asyncio.create_task(_follow_the_primary(PrimaryWatch(options.redis_url), context))
        yield
        following.cancel()

    app = FastAPI(
        lifespan=lifespan,
        title="Evenhand",
        version=version("evenhand"),
        docs_url=None,  # these two pages would load scripts from elsewhere
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.context = context
    for routes in _ROUTES:
        app.include_router(routes.router)
    handle_errors(app)
    add_event_schemas(app)
    return app


def _most_readers() -> int:
    """Past its limit on open files a server cannot even accept a connection to refuse it."""
    allowed, highest = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 2 * limits.EVENT_STREAM_READERS
    if 0 <= allowed < wanted:
        allowed = wanted if highest == resource.RLIM_INFINITY else min(wanted, highest)
        resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, highest))
        return min(max(allowed - _OTHER_FILES, allowed // 2), limits.EVENT_STREAM_READERS)
    return limits.EVENT_STREAM_READERS


async def _follow_the_primary(primary: PrimaryWatch, context: Context) -> None:
    was_changed = False
    while True:
        changed = bool(await asyncio.to_thread(primary.why_reconnect))
        # Twice, since a connection that is in use the first time cannot safely be closed under its thread.
        if changed or was_changed:
            context.redis.connection_pool.disconnect(inuse_connections=False)
        if changed:
            with suppress(RedisError, OSError):
                await context.streaming_redis.connection_pool.disconnect()
        was_changed = changed
        await asyncio.sleep(_LOOK_EVERY)


def is_on_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def serve_lane(options: Options, sockets: LaneSockets, lane: Lane) -> None:
    async def run() -> None:
        context = _context(options, False, {})
        await asyncio.gather(
            answer_calls(sockets[lane][1], context), _follow_the_primary(PrimaryWatch(options.redis_url), context)
        )

    os.nice(_NICENESS[lane])
    asyncio.run(run())


def serve(options: Options, listener: socket.socket, sockets: LaneSockets) -> None:
    config = uvicorn.Config(
        web_app(options, is_on_loopback(listener), sockets),
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=2,
    )
    uvicorn.Server(config).run(sockets=[listener])
