"""The web application, and its server."""

import asyncio
import ipaddress
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from importlib.metadata import version

import uvicorn
from fastapi import FastAPI
from redis import RedisError

from worker.options import Options
from worker.store.connection import connect, connect_async
from worker.store.primary import PrimaryWatch, Witnesses
from worker.web import asyncapi, health, invitations, managing, metrics, pages, sending, sheets, showing, teams, uploads
from worker.web.context import Context
from worker.web.openapi import add_event_schemas
from worker.web.problems import handle_errors
from worker.web.reading import Reader

_LOOK_EVERY = 0.5


def web_app(options: Options, on_loopback: bool) -> FastAPI:
    redis = connect(options.redis_url)
    context = Context(
        redis=redis,
        streaming_redis=connect_async(options.redis_url),
        witnesses=Witnesses(options.redis_url),
        reader=Reader(redis),
        on_loopback=on_loopback,
        metrics_token=options.metrics_token,
    )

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
    for routes in (health, metrics, asyncapi, sending, sheets, uploads, teams, managing, showing, invitations, pages):
        app.include_router(routes.router)
    handle_errors(app)
    add_event_schemas(app)
    return app


async def _follow_the_primary(primary: PrimaryWatch, context: Context) -> None:
    was_changed = False
    while True:
        changed = await asyncio.to_thread(primary.has_changed)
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


def serve(options: Options, listener: socket.socket) -> None:
    config = uvicorn.Config(
        web_app(options, is_on_loopback(listener)),
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=2,
    )
    uvicorn.Server(config).run(sockets=[listener])
