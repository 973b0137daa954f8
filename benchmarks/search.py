"""The search against the best known values, against its own local search, and at scale."""

import json
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.common import BEST, SEEDS, heading, problems, row, shown, spread
from benchmarks.disturb import EVENTS, disturbed, share_moved, unplanned
from benchmarks.generate import FAMILIES, family, generate
from scheduler import solve
from tests.support.reference import assert_valid

CASES = [
    ("65x10-completion", 0.1),
    ("65x10-completion", 1),
    ("65x10-all", 1),
    ("325x50", 1),
    ("3250x500", 1),
    ("3250x500", 10),
]
_MEASURE = """
import json, re, sys
from scheduler import solve
plan = solve(json.load(open(sys.argv[1])), seconds=float(sys.argv[2]))
peak = int(re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1]) / 1024
print(json.dumps([peak, plan.model_dump(mode="json")]))
"""


def quality():
    heading("Problems", "Budget", "`ga`", "`anneal`", "Longest run")
    for prefix, seconds in CASES:
        as_share = prefix.startswith("65x10")
        cells = []
        longest = 0
        for method in ("ga", "anneal"):
            scores = []
            for (name, problem), seed in shown(product(problems(prefix).items(), SEEDS), f"{prefix} {method}"):
                plan = solve(problem, seconds=seconds, seed=seed, method=method)
                gap = BEST[name] - plan.score.log_utility
                longest = max(longest, plan.search.seconds)
                scores.append(np.exp(-gap) if as_share else gap / len(plan.analysts))
            cells.append(spread(scores, ".2%" if as_share else ".4f"))
        row(prefix, f"{seconds} s", *cells, f"{longest:.3f} s")


def warm():
    heading("Event", "Behind a cold 1 s search, per analyst", "Tasks moved, mean", "Most")
    results = {event: [] for event in EVENTS}
    for problem, seed in shown(product(problems("325x50").values(), SEEDS), "warm"):
        planned = solve(problem, seconds=1, seed=seed)
        for event in EVENTS:
            after = disturbed(problem, planned, event, seed)
            cold = solve(unplanned(after), seconds=1, seed=seed)
            plan = solve(after, seconds=0.05, seed=seed)
            results[event].append(((cold.score.log_utility - plan.score.log_utility) / 50, share_moved(after, plan)))
    for event, runs in (results | {"**all**": np.concatenate(list(results.values()))}).items():
        gaps, moved = np.transpose(runs)
        row(event, spread(gaps, ".4f"), f"{moved.mean():.1%}", f"{moved.max():.1%}")


def families():
    heading("Family", "`ga` at 0.5 s, behind 5 s", "`anneal` at 0.5 s, behind the same")
    for name in shown(FAMILIES, "families"):
        problem = family(name, seed=100)
        reference = solve(problem, seconds=5).score.objective
        plans = (
            [solve(problem, seconds=0.5, seed=seed, method=method) for seed in SEEDS] for method in ("ga", "anneal")
        )
        row(name, *(spread([(reference - p.score.objective) / len(p.analysts) for p in runs], ".4f") for runs in plans))


def scale():
    heading("Problem", "Budget", "Took", "Peak memory", "Behind the best known, per analyst")
    known = [("325x50-all-1", 1), ("3250x500-all-1", 10), ("3250x500-all-1", 0.1)]
    cases = [(name, problems(name)[name], seconds) for name, seconds in known]
    at_limits = generate(1, 50_000, 2000, kinds=500, skilled=0.2, priorities=20, costs=True)
    for name, problem, seconds in [*cases, ("50,000 × 2,000, 500 types", at_limits, 5)]:
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "problem.json")).write_text(json.dumps(problem))
            command = [sys.executable, "-c", _MEASURE, path, str(seconds)]
            peak, plan = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        assert_valid(problem, plan)
        gap = f"{(BEST[name] - plan['score']['log_utility']) / len(plan['analysts']):.4f}" if name in BEST else "-"
        row(name, f"{seconds} s", f"{plan['search']['seconds']:.2f} s", f"{peak:.0f} MB", gap)


SECTIONS = {"quality": quality, "warm": warm, "families": families, "scale": scale}
