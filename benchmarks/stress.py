"""The long fault run, and each stated limit at it and past it."""

import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import traceback
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.common import heading, row
from benchmarks.load import pipelined, running
from scheduler.search.warm_up import warm_up
from shared import limits
from tests.support import release_2
from tests.support.builders import arrived, configured, event, shift
from tests.support.faults.erasures import LostReplies
from tests.support.faults.of_the_clock import CorrectedClock
from tests.support.faults.run import FaultRun
from tests.support.faults.servers import OneAddress, OneServer, Sentinels
from tests.support.processes import EVENHAND, evenhand, roles_of

_MEMORY_CAP = 3 * 2**30  # of address space, for each process
_FAULT_RUNS = [(Sentinels, 60), *[(OneServer, 100)] * 8, (OneAddress, 50), (LostReplies, 50), (CorrectedClock, 40)]
_SIDE_BY_SIDE = 4


def _fault_run(servers, count, seed):
    name = f"{count} faults of {servers.__name__} with seed {seed}"
    folder = Path(tempfile.mkdtemp())
    try:
        with FaultRun(folder, seed, servers, teams=2) as run:
            audited = run.run(count)
    except Exception:
        print(f"{name} failed, and its logs are in {folder}:\n{traceback.format_exc()}", file=sys.stderr)
        raise
    shutil.rmtree(folder)
    print(f"{name}: a clean ledger", file=sys.stderr)
    return audited


def faults():
    """Most of a fault's time is spent waiting, so the runs go side by side."""
    warm_up()  # or else every process would compile the kernel at once
    release_2.prepare()
    with ProcessPoolExecutor(_SIDE_BY_SIDE) as pool:
        runs = list(pool.map(_fault_run, *zip(*_FAULT_RUNS, strict=True), range(7, 700, 10)))
    resumed = [fault for faults, _ in runs for fault in faults]
    heading("Fault", "Times", "Work resumed, mean", "Slowest")
    for name in sorted({name for name, _ in resumed}):
        seconds = [took for fault, took in resumed if fault == name]
        row(name, len(seconds), f"{sum(seconds) / len(seconds):.1f} s", f"{max(seconds):.1f} s")
    teams = [team for _, totals in runs for team in totals]
    names = ("events", "duplicates", "rejected", "ignored", "decisions", "searches", "resyncs")
    print("\nAudited:", ", ".join(f"{name} {sum(team.get(name, 0) for team in teams):,}" for name in names))


def _timed(action):
    began = time.perf_counter()
    return f"{action()} in {time.perf_counter() - began:.2f} s"


def _sized(document, size):
    padded = document | {"padding": ""}
    return padded | {"padding": "x" * (size - len(json.dumps(padded, separators=(",", ":"))))}


def _requests(service):
    tick = event("clock.ticked")
    team = service.team()
    cases = {
        "An event, 64 KiB": lambda extra: _sized(tick, limits.EVENT_BYTES + extra),
        "`team.configured`, 1 MiB": lambda extra: _sized(configured(), limits.CONFIGURATION_BYTES + extra),
        "A request, 1,000 events": lambda extra: [tick] * (limits.REQUEST_EVENTS + extra),
        "A request, 8 MiB": lambda extra: [_sized(tick, 65_535)] * 127 + [_sized(tick, 65_534 + extra)],
        "Priority 20": lambda extra: arrived("x", priority=limits.PRIORITY + extra),
    }
    for name, body in cases.items():
        row(name, *(_timed(lambda b=body(extra): team.post(b).status_code) for extra in (0, 1)))  # noqa: B008


def _team(service):
    team = service.team()
    types = {f"k{i}": {"mean_seconds": 600 + i, "sd_seconds": 100} for i in range(limits.TASK_TYPES)}
    events = [configured(types), *(shift(f"a{i}", (0, 12)) for i in range(limits.ANALYSTS))]
    events += [arrived(f"t{i}", type=f"k{i % 500}", priority=i % 20 + 1) for i in range(limits.OPEN_TASKS)]

    def send(documents):
        pipelined(service.redis, team.key("events"), list(map(json.dumps, documents)))
        return f"{team.settle(300)['rejected']} rejected, settled"

    past = [arrived("extra"), shift("extra"), configured({"extra": types["k0"]})]
    row("50,000 tasks, 2,000 analysts, 500 types", _timed(lambda: send(events)), _timed(lambda: send(past)))
    row(
        "Its plan, and one more event",
        _timed(lambda: f"{len(team.get('plan')['analysts'])} queues"),
        _timed(lambda: send([event("task.cancelled", id="t9")])),
    )
    team.checked_plan()


