"""Wakes Celery for each team that has events waiting, a search result to merge, or a clock to tick.

Every node runs one. A short lease keeps them from all waking the same team; only the commit's version check
is needed for correctness.
"""

import math
import socket
import time
from dataclasses import dataclass

import structlog
from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from scheduler.team.clock_correction import LEAST_CORRECTION
from worker.options import Options
from worker.service.celery_app import HEARTBEAT_LASTS, HEARTBEAT_TASK, STEP_TASK, celery_app
from worker.store import teams
from worker.store.redis import keys
from worker.store.redis.commands import Fields, Redis
from worker.store.redis.connection import connect, seconds
from worker.store.redis.keys import Keys
from worker.store.redis.primary import Server

log = structlog.get_logger()
_PACE_PER_TEAM = 5e-5  # seconds between reads
_SWEEP_EVERY = 1.0
_HEARTBEAT_EVERY = 2.0


@dataclass
class _Watch:
    keys: Keys
    cursor: bytes = b"0-0"
    wake_at: float = 0.0
    wanted: bool = False
    unsure: bool = True  # what is known here may be out of date
    busy_until: float = 0.0
    last_sent: int = 0  # which of this dispatcher's messages was its latest wake-up


class Dispatcher:
    def __init__(self, redis: Redis, app: Celery) -> None:
        self._redis = redis
        self._app = app
        self._teams: dict[str, _Watch] = {}
        self._by_stream: dict[bytes, _Watch] = {}
        self._skew = -math.inf  # Redis's clock less ours. Only `wake_at` goes by Redis's, since that one can be set
        self._sweep_at = 0.0
        self._heartbeat_at = 0.0
        self._listened_at = 0.0
        self._sent = 0
        self._server = str(Server.of(redis.info("server", "replication"))).encode()
        newest = redis.xrevrange(keys.SIGNALS, count=1)
        self._signal = newest[0][0] if newest else b"0-0"

    def run(self) -> None:
        while True:
            self.take_turn()

    def take_turn(self) -> None:
        if time.monotonic() >= self._sweep_at:
            self._sweep()
        self._wake_teams()
        self._listen()

    def _sweep(self) -> None:
        skew = seconds(self._redis.time()) - time.monotonic()
        if skew < self._skew - LEAST_CORRECTION:
            log.warning("Redis's clock was put back", seconds=round(self._skew - skew))
            for watch in self._teams.values():
                watch.unsure = True
        self._skew = skew
        began = time.monotonic()
        for team in teams.names(self._redis):
            self._watch(team)
        # Looking for new teams reads every key's name, so it is done less often on a server shared with many.
        self._sweep_at = began + max(_SWEEP_EVERY, min(10 * (time.monotonic() - began), _HEARTBEAT_EVERY))
        if began >= self._heartbeat_at:
            self._heartbeat_at = began + _HEARTBEAT_EVERY
            self._send(HEARTBEAT_TASK, keys.EVENTS_QUEUE)
            self._redis.set(keys.node(socket.gethostname()), 1, ex=HEARTBEAT_LASTS)

    def _send(self, task: str, subject: str) -> int:
        self._app.send_task(task, (subject,))
        self._sent += 1
        return self._sent

    def _watch(self, team: str) -> _Watch:
        if (watch := self._teams.get(team)) is None:
            watch = self._teams[team] = _Watch(Keys(team))
            self._by_stream[watch.keys.events.encode()] = watch
        return watch

    def _look_up(self, watch: _Watch) -> None:
        with self._redis.pipeline() as pipe:
            pipe.hmget(watch.keys.head, ["cursor", "wake_at", "server", "committed_at"]).exists(watch.keys.result)
            (cursor, wake_at, server, committed_at), has_result = pipe.execute()
        watch.cursor = cursor or b"0-0"
        watch.wake_at = float(wake_at or 0)
        # Readers of a team that was last committed elsewhere should hear of that now, not with its next event.
        watch.wanted = bool(has_result) or server not in (None, b"", self._server)
        watch.wanted |= float(committed_at or 0) > time.monotonic() + self._skew + LEAST_CORRECTION
        watch.unsure = False

    def _wait_for_the_queue(self, now: float) -> None:
        """A wake-up that is still queued is late, not lost. Sending it again would make every other one later."""
        overdue = [watch for watch in self._teams.values() if 0 < watch.busy_until <= now and watch.last_sent]
        if not overdue:
            return
        surely_taken = self._sent - self._redis.llen(keys.WAKE_UPS)  # they are taken oldest first
        for watch in overdue:
            if watch.last_sent > surely_taken:
                watch.busy_until = now + keys.LEASE_SECONDS / 3

    def _wake_teams(self) -> None:
        now = time.monotonic()
        self._wait_for_the_queue(now)
        for team, watch in self._teams.items():
            if watch.busy_until > now:
                continue
            if watch.unsure or watch.busy_until:
                watch.busy_until = 0.0
                self._look_up(watch)
            if watch.wanted or 0 < watch.wake_at <= now + self._skew:
                watch.wanted = False
                if self._redis.set(watch.keys.lease, 1, nx=True, px=int(keys.LEASE_SECONDS * 1000)):
                    watch.busy_until = now + keys.LEASE_SECONDS + 0.05
                    watch.last_sent = self._send(STEP_TASK, team)
                else:
                    # A lease taken while the clock was ahead would last until the time caught up.
                    self._redis.pexpire(watch.keys.lease, int(keys.LEASE_SECONDS * 1000), lt=True)
                    watch.unsure = True
                    watch.busy_until = now + keys.LEASE_SECONDS / 3

    def _listen(self) -> None:
        """Block until a signal comes, an idle team's stream grows, or something falls due."""
        # Each read names every team's stream, so with many teams it pays to let a little news gather.
        time.sleep(max(self._listened_at + min(_PACE_PER_TEAM * len(self._teams), 0.1) - time.monotonic(), 0))
        self._listened_at = time.monotonic()
        streams = {keys.SIGNALS: self._signal}
        until = self._sweep_at
        for watch in self._teams.values():
            if not watch.busy_until:
                streams[watch.keys.events] = watch.cursor
            alarm = watch.wake_at and watch.wake_at - self._skew
            until = min(until, watch.busy_until or alarm or until)
        wait = max(int((until - time.monotonic()) * 1000) + 1, 1)
        for stream, entries in self._redis.xread(streams, count=100, block=min(wait, 1000)):
            if stream in self._by_stream:
                self._by_stream[stream].wanted = True
            else:
                for id_, fields in entries:
                    self._signal = id_
                    self._heed(fields)

    def _heed(self, signal: Fields) -> None:
        watch = self._watch(signal[b"team"].decode())
        if signal[b"kind"] == b"folded":
            watch.cursor = signal[b"cursor"]
            watch.wake_at = float(signal[b"wake_at"])
            watch.busy_until = 0.0
        elif signal[b"kind"] == b"access":
            told = {name: signal[name.encode()].decode() for name in ("team", "token", "role")}
            log.info(f"token {signal[b'change'].decode()}", **told)
        else:
            watch.unsure = True


def dispatch(options: Options) -> None:
    while True:
        try:
            with connect(options.redis_url) as redis, celery_app(options) as app:
                Dispatcher(redis, app).run()
        except (RedisError, OperationalError, OSError) as error:
            log.warning("Redis is unavailable; trying again", error=type(error).__name__)
            time.sleep(0.5)
