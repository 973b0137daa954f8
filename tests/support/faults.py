"""A seeded run of faults under a stream of events, judged by a ledger that trusts nothing the service says."""

import json
import os
import random
import signal
import threading
import time
from collections import Counter
from contextlib import ExitStack, suppress
from datetime import datetime

import httpx
import redis
from kombu.exceptions import OperationalError

from tests.support.builders import arrived, assignees, at, event, progressed, shift, staffed
from tests.support.live import LiveTeam
from tests.support.processes import EVENHAND, Process, Server, descendants, until
from worker.options import Options
from worker.service.celery_app import SEARCH_TASK, STEP_TASK, celery_app

ANALYSTS = list("abcdef")
FAULTS = (
    "kill a worker",
    "kill children",
    "freeze a worker",
    "kill Redis",
    "cut connections",
    "flush queues",
    "repeat tasks",
)


def when(document):
    return datetime.fromisoformat(document["time"])


class Producer:
    """One team's events, each later than the last, and the ledger of those acknowledged."""

    def __init__(self, team, seed):
        self.team = team
        self.dice = random.Random(seed)
        self.hours = 0
        self.acknowledged = {}
        self.bad = set()
        self.open = []
        self.decided = {}
        self.lock = threading.Lock()

    def send(self, document):
        with self.lock:
            self.hours += 1e-4
            document = document | {"time": at(self.hours)}
            for _ in range(2 if self.dice.random() < 0.1 else 1):
                until(lambda: self._acknowledged(document), 60)
            self.acknowledged[document["id"]] = document
            return document

    def send_one(self):
        dice = self.dice
        undecided = [task for task in self.open if task not in self.decided]
        roll = dice.random()
        analyst = dice.choice(ANALYSTS[1:])
        if roll < 0.03:
            document = arrived("bad", priority=0)
            self.bad.add(document["id"])
            self.send(document)
        elif roll < 0.06:
            self.send(shift("a", *dice.choice([[], [(0, 1000)]])))
        elif roll < 0.3 and undecided:
            task = dice.choice(undecided)
            decision = dice.choice([event("task.pinned", id=task, analyst=analyst), progressed(task, analyst, 0.2)])
            self.decided[task] = analyst, when(self.send(decision))
        elif len(self.open) > dice.randrange(20, 60):
            self.send(event("task.completed", id=self.open.pop(dice.randrange(len(self.open)))))
        else:
            self.open.append(f"t{len(self.acknowledged)}")
            self.send(arrived(self.open[-1], priority=dice.randint(1, 3), precision=dice.random()))

    def _acknowledged(self, document):
        with suppress(redis.RedisError):
            if document["id"] in self.bad or int(document["id"]) % 2:
                self.team.add(document)
                return True
            status = self.team.post(document).status_code
            assert status in (202, 503)
            return status == 202
        return False

    def audit(self):
        team = self.team
        plan = team.checked_plan()
        status = team.get("status")
        server = team.service.redis
        stored = Counter(json.loads(entry[b"event"])["id"] for _, entry in server.xrange(team.key("events")))
        refused = Counter(json.loads(entry[b"event"])["id"] for _, entry in server.xrange(team.key("rejected")))
        assert stored.keys() == self.acknowledged.keys()
        assert refused == {id_: stored[id_] for id_ in self.bad}
        assert status["applied"] == len(stored) - len(self.bad)
        assert status["duplicates"] == stored.total() - refused.total() - status["applied"]
        assert sorted(assignees(plan)) == sorted(self.open)

        assignee = {}
        for _, entry in server.xrange(team.key("allocations")):
            revised = json.loads(entry[b"event"])
            assignee |= {change["task"]: change["to"] for change in revised["data"]["changes"]}
            assignee = {task: analyst for task, analyst in assignee.items() if analyst}
            now = when(revised)
            for task in assignee.keys() & self.decided.keys():
                analyst, since = self.decided[task]
                assert now < since or assignee[task] == analyst
        return {"events": len(stored), "decisions": len(self.decided)} | status


