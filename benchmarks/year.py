"""Looking back over a year of a 50-person team, sent through the real service."""

import json
import random
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from benchmarks.common import heading, row
from benchmarks.load import TYPES, pipelined, running
from tests.support.builders import arrived, at, configured, event, pattern, progressed
from tests.support.postgres import Postgres
from tests.support.processes import until
from worker.store.history import archive_progress

_ANALYSTS = [f"a{i}" for i in range(50)]
_TASKS_EACH = 10  # a day
_WEEK = {day: [["09:00", "17:00"]] for day in ("mon", "tue", "wed", "thu", "fri")}
_QUESTIONS = {
    "A task's history": "tasks/3-0-a7/history",
    "A day's report, a year ago": "report?date=2026-03-03",
    "As a workbook": "report?date=2026-03-03&format=xlsx",
    "Trends over 53 weeks": "trends?weeks=53",
}


def _day(dice, day):
    for turn in range(_TASKS_EACH):
        hours = 24 * day + 0.75 * turn
        tasks = {f"{day}-{turn}-{analyst}": analyst for analyst in _ANALYSTS}
        for task in tasks:
            yield arrived(
                task, hours, type="A", complexity=0.3, group=f"F{dice.randrange(100)}", due=at(24 * day + 7.2)
            )
        yield from (progressed(task, analyst, 0, hours) for task, analyst in tasks.items())
        for task in tasks:
            yield event("task.completed", hours + 0.7, id=task, spent_seconds=dice.uniform(600, 2500))


def _seconds(service, team, question):
    began = time.perf_counter()
    answer = service.http.get(f"{team.path}/{question}").raise_for_status()
    assert answer.headers["Evenhand-Source"] == "archive"
    return time.perf_counter() - began


def year():
    heading("Archive", "Rows", *_QUESTIONS, "Verify")
    for name in ("SQLite", "PostgreSQL"):
        with ExitStack() as stack:
            file = Path(stack.enter_context(tempfile.TemporaryDirectory()), "archive.sqlite")
            service = stack.enter_context(
                running("--archive", file if name == "SQLite" else stack.enter_context(Postgres()).url)
            )
            team = service.team()
            team.send(configured(TYPES, search_seconds=0.01), *(pattern(analyst, _WEEK) for analyst in _ANALYSTS))
            dice = random.Random(0)
            for day in (day for day in range(364) if day % 7 < 5):
                pipelined(service.redis, team.key("events"), [json.dumps(each) for each in _day(dice, day)])
            team.settle(300)
            until(lambda: archive_progress.waiting_since(service.redis, team.name) is None, 300)  # noqa: B023
            seconds = [np.median([_seconds(service, team, each) for _ in range(3)]) for each in _QUESTIONS.values()]
            began = time.perf_counter()
            service.admin("archive", "verify").check_returncode()
            seconds.append(time.perf_counter() - began)
            rows = f"{archive_progress.reached(service.redis, team.name).rows:,}"
            size = f", in {file.stat().st_size / 1e6:.0f} MB" if file.exists() else ""
            row(name, rows + size, *(f"{each:.2f} s" for each in seconds))


SECTIONS = {"year": year}
