"""A seeded run of faults under a stream of events, judged by the ledger."""

import json
import math
import os
import random
import signal
import subprocess
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

import httpx
import redis
from kombu.exceptions import OperationalError

from tests.support.builders import event, staffed
from tests.support.faults.erasures import erase_under_load
from tests.support.faults.ledger import ANALYSTS, Producer, audit_deliveries, when
from tests.support.faults.of_the_archive import ArchiveFaults
from tests.support.faults.servers import OneServer
from tests.support.live import LiveTeam
from tests.support.postgres import Postgres
from tests.support.processes import EVENHAND, Process, descendants, find, roles_of, until
from tests.support.receiver import receiver
from worker.options import Options
from worker.service.celery_app import SEARCH_TASK, STEP_TASK, celery_app
from worker.store import webhooks
from worker.store.redis.connection import connect

# Seconds.
_BUSY_PAUSE = 0.03
_QUIET_PAUSE = 1.0
_BURST = 0.25


class FaultRun(ExitStack):
    def __init__(self, folder, seed, servers=OneServer, teams=3):
        super().__init__()
        self._dice = random.Random(seed)
        self._folder = folder
        self._busy_until = 0
        self._wake = threading.Event()
        self._streamed = threading.Event()
        with ExitStack() as starting:
            starting.push(super().__exit__)
            self._start(servers, seed, teams)
            starting.pop_all()
        self.faults = dict(self._servers.faults)
        if servers is OneServer:
            self.faults |= {
                "kill a worker": self._kill_a_worker,
                "kill children": self._kill_children,
                "freeze a worker": self._freeze_a_worker,
                "cut connections": self._cut_connections,
                "flush queues": self._flush_until_something_is_lost,
                "repeat tasks": self._repeat_tasks,
                "failed export": self._fail_an_export,
                "erasure under load": partial(erase_under_load, self),
                "kill the archivers": self._kill_the_archivers,
            }
        if self._database:
            self.faults["kill the database"] = self._kill_the_database
            self.faults |= ArchiveFaults(self, self._database, self._servers.url, self._workers, folder).faults

    def run(self, count):
        """The seconds that work took to resume after each fault, and each team's audited totals."""
        stop = threading.Event()
        errors = []
        streaming = threading.Thread(target=self._stream, args=(stop, errors))
        streaming.start()
        try:
            order = [name for _ in range(count) for name in self._dice.sample(sorted(self.faults), len(self.faults))]
            resumed = [(name, self._suffer(name)) for name in order[:count]]
        finally:
            stop.set()
            streaming.join()
        assert not errors
        totals = [producer.audit() for producer in self.producers]
        totals[0]["resyncs"] = audit_deliveries(self.deliveries, self.producers[0].team)
        return resumed, totals

    def until_work_resumes(self, context):
        """For a fault that lasts until work has been seen to go on in spite of it."""
        return self._afterwards.enter_context(context)

    @property
    def redis(self):
        """On a new connection, so that it is the primary's."""
        self._redis.connection_pool.disconnect(inuse_connections=False)
        return self._redis

    @contextmanager
    def kept_busy(self):
        self._busy_until = math.inf
        self._wake.set()
        try:
            yield
        finally:
            self._busy_until = 0

    def _start(self, servers, seed, teams):
        self._servers = self.enter_context(servers(self._folder))
        where = ["--redis-url", self._servers.url]
        api = self.enter_context(Process([*EVENHAND, "api", *where, "--port", 0], self._folder / "api.log"))
        self._database = self.enter_context(Postgres()) if servers is OneServer and find("initdb") else None
        self.archive = self._database.url if self._database else str(self._folder / "archive.sqlite")
        command = [
            *EVENHAND,
            "worker",
            *where,
            "--archive",
            self.archive,
            "--fold-processes",
            1,
            "--search-processes",
            1,
        ]
        count = 2 if servers is OneServer else 1
        self._workers = [self.enter_context(Process(command, self._folder / f"worker-{i}.log")) for i in range(count)]
        self._redis = self.enter_context(connect(self._servers.url))
        address = api.says(r"at (http://\S+)")[1]
        self.http = self.enter_context(httpx.Client(base_url=address, trust_env=False, timeout=30))
        url, self.deliveries = self.enter_context(receiver())
        webhooks.add(self.redis, "team-0", url)
        self.producers = [Producer(LiveTeam(self, f"team-{i}"), seed + i, servers.takes_xadd) for i in range(teams)]
        for producer in self.producers:
            for document in staffed(*ANALYSTS, length=1000, search_seconds=0.03):
                producer.send(document)
            producer.team.settle(120)

    def _stream(self, stop, errors):
        try:
            while not stop.is_set():
                self._wake.wait(_BUSY_PAUSE if time.monotonic() < self._busy_until else _QUIET_PAUSE)
                self._wake.clear()
                for producer in self.producers:
                    producer.send_one()
                self._streamed.set()
        except BaseException as error:
            errors.append(error)

    def _begin_a_burst(self):
        """Events should be in flight when a fault strikes. At other times they only slow the run."""
        self._streamed.clear()
        self._wake.set()
        assert self._streamed.wait(120)
        self._busy_until = time.monotonic() + _BURST
        self._wake.set()

    def _suffer(self, fault):
        self._servers.wait_until_whole()
        for worker in self._workers:
            worker.says("has started")
        self._begin_a_burst()
        with ExitStack() as self._afterwards:
            self.faults[fault](self._dice)
            began = time.monotonic()
            self._wait_for_work()
            return time.monotonic() - began

    def _kill_a_worker(self, dice):
        victim = dice.choice(self._workers)
        victim.kill()
        self._afterwards.callback(victim.start)

    def _kill_children(self, dice):
        children = descendants(dice.choice(self._workers).popen.pid)
        _signal(dice.sample(children, dice.randint(1, len(children))), signal.SIGKILL)

    def _freeze_a_worker(self, dice):
        pid = dice.choice(self._workers).popen.pid
        frozen = [pid, *descendants(pid)]
        _signal(frozen, signal.SIGSTOP)
        self._afterwards.callback(_signal, frozen, signal.SIGCONT)

    def _processes(self, *roles):
        return [pid for worker in self._workers for pid in roles_of(worker.popen.pid, *roles)]

    def _kill_the_archivers(self, dice):
        _signal(until(lambda: self._processes("archiver")), signal.SIGKILL)

    def _kill_the_database(self, dice):
        """It comes back only once work has been seen to go on without it."""
        self._database.kill()
        self._afterwards.callback(self._database.start)

    def _cut_connections(self, dice):
        _retrying(lambda: self.redis.client_kill_filter(_type="normal"))

    def _flush_until_something_is_lost(self, dice):
        queues = ["evenhand:celery:events", "evenhand:celery:search"]
        paused = set()

        def pause_and_flush():
            # Paused, they leave real wake-ups in the queues. One may be starting, so they are looked for each time.
            paused.update(self._processes("events", "search"))
            _signal(paused, signal.SIGSTOP)
            return _retrying(lambda: self.redis.delete(*queues))

        try:
            until(pause_and_flush)
        finally:
            _signal(paused, signal.SIGCONT)

    def _repeat_tasks(self, dice):
        with (
            suppress(OperationalError, redis.RedisError, httpx.HTTPStatusError),
            celery_app(Options(self._servers.url)) as app,
        ):
            for producer in self.producers * 3:
                app.send_task(STEP_TASK, (producer.team.name,))
                app.send_task(SEARCH_TASK, (producer.team.name, producer.team.get("status")["searches"] + 1))

    def _fail_an_export(self, dice):
        backup = self._folder / "backup.jsonl"
        backup.write_text("last night's")
        export = [*EVENHAND, "export", "team-0", backup, "--redis-url", self._servers.url]
        failed = subprocess.run(["sh", "-c", 'ulimit -f 1; exec "$@"', "sh", *export], capture_output=True, check=False)
        assert (failed.returncode, b"is as it was" in failed.stderr) == (2, True), failed.stderr
        assert backup.read_text() == "last night's"
        assert not list(self._folder.glob(".backup*"))

    def _wait_for_work(self):
        """Until every team has published past a new event, and finished a search since."""
        before = [_retrying(producer.team.status)["searches"] for producer in self.producers]
        probes = [when(producer.send(event("plan.requested"))) for producer in self.producers]
        for producer, searches, probe in zip(self.producers, before, probes, strict=True):
            self._wait_for_team(producer.team, searches, probe)

    def _wait_for_team(self, team, searches, probe):
        def is_working():
            newest = self.redis.xrevrange(team.key("allocations"), count=1)
            has_published = newest and when(json.loads(newest[0][1][b"event"])) >= probe
            return has_published and team.status()["searches"] > searches

        until(lambda: _retrying(is_working), 60)


def _retrying(action):
    def attempt():
        with suppress(redis.RedisError, httpx.HTTPStatusError):
            return [action()]

    return until(attempt, 60)[0]


def _signal(pids, number):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)
