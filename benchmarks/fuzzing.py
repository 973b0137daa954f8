"""The long run of the fuzzers, and what each small file that is made to take without end costs."""

import os
import sys
import warnings
from pathlib import Path

from benchmarks.common import heading, row
from scheduler.search.warm_up import warm_up
from shared.errors import BadInput
from tests.support import bombs
from tests.support.fuzzing.events import history_case, problem_case
from tests.support.fuzzing.files import file_case
from tests.support.fuzzing.running import fuzz
from tests.support.sheets import IN_UTC
from worker.files.columns.name_matching import Names
from worker.files.tables.text import source_of
from worker.files.team_contents import File, read_contents

_RUNS = {"Files": (file_case, 10_000), "Histories": (history_case, 400), "Problems": (problem_case, 1_000)}


def _bomb_case(content):
    try:
        read_contents([File(source_of(Path("f"), content), IN_UTC)], Names([], {}))
    except BadInput:
        return "refused"
    raise AssertionError("it was read")


def long_run():
    """FUZZ_RUN=1, 2 and so on take the next seeds."""
    warm_up()
    number = int(os.environ.get("FUZZ_RUN", "0"))
    makers = [*(make for make, _ in bombs.BOMBS.values()), *bombs.SWELLING.values(), bombs.rule_that_never_falls]
    contents = [make() for make in makers]
    runs = {name: (case, range(number * count, (number + 1) * count)) for name, (case, count) in _RUNS.items()}
    runs["Bombs"] = lambda place: _bomb_case(contents[place]), range(len(contents))
    heading("Input", "Cases", "Outcomes", "Failures", "Slowest, of the processor", "Peak memory")
    for name, (case, seeds) in runs.items():
        with warnings.catch_warnings(action="error"):  # numpy only warns of an overflow
            found = fuzz(case, seeds)
        outcomes = ", ".join(f"{count:,} {outcome}" for outcome, count in found.outcomes.most_common())
        slowest = f"{found.slowest:.1f} s"
        row(name, f"{len(seeds):,}", outcomes, len(found.failures), slowest, f"{found.peak_bytes / 1e6:.0f} MB")
        for seed, failure in found.failures.items():
            print(f"{name}, seed {seed}: {failure}", file=sys.stderr)


SECTIONS = {"fuzz": long_run}
