"""What 10, 100 and 1,000 ordinary teams take of a machine."""

import re
import time
from pathlib import Path

import numpy as np

from benchmarks.common import heading, row
from benchmarks.load import NO_SEARCH, Traffic, running, seconds_used_by
from tests.support.processes import descendants, roles_of, until
from worker.store.history import archive_progress

_ANALYSTS = 20
_EVERY = 20  # seconds between one team's events
_SECONDS = 60


def _megabytes(pids):
    """Pages that they share are counted once."""
    sizes = (re.search(r"Pss:\s+(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text())[1] for pid in pids)
    return sum(map(int, sizes)) / 1000


def _costs(count, **settings):
    """Cores for searches, Redis and the rest; the workers' and the API's MB; Redis's MB, and its kB an event."""
    with running() as service:
        teams = [Traffic(service, _ANALYSTS, **settings) for _ in range(count)]
        for traffic in teams:
            traffic.team.settle(300)
        until(lambda: not archive_progress.behind(service.redis, [each.team.name for each in teams]), 300)
        pid = service.popen.pid
        searchers = roles_of(pid, "search")
        server = [service.redis.info("server")["process_id"]]
        rest = {pid, *descendants(pid)} - {*searchers, *server}

        def used():
            return np.array([*map(seconds_used_by, (searchers, server, rest)), time.monotonic()])

        stored = service.redis.info("memory")["used_memory"]
        sources = [(traffic.team, traffic.events(_SECONDS)) for traffic in teams]
        events = count * _SECONDS // _EVERY
        before = used()
        for number in range(events):
            team, source = sources[number % count]
            team.add(next(source))
            time.sleep(max(before[-1] + (number + 1) * _EVERY / count - time.monotonic(), 0))
        *seconds, took = used() - before
        grown = service.redis.info("memory")["used_memory"] - stored
        return *np.divide(seconds, took), _megabytes([*rest, *searchers]), stored / 1e6, grown / events / 1000


def sizing():
    heading("Teams", "Cores: searches", "Redis", "The rest", "Processes, MB", "Redis at the start, MB", "kB an event")
    cases = {
        "10": (10, {"priorities": (1, 2, 3)}),
        "100": (100, {"priorities": (1, 2, 3)}),
        "1,000, with no searches": (1_000, NO_SEARCH | {"search_seconds": 0}),
    }
    for label, (count, settings) in cases.items():
        *cores, memory, stored, grown = _costs(count, **settings)
        row(label, *(f"{each:.2f}" for each in cores), f"{memory:,.0f}", f"{stored:,.0f}", f"{grown:.1f}")


SECTIONS = {"sizing": sizing}
