"""Reading a work log for a command, and saying what was made of it."""

import gc
from pathlib import Path
from typing import TYPE_CHECKING

from shared.errors import BadInput, quoted
from worker.cli.api_client import Client
from worker.cli.common_options import DEFAULT_URL
from worker.cli.terminal import say
from worker.files.tables.dialect import Dialect
from worker.files.tables.text import Source, read_source

if TYPE_CHECKING:
    from scheduler.learning.from_log import Log
    from worker.files.logs.work_log import WorkLog


def _source(path: Path, url: str, token: str) -> Source:
    kind, _, team = str(path).partition(":")
    if kind != "archive" or path.exists():
        return read_source(path)
    log = Client(url, team, token).fetch("/work-log")
    if log.count(b"\n") < 2:
        raise BadInput(f"{path}: has no completed task that one person did at one go; come back after some work")
    return Source(path, log)


def read_log(path: Path, dialect: Dialect, url: str = DEFAULT_URL, token: str = "") -> "WorkLog":
    from worker.files.logs.work_log import read_work_log

    gc.disable()  # rows hold no cycles, and collecting among millions of them takes longer than reading them
    try:
        work = read_work_log(_source(path, url, token), dialect)
    finally:
        gc.enable()
    say("Columns: " + ", ".join(f"{role} is {quoted(name)}" for role, name in work.columns.items()))
    return work


def usable_rows(work: "WorkLog") -> "Log":
    from scheduler.learning.from_log import left_open

    left_out = dict(work.left_out)
    took_time = work.log.seconds > 0
    log = work.log.rows(took_time)
    numbers = work.row_numbers[took_time]
    left_out["took no time"] = work.row_numbers[~took_time].tolist()
    if len(numbers):
        too_long = left_open(log)
        share = log.seconds[too_long].sum() / log.seconds.sum()
        log = log.rows(~too_long)
        left_out[f"left open for over 8 hours, which is {share:.0%} of the hours"] = numbers[too_long].tolist()
    for reason, rows in left_out.items():
        if rows:
            examples = ", ".join(map(str, sorted(rows)[:3])) + " …" * (len(rows) > 3)
            say(f"Left out {len(rows):,} row{'s' * (len(rows) > 1)}: {reason} (row {examples})")
    if not len(log.seconds):
        raise BadInput("no row of the log can be used; check the columns named above, and correct them with --column")
    if untimed := [name for name, rows in zip(log.types, log.by_type(), strict=True) if not rows]:
        say(f"No estimate for types with no usable row: {', '.join(untimed)}")
    say(f"Used {len(log.seconds):,} rows.")
    return log
