"""Connecting to Redis."""

from typing import Any
from urllib.parse import urlsplit

import redis
import redis.asyncio
from redis.backoff import NoBackoff
from redis.retry import Retry

from shared.errors import BadInput, Unavailable

Redis = Any  # redis-py types each reply as a union with an awaitable, which no caller can use
OLDEST_SERVER = (7, 0)
_OPTIONS: dict[str, Any] = {"socket_timeout": 5, "socket_connect_timeout": 2, "protocol": 2}


def connect(url: str) -> Redis:
    """A client that never retries by itself: a write whose reply was lost may well have happened."""
    try:
        return redis.Redis.from_url(url, retry=Retry(NoBackoff(), 0), **_OPTIONS)
    except ValueError:
        raise BadInput("--redis-url: is not a Redis address; write it as redis://:PASSWORD@HOST:6379/0") from None


def connect_async(url: str) -> Redis:
    return redis.asyncio.Redis.from_url(url, **_OPTIONS)


def checked(url: str) -> Redis:
    """A client of a server that is reachable and new enough."""
    client = connect(url)
    try:
        version = str(client.info("server")["redis_version"])
    except redis.RedisError as error:
        raise Unavailable(f"cannot use Redis at {shown(url)} ({error}); start it, or check --redis-url") from None
    if tuple(map(int, version.split(".")[:2])) < OLDEST_SERVER:
        raise Unavailable(f"Redis at {shown(url)} is version {version}; use 7.0 or later")
    return client


def shown(url: str) -> str:
    """The address without its password."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def seconds(server_time: tuple[int, int]) -> float:
    """Redis's clock is the wall clock of every process, so that their machines' clocks need not agree."""
    return server_time[0] + server_time[1] / 1e6


def position(stream_id: bytes | str) -> tuple[int, int]:
    """Stream ids do not sort as text."""
    milliseconds, _, sequence = (stream_id.decode() if isinstance(stream_id, bytes) else stream_id).partition("-")
    return int(milliseconds), int(sequence or 0)
