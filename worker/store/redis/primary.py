"""Which server is the primary, and what it means when that changes."""

import math
import time
from contextlib import suppress
from typing import Any, NamedTuple, Self

import redis

from shared.errors import Unavailable
from worker.store.redis.address import sentinels_in
from worker.store.redis.canary import Canary
from worker.store.redis.commands import Pipeline, Redis
from worker.store.redis.connection import connect, connect_to_sentinels
from worker.store.step.head import RESTORED, Head

INFO = ("INFO", "server", "replication")
_RETRY_SENTINEL_AFTER = 5.0  # so that one which is down does not slow every request
_MOST_REVISIONS_A_SECOND = 1_000  # several times what a team can publish
_REPLICATED_WITHIN_MS = 1_000
_MOST_SKIPPED = 10_000_000


class Server(NamedTuple):
    """One life of a server as primary."""

    run: str  # changes when it restarts
    promoted_from: str  # the history that it took over, or nothing if it was never promoted

    @classmethod
    def of(cls, info: dict[str, Any]) -> Self:
        return cls(str(info["run_id"]), str(info.get("master_replid2", "")).strip("0"))

    def __str__(self) -> str:
        return f"{self.run}/{self.promoted_from}"

    def may_have_lost_writes_of(self, earlier: str, client: Redis) -> bool:
        """Redis replicates after it acknowledges, and unless told otherwise it syncs to disk afterwards too."""
        run, _, promoted_from = earlier.partition("/")
        if self.promoted_from not in ("", promoted_from):
            return True
        return run != self.run and not _syncs_every_write(client)


def revisions_to_skip(head: Head, server: Server, client: Redis, wall: float) -> int:
    """Enough that no number which a reader may have seen, from a server since lost, is used again."""
    if head.server in ("", str(server)):
        return 0
    if head.server != RESTORED and not server.may_have_lost_writes_of(head.server, client):
        return 0
    # It grows with the time, so that it also clears an earlier skip that was lost in its turn.
    return min(_MOST_REVISIONS_A_SECOND * max(math.ceil(wall - head.committed_at), 1), _MOST_SKIPPED)


def _syncs_every_write(client: Redis) -> bool:
    with suppress(redis.ResponseError):  # managed servers hide CONFIG
        return client.config_get("appendonly", "appendfsync") == {"appendonly": "yes", "appendfsync": "always"}
    return False


class PrimaryWatch:
    """A pooled connection stays with its server after the address has moved on. Only a new one finds that out."""

    def __init__(self, url: str) -> None:
        self._url = url
        self._server: Server | None = None
        self._canary = Canary(url)

    def why_reconnect(self) -> str | None:
        """What has happened since it was last asked, if open connections are now of no use."""
        try:
            with connect(self._url) as client:
                info = client.info("server", "replication")
        except (redis.RedisError, OSError):
            return None
        if info["role"] == "master" and self._has_changed(Server.of(info)):
            self._canary.close()
            return "Redis has a new primary"
        if self._canary.is_dropped():
            return "the connections to Redis were dropped"
        return None

    def _has_changed(self, server: Server) -> bool:
        before = self._server
        self._server = server
        if before is None:
            return False
        # The same server may have lost its place and regained it, while connections were made to another.
        return before.run != self._server.run or self._server.promoted_from not in ("", before.promoted_from)


class Witnesses:
    """The Sentinels. For seconds after a planned failover the old primary still takes writes, which are then lost."""

    def __init__(self, url: str) -> None:
        sentinels = sentinels_in(url)
        self._name = sentinels.master if sentinels else ""
        self._clients = connect_to_sentinels(sentinels) if sentinels else []
        self._retry_at = [0.0] * len(self._clients)

    def __bool__(self) -> bool:
        return bool(self._clients)

    def execute(self, client: Redis, pipe: Pipeline) -> Any:
        """The reply to the pipeline's last write, once a failover would lose neither that nor any before it."""
        wanted = min(client.info("replication")["connected_slaves"], 1)
        pipe.execute_command("WAIT", wanted, _REPLICATED_WITHIN_MS)
        pipe.execute_command(*INFO)
        *_, written, replicas, info = pipe.execute()
        if replicas < wanted:
            raise Unavailable(
                "no Redis replica has confirmed the events, so they are not acknowledged; send them again"
            )
        confirm_primary(Server.of(info), self._views())
        return written

    def _views(self) -> list[dict[str, Any]]:
        views = []
        soonest = min(self._retry_at)
        for i, client in enumerate(self._clients):
            if self._retry_at[i] > max(time.monotonic(), soonest):
                continue
            try:
                views.append(client.sentinel_master(self._name))
            except redis.RedisError:
                self._retry_at[i] = time.monotonic() + _RETRY_SENTINEL_AFTER
        return views


def confirm_primary(server: Server, views: list[dict[str, Any]]) -> None:
    """Given the Sentinels' views after a write, raises unless the server that took it is the primary and staying so.

    For some seconds after a failover or a restart, a view has no run id or an old one. So a match can clear a server,
    but a mismatch cannot show that a failover is of some other.
    """
    if not views:
        raise Unavailable("no Sentinel answers, so nothing is acknowledged; send the same events again")
    if any("failover_in_progress" in view["flags"] for view in views):
        raise Unavailable("Redis is failing over, and nothing is acknowledged; send the same events again")
    newest = max(view["config-epoch"] for view in views)
    if not any(view["config-epoch"] == newest and view["runid"] == server.run for view in views):
        raise Unavailable("Redis has failed over, and nothing is acknowledged; send the same events again")
