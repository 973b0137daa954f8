"""The web application, and its server."""

import ipaddress
import socket
from importlib.metadata import version

import uvicorn
from fastapi import FastAPI

from worker.options import Options
from worker.store.connection import connect, connect_async
from worker.web import asyncapi, health, managing, metrics, pages, teams
from worker.web.context import Context
from worker.web.openapi import add_event_schemas
from worker.web.problems import handle_errors
from worker.web.reading import Reader


def web_app(options: Options, on_loopback: bool) -> FastAPI:
    app = FastAPI(
        title="Evenhand",
        version=version("evenhand"),
        docs_url=None,  # these two pages would load scripts from elsewhere
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    redis = connect(options.redis_url)
    app.state.context = Context(
        redis, connect_async(options.redis_url), Reader(redis), on_loopback, options.metrics_token
    )
    for routes in (health, metrics, asyncapi, teams, managing, pages):
        app.include_router(routes.router)
    handle_errors(app)
    add_event_schemas(app)
    return app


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