def _backlog(service):
    team = service.team()
    tick = event("clock.ticked")
    consumers = roles_of(service.popen.pid, "events")
    for pid in consumers:
        os.kill(pid, signal.SIGSTOP)
    pipelined(service.redis, team.key("events"), [json.dumps(tick)] * (limits.BACKLOG_EVENTS - 1))
    row("A backlog of 1,000,000", *(_timed(lambda: team.post(tick).status_code) for _ in range(2)))
    for pid in consumers:
        os.kill(pid, signal.SIGCONT)


def _file():
    def solve(size):
        with tempfile.NamedTemporaryFile() as file:
            file.write(b'{"task_types": {}, "analysts": [], "tasks": []}'.ljust(size))
            file.flush()
            return _timed(lambda: f"exit {evenhand('solve', file.name).returncode}")

    row("A file of 500 MB", solve(limits.FILE_BYTES), solve(limits.FILE_BYTES + 1))


def large_export():
    """An export has no limit on its size, though other files do."""
    heading("Past the limit on other files", "Result")
    with running() as service, tempfile.TemporaryDirectory() as folder:
        team = service.team()
        copy = service.team()
        file = Path(folder, "export.jsonl")
        team.send(configured(), shift("a", (0, 8)), arrived("x"))
        for _ in range(85):
            team.add(*(_sized(event("clock.ticked"), 62_000) for _ in range(100)))
            team.settle(60)
        row("Export", _timed(lambda: f"exit {service.admin('export', team.name, file).returncode}"))
        row("Its size", f"{file.stat().st_size / 1e6:.0f} MB")
        row("Import", _timed(lambda: f"exit {service.admin('import', copy.name, file).returncode}"))
        assert copy.checked_plan()["analysts"] == team.checked_plan()["analysts"]
        assert service.redis.xlen(copy.key("events")) == service.redis.xlen(team.key("events"))
        with file.open("r+b") as damaged:
            damaged.seek(file.stat().st_size // 2)
            damaged.write(b"y")
        row("Import with one byte changed", _timed(lambda: f"exit {service.admin('import', 'bad', file).returncode}"))
        assert not service.redis.keys("evenhand:{bad}:*")


def large_sheet():
    """A Jira export of 400 columns, a tenth of it open, sent and then sent again."""
    heading("Rows", "Size", "First send", "Second send", "Peak memory")
    headers = "Summary,Issue key,Issue Type,Status,Priority,Created," + ",".join(f"Field {i}" for i in range(394))
    with running() as service, tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "export.csv")
        for count in (25_000, 100_000):
            with file.open("w") as lines:
                print(headers, file=lines)
                for i in range(count):
                    status = "Done" if i % 10 else "To Do"
                    print(
                        f"Check {i},OPS-{i},check,{status},Medium,15/Mar/26 9:00 AM" + f",{i},,," * 98 + ",,",
                        file=lines,
                    )
            team = service.team()
            team.send(configured())
            command = [*EVENHAND, "send", team.name, file, "--url", service.url]
            sends = [_measured(command) for _ in range(2)]
            assert len(team.get("problem")["tasks"]) == count // 10
            size = f"{file.stat().st_size / 1e6:.0f} MB"
            row(
                f"{count:,}",
                size,
                *(f"{seconds:.1f} s" for seconds, _ in sends),
                f"{max(peak for _, peak in sends):.0f} MB",
            )


def _measured(command):
    """Its seconds and its peak memory in MB."""
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        usage = os.wait4(process.pid, 0)[2]
    return time.perf_counter() - began, usage.ru_maxrss / 1000


def at_limits():
    before = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_CAP, before[1]))
    heading("Limit", "At it", "Past it")
    with running() as service:
        _requests(service)
        _team(service)
        _backlog(service)
    _file()
    resource.setrlimit(resource.RLIMIT_AS, before)


SECTIONS = {"limits": at_limits, "export": large_export, "sheets": large_sheet, "faults": faults}
