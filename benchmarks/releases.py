"""This checkout beside an earlier commit, taking turns in one run so that both meet the same machine."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from benchmarks.common import BEST, FOLDER, heading, row, spread
from benchmarks.load import LATENCY_CASES, Traffic, folding_rate, latencies, running

HERE = Path(__file__).parents[1]
EARLIER = os.environ.get("AGAINST", "02c6004")
_ROUNDS = 3
_LOAD_ROUNDS = 3
_SEARCHES = (("65x10-completion", 0.1), ("65x10-all", 0.1), ("325x50", 1), ("3250x500", 1))
_SOLVE = """
import json, sys
from scheduler import solve
seconds, seed, *paths = sys.argv[1:]
plans = [solve(json.load(open(path)), seconds=float(seconds), seed=int(seed)) for path in paths]
print(json.dumps([(plan.score.log_utility, len(plan.analysts)) for plan in plans]))
"""


@contextmanager
def checkouts():
    """For each side, the variables that make Python run its code."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", EARLIER], cwd=HERE, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield [{"PYTHONPATH": str(path), "PYTHONSAFEPATH": "1"} for path in (folder, HERE)]


def gaps(variables, prefix, seconds, seed):
    names = [name for name in BEST if name.startswith(prefix)]
    command = [sys.executable, "-c", _SOLVE, str(seconds), str(seed), *(FOLDER / f"{name}.json" for name in names)]
    found = json.loads(subprocess.run(command, env=os.environ | variables, capture_output=True, check=True).stdout)
    return [(BEST[name] - utility) / analysts for name, (utility, analysts) in zip(names, found, strict=True)]


def against_a_release():
    heading("Measure", EARLIER, "This checkout")
    with checkouts() as sides:
        for prefix, seconds in _SEARCHES:
            rounds = [[gaps(side, prefix, seconds, seed) for side in sides] for seed in range(_ROUNDS)]
            by_side = np.concatenate(rounds, axis=1)
            row(f"{prefix} at {seconds} s: behind the best, per analyst", *(spread(g, ".4f") for g in by_side))


def service_against_a_release():
    """This checkout is timed with its archive on, and without."""
    heading("Measure", EARLIER, "This checkout", "With no archive")
    with checkouts() as sides, ExitStack() as stack:
        set_ups = ([], sides[0]), ([], sides[1]), (["--archive", "none"], sides[1])
        services = [stack.enter_context(running(*options, **variables)) for options, variables in set_ups]
        for analysts in (50, 500):
            teams = [Traffic(service, analysts, priorities=(1, 2, 3)) for service in services]
            rates = np.median([[folding_rate(team) for team in teams] for _ in range(_LOAD_ROUNDS)], axis=0)
            row(f"Events a second, {analysts} analysts; over bare", *(f"{r:,.0f}; {r / bare:.2f}" for bare, r in rates))
        for label, options in LATENCY_CASES.items():
            teams = [Traffic(service, 50, **options) for service in services]
            runs = np.array([[latencies(team.team.service, [team], 5) for team in teams] for _ in range(5)])
            row(f"{label}: median; each p99", *map(_summary, runs.transpose(1, 2, 0)))


def _summary(figures):
    medians, p99s = figures
    return f"{np.median(medians):.0f} ms; {', '.join(f'{ms:.0f}' for ms in p99s)}"


SECTIONS = {"release-search": against_a_release, "release-service": service_against_a_release}
