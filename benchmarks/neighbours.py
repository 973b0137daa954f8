"""What one team's pages and questions cost another's events, and what a second worker adds."""

import asyncio
import json
import multiprocessing
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import numpy as np

from benchmarks.common import heading, row
from benchmarks.load import NO_SEARCH, Traffic, pipelined, processor_seconds, running
from tests.support.builders import event
from tests.support.live import LiveTeam
from tests.support.processes import EVENHAND, Process, Server, until
from worker.store import inbox
from worker.store.redis.connection import connect

_SECONDS = 10
_FORK = multiprocessing.get_context("fork")


def _post_milliseconds(traffic, seconds=_SECONDS):
    took = []
    ends = time.monotonic() + seconds
    while time.monotonic() < ends:
        began = time.perf_counter()
        traffic.team.post(event("clock.ticked", None)).raise_for_status()
        took.append(1000 * (time.perf_counter() - began))
        time.sleep(0.05)
    return np.percentile(took, [50, 95])


@contextmanager
def _meanwhile(target, *arguments):
    """In a process of its own, so that it does not hold up the client that is being timed."""
    process = _FORK.Process(target=target, args=arguments)
    process.start()
    try:
        yield
        assert process.is_alive()
    finally:
        process.kill()
        process.join()


def _keep_pages_open(url, traffic, opened):
    """As the analyst's page does."""

    async def page(analyst):
        reader, writer = await asyncio.open_connection("127.0.0.1", urlsplit(url).port)
        writer.write(
            f"GET {traffic.team.path}/desk/changes?analyst={analyst} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()
        )
        assert b"200" in await reader.readline()
        opened.release()
        while await reader.read(65_536):
            pass
        raise AssertionError("the stream ended")

    async def one_event_a_second():
        for document in traffic.events(3_000):
            traffic.team.add(document)
            await asyncio.sleep(1)

    async def run():
        await asyncio.gather(one_event_a_second(), *map(page, traffic.analysts))

    asyncio.run(run())


def _keep_asking(service, method, path, body):
    with httpx.Client(base_url=service.url, trust_env=False, timeout=120) as http:
        while True:
            http.request(method, path, json=body).raise_for_status()


def neighbours():
    def compared(label, busy):
        row(label, *(f"{ms:.1f} ms" for ms in busy), *(f"{ratio:.1f}" for ratio in busy / idle))

    heading("Another team's POST, while", "Median", "p95", "Over idle: median", "p95")
    with running() as service:
        small = Traffic(service, 5)
        large = Traffic(service, 500)
        backlogged = Traffic(service, 50)
        backlogged.team.add(*(backlogged.arrival() for _ in range(30_000)))
        for traffic in (small, large, backlogged):
            traffic.team.settle(120)
        _post_milliseconds(small, 4)  # while the archive catches up
        idle = _post_milliseconds(small)
        compared("Idle", idle)
        opened = _FORK.Semaphore(0)
        with _meanwhile(_keep_pages_open, service.url, large, opened):
            assert all(opened.acquire(timeout=60) for _ in large.analysts)
            compared("500 analysts' pages are open, with an event a second", _post_milliseconds(small, 2 * _SECONDS))
        path = backlogged.team.path
        for label, question in {
            "A what-if": ("POST", f"{path}/what-if", event("analyst.absent", None, id="a0")),
            "Trade-offs": ("GET", f"{path}/tradeoffs", None),
            "Alternatives": ("GET", f"{path}/tasks/t0/alternatives", None),
        }.items():
            with _meanwhile(_keep_asking, service, *question):
                compared(f"{label} on 30,000 tasks", _post_milliseconds(small))
        board = service.http.get(f"{path}/board")
        print(
            f"\nThe board, with {board.json()['summary']['deferred_tasks']:,} deferred:"
            f" {len(board.content) / 1000:.0f} kB"
        )


class _Bare:
    """As much of a service as `Traffic` needs."""

    def __init__(self, redis):
        self.redis = redis
        self._count = 0

    def team(self):
        self._count += 1
        return LiveTeam(self, f"team-{self._count}")


def _backlog_rate(workers):
    """Events a second, of a backlog over 20 teams that was stored while the workers were idle."""
    with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
        folder = Path(name)
        server = stack.enter_context(Server(folder / "redis"))
        redis = stack.enter_context(connect(server.url))
        service = _Bare(redis)
        teams = [Traffic(service, 50, search_seconds=0, **NO_SEARCH) for _ in range(20)]
        for traffic in teams:
            pipelined(redis, traffic.team.key("events"), [json.dumps(each) for each in traffic.events(15_000)])
        command = [*EVENHAND, "worker", "--redis-url", server.url, "--fold-processes", 1, "--search-processes", 1]
        started = [stack.enter_context(Process(command, folder / f"{i}.log")) for i in range(workers)]

        def backlog():
            time.sleep(0.5)
            return sum(inbox.progress(redis, traffic.team.name)[1] for traffic in teams)

        until(lambda: backlog() < 280_000, 120)
        before = backlog(), time.perf_counter(), processor_seconds(server), sum(map(processor_seconds, started))
        until(lambda: backlog() < 60_000, 120)
        after = backlog(), time.perf_counter(), processor_seconds(server), sum(map(processor_seconds, started))
        events, seconds, of_redis, of_workers = np.abs(np.subtract(after, before))
        until(lambda: not backlog(), 120)
        return (
            events / seconds,
            1e6 * of_workers / events,
            1e6 * of_redis / events,
            redis.info("memory")["used_memory"] / 300_000,
        )


def scale_out():
    heading(
        "Workers", "Events a second", "Over one", "Their processor µs an event", "Redis's", "Bytes in Redis an event"
    )
    one, two = np.median([[_backlog_rate(workers) for workers in (1, 2)] for _ in range(3)], axis=0)
    for workers, (rate, *costs) in enumerate((one, two), start=1):
        row(workers, f"{rate:,.0f}", f"{rate / one[0]:.2f}", *(f"{cost:,.0f}" for cost in costs))


SECTIONS = {"neighbours": neighbours, "scale-out": scale_out}
