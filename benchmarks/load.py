"""The service under load, beside bare pipelined XADD from the same client."""

import json
import os
import random
import tempfile
import threading
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from itertools import count
from pathlib import Path

import numpy as np

from benchmarks.common import heading, row
from scheduler.simulation.paper_types import PAPER_TYPES
from tests.support.builders import event
from tests.support.live import Service
from tests.support.processes import descendants, until
from worker.store.history import archive_progress

TYPES = {name: kind.model_dump() for name, kind in PAPER_TYPES.items()}
NO_SEARCH = {"drift_threshold": 1e12}
LATENCY_CASES = {"With no searches": NO_SEARCH, "With a third of the tasks urgent": {"priorities": (1, 2, 3)}}


@contextmanager
def running(*options, **variables):
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder), *options, **variables) as service:
        yield service


class Traffic:
    """A wall-clock team at a steady 6 open tasks each: one arrives, one is started and one completed, in turn."""

    def __init__(self, service, analysts, priorities=(2, 3), **settings):
        self.team = service.team()
        self.dice = random.Random(0)
        self._ids = count()
        self._priorities = priorities
        self.analysts = [f"a{i}" for i in range(analysts)]
        self.open = []
        now = datetime.now(UTC)
        window = {"start": now.isoformat(), "end": (now + timedelta(hours=9)).isoformat()}
        opening = [event("team.configured", None, task_types=TYPES, settings=settings)]
        for analyst in self.analysts:
            ratings = {name: self.dice.randint(1, 5) for name in TYPES}
            opening.append(event("analyst.updated", None, id=analyst, preference=ratings))
            opening.append(event("analyst.availability_changed", None, id=analyst, windows=[window]))
        self.team.add(*opening, *(self.arrival() for _ in range(6 * analysts)))

    def arrival(self):
        self.open.append(id_ := f"t{next(self._ids)}")
        kind = self.dice.choices("ABCD", [4, 3, 2, 1])[0]
        priority = self.dice.choice(self._priorities)
        return event("task.arrived", None, id=id_, type=kind, priority=priority, precision=self.dice.random())

    def events(self, number):
        for _ in range(number // 3):
            yield self.arrival()
            task = self.open.pop(self.dice.randrange(len(self.open) // 2))
            analyst = self.dice.choice(self.analysts)
            yield event("task.progressed", None, id=task, analyst=analyst, progress=0.5)
            yield event("task.completed", None, id=task, analyst=analyst)


def pipelined(redis, key, payloads):
    began = time.perf_counter()
    for start in range(0, len(payloads), 100):
        with redis.pipeline(transaction=False) as pipe:
            for payload in payloads[start : start + 100]:
                pipe.xadd(key, {"event": payload})
            pipe.execute()
    return len(payloads) / (time.perf_counter() - began)


def folding_rate(traffic):
    """Events a second: added to a stream that nothing reads, and then added to the team's and applied."""
    team = traffic.team
    redis = team.service.redis
    before = team.settle(60)["applied"]
    payloads = [json.dumps(document) for document in traffic.events(60_000)]
    bare = pipelined(redis, "bare", payloads)
    began = time.perf_counter()
    pipelined(redis, team.key("events"), payloads)
    while team.get("status")["applied"] < before + len(payloads):
        time.sleep(0.05)
    folded = len(payloads) / (time.perf_counter() - began)
    redis.delete("bare")
    team.settle(60)
    until(
        lambda: archive_progress.waiting_since(redis, team.name) is None, 60
    )  # or it would slow whatever is timed next
    return bare, folded


def throughput():
    heading("Analysts", "Bare XADD a second", "Folded a second", "Ratio")
    with running() as service:
        for analysts in (50, 500):
            traffic = Traffic(service, analysts, priorities=(1, 2, 3))
            bare, folded = np.median([folding_rate(traffic) for _ in range(3)], axis=0)
            row(analysts, f"{bare:,.0f}", f"{folded:,.0f}", f"{folded / bare:.2f}")


def latencies(service, teams, seconds, rate=100):
    """Milliseconds from just before each arrival's XADD to a reader's getting the revision that names it."""
    sent = {}
    seen = {}
    cursors = {t.team.key("allocations").encode(): f"{t.team.settle(120)['revision']}-0" for t in teams}
    finished = threading.Event()

    def read():
        while not finished.is_set():
            for stream, entries in service.redis.xread(cursors, block=100):
                now = time.perf_counter()
                for cursors[stream], entry in entries:
                    data = json.loads(entry[b"event"])["data"]
                    for task in (*(change["task"] for change in data["changes"]), *data["deferred"]):
                        seen.setdefault((stream, task), now)

    (reader := threading.Thread(target=read)).start()
    began = time.perf_counter()
    for i in range(int(seconds * rate)):
        time.sleep(max(began + i / rate - time.perf_counter(), 0))
        traffic = teams[i // 2 % len(teams)]
        if i % 2:
            traffic.team.add(event("task.cancelled", None, id=traffic.open.pop(0)))
        else:
            document = traffic.arrival()
            sent[traffic.team.key("allocations").encode(), document["data"]["id"]] = time.perf_counter()
            traffic.team.add(document)
    try:
        until(lambda: sent.keys() <= seen.keys())
    finally:
        finished.set()
        reader.join()
    return np.percentile([1000 * (seen[key] - sent[key]) for key in sent], [50, 99])


def processor_seconds(service):
    return seconds_used_by([service.popen.pid, *descendants(service.popen.pid)])


def seconds_used_by(pids):
    paths = (Path(f"/proc/{pid}/stat") for pid in pids)
    stats = (path.read_text().rpartition(")")[2].split() for path in paths if path.exists())
    return sum(int(stat[11]) + int(stat[12]) for stat in stats) / os.sysconf("SC_CLK_TCK")


def latency():
    heading("Arrival to revision, at 100 events a second", "Median", "p99", "Searches")
    with running() as service:
        for label, options in LATENCY_CASES.items():
            traffic = Traffic(service, 50, **options)
            before = traffic.team.settle()["searches"]
            row(
                label,
                *(f"{ms:.0f} ms" for ms in latencies(service, [traffic], 20)),
                traffic.team.settle()["searches"] - before,
            )


def many_teams():
    with running() as service:
        teams = [Traffic(service, 10, search_generations=1, **NO_SEARCH) for _ in range(199)]
        flooded = Traffic(service, 50)
        for traffic in (*teams, flooded):
            traffic.team.settle(120)
        calm = latencies(service, teams, 10)
        payloads = [json.dumps(document) for document in flooded.events(450_000)]
        pipelined(service.redis, flooded.team.key("events"), payloads)
        disturbed = latencies(service, teams, 10)
        assert flooded.team.get("status")["backlog"], "the flood was over before the measurement"
    heading("200 teams, 100 events a second among them", "Median", "p99")
    row("None flooded", *(f"{ms:.0f} ms" for ms in calm))
    row("The others, with one flooded", *(f"{ms:.0f} ms" for ms in disturbed))


SECTIONS = {"throughput": throughput, "latency": latency, "teams": many_teams}
