"""Connecting to Redis."""

from typing import Any, cast

import hiredis
import redis
import redis.asyncio
import structlog
from redis.backoff import NoBackoff

from shared.errors import BadInput, Unavailable
from worker.store.redis.address import TIME_LIMITS, Sentinels, sentinels_in, server_address, shown
from worker.store.redis.commands import AsyncRedis, Redis, ServerTime, Value

log = structlog.get_logger()
OLDEST_SERVER = (7, 0)
UNPARSED_XRANGE = "XRANGE "  # redis-py makes a dict of each entry only for the name that it knows
_OPTIONS = TIME_LIMITS | {"protocol": 2}
_MOST_CONNECTIONS = 5_000  # each webhook, and each request that waits for outcomes, blocks on one


class _Packer:
    """redis-py checks and converts each argument in Python first, which costs a sixth of a large step."""

    def pack(self, command: str, *arguments: Value) -> list[bytes]:
        words: Any = (*command.split(), *arguments)
        return [hiredis.pack_command(words)]


def connect(url: str) -> Redis:
    return cast(Redis, _client(redis, url, command_packer=_Packer()))


def connect_async(url: str) -> AsyncRedis:
    return cast(AsyncRedis, _client(redis.asyncio, url))


def connect_to_sentinels(sentinels: Sentinels) -> list[Redis]:
    options = _sentinel_options(redis, sentinels)
    return [cast(Redis, redis.Redis(host, port, **options)) for host, port in sentinels.nodes]


def _sentinel_options(library: Any, sentinels: Sentinels) -> dict[str, Any]:
    return sentinels.own | {"retry": library.retry.Retry(NoBackoff(), 0), "socket_timeout": 1, "protocol": 2}


def _client(library: Any, url: str, **extra: object) -> object:
    """A client that never retries by itself: a write whose reply was lost may well have happened."""
    once = {"retry": library.retry.Retry(NoBackoff(), 0)}
    options = _OPTIONS | once | extra | {"max_connections": _MOST_CONNECTIONS}
    try:
        if sentinels := sentinels_in(url):
            own = _sentinel_options(library, sentinels)
            return library.Sentinel(sentinels.nodes, sentinel_kwargs=own).master_for(
                sentinels.master, **sentinels.server, **options
            )
        return library.Redis.from_url(server_address(url), **options)
    except BadInput:
        raise
    except (ValueError, TypeError):
        raise BadInput("--redis-url: is not a Redis address; write it as redis://:PASSWORD@HOST:6379/0") from None


def checked(url: str, warn: bool = True) -> Redis:
    """A client of a server that is reachable and fit to hold the only copy of an event."""
    client = connect(url)
    where = shown(url)
    try:
        info = client.info()
    except (redis.RedisError, OSError, TypeError, ValueError) as error:
        why = "no Sentinel named a master" if url.startswith("sentinel:") else error
        raise Unavailable(f"cannot use Redis at {where} ({why}); start it, or check --redis-url") from None
    if tuple(map(int, str(info["redis_version"]).split(".")[:2])) < OLDEST_SERVER:
        raise Unavailable(f"Redis at {where} is version {info['redis_version']}; use 7.0 or later")
    if info.get("cluster_enabled"):
        raise Unavailable(f"Redis at {where} is a cluster, which Celery cannot use; use one server, or Sentinel")
    # The volatile policies evict only keys that expire, and none of those holds anything that must last.
    if (policy := info.get("maxmemory_policy", "")).startswith("allkeys"):
        raise Unavailable(
            f"Redis at {where} has maxmemory-policy {policy}, so it could evict events; set it to noeviction"
        )
    if warn and not info.get("aof_enabled"):
        log.warning("Redis does not persist each write, so a crash loses events; set appendonly yes", redis=where)
    if warn and sentinels_in(url) and "min_slaves_good_slaves" not in info:
        log.warning("a failover can lose acknowledged events; set min-replicas-to-write 1 on every server", redis=where)
    return client


def seconds(server_time: ServerTime) -> float:
    """Redis's clock is the wall clock of every process, so that their machines' clocks need not agree."""
    return server_time[0] + server_time[1] / 1e6


def position(stream_id: bytes | str) -> tuple[int, int]:
    """Stream ids do not sort as text."""
    milliseconds, _, sequence = (stream_id.decode() if isinstance(stream_id, bytes) else stream_id).partition("-")
    return int(milliseconds), int(sequence or 0)


def received_at(stream_id: bytes) -> float:
    return int(stream_id.partition(b"-")[0]) / 1000


def written_at(stream_id: bytes, fields: dict[bytes, bytes]) -> float:
    """By the field `at`, where there is one: ids stay ahead after the server's clock has been put back."""
    return float(fields.get(b"at") or received_at(stream_id))