class FaultRun(ExitStack):
    def __init__(self, folder, seed, teams=3):
        super().__init__()
        self.dice = random.Random(seed)
        self.folder = folder
        self._seed = seed
        self._teams = teams

    def run(self, count):
        """The seconds that work took to resume after each fault, and each team's audited totals."""
        self._start()
        stop = threading.Event()
        errors = []
        streaming = threading.Thread(target=self._stream, args=(stop, errors))
        streaming.start()
        try:
            rounds = (self.dice.sample(FAULTS, len(FAULTS)) for _ in range(count))
            resumed = [(fault, self._suffer(fault)) for fault in [f for faults in rounds for f in faults][:count]]
        finally:
            stop.set()
            streaming.join()
        assert not errors
        return resumed, [producer.audit() for producer in self.producers]

    def _start(self):
        self.server = self.enter_context(Server(self.folder / "redis"))
        where = ["--redis-url", self.server.url]
        api = self.enter_context(Process([*EVENHAND, "api", *where, "--port", 0], self.folder / "api.log"))
        command = [*EVENHAND, "worker", *where, "--fold-processes", 1, "--search-processes", 1]
        self.workers = [self.enter_context(Process(command, self.folder / f"worker-{i}.log")) for i in range(2)]
        self.redis = self.enter_context(self.server.client())
        self.http = self.enter_context(
            httpx.Client(base_url=api.says(r"at (http://\S+)")[1], trust_env=False, timeout=30)
        )
        self.producers = [Producer(LiveTeam(self, f"team-{i}"), self._seed + i) for i in range(self._teams)]
        for producer in self.producers:
            for document in staffed(*ANALYSTS, length=1000, search_seconds=0.1):
                producer.send(document)

    def _stream(self, stop, errors):
        try:
            while not stop.wait(0.05):
                for producer in self.producers:
                    producer.send_one()
        except BaseException as error:
            errors.append(error)

    def _suffer(self, fault):
        for worker in self.workers:
            worker.says("has started")
        victim = self.dice.choice(self.workers)
        with ExitStack() as afterwards:
            match fault:
                case "kill a worker":
                    victim.kill()
                    afterwards.callback(victim.start)
                case "kill children":
                    children = descendants(victim.popen.pid)
                    _signal(self.dice.sample(children, self.dice.randint(1, len(children))), signal.SIGKILL)
                case "freeze a worker":
                    frozen = [victim.popen.pid, *descendants(victim.popen.pid)]
                    _signal(frozen, signal.SIGSTOP)
                    afterwards.callback(_signal, frozen, signal.SIGCONT)
                case "kill Redis":
                    self.server.kill()
                    self.server.start()
                case "cut connections":
                    self._retrying(lambda: self.redis.client_kill_filter(_type="normal"))
                case "flush queues":
                    self._flush_until_something_is_lost()
                case "repeat tasks":
                    self._repeat_tasks()
            began = time.monotonic()
            self._wait_for_work()
            return time.monotonic() - began

    def _flush_until_something_is_lost(self):
        queues = ["evenhand:celery:events", "evenhand:celery:search"]
        # The Celery processes are the ones with children. Paused, they leave real wake-ups in the queues.
        consumers = [pid for worker in self.workers for pid in descendants(worker.popen.pid) if descendants(pid)]
        _signal(consumers, signal.SIGSTOP)
        try:
            until(lambda: self._retrying(lambda: self.redis.delete(*queues)))
        finally:
            _signal(consumers, signal.SIGCONT)

    def _repeat_tasks(self):
        with (
            suppress(OperationalError, redis.RedisError, httpx.HTTPStatusError),
            celery_app(Options(self.server.url)) as app,
        ):
            for producer in self.producers * 3:
                app.send_task(STEP_TASK, (producer.team.name,))
                app.send_task(SEARCH_TASK, (producer.team.name, producer.team.get("status")["searches"] + 1))

    def _wait_for_work(self):
        """Until every team has published past a new event, and finished a search since."""
        before = [self._retrying(lambda p=p: p.team.get("status"))["searches"] for p in self.producers]
        probes = [when(producer.send(event("plan.requested"))) for producer in self.producers]

        def is_working(team, searches, probe):
            newest = self.redis.xrevrange(team.key("allocations"), count=1)
            return (
                newest
                and when(json.loads(newest[0][1][b"event"])) >= probe
                and team.get("status")["searches"] > searches
            )

        for producer, searches, probe in zip(self.producers, before, probes, strict=True):
            until(lambda a=(producer.team, searches, probe): self._retrying(lambda: is_working(*a)), 60)

    def _retrying(self, action):
        def attempt():
            with suppress(redis.RedisError, httpx.HTTPStatusError):
                return [action()]

        return until(attempt, 60)[0]


def _signal(pids, number):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)
