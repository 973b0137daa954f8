"""What the benchmarks share."""

import json
from pathlib import Path

import numpy as np
from rich.console import Console
from rich.progress import track
from scipy import stats

FOLDER = Path(__file__).parent / "problems"
BEST = {name: entry["log_utility"] for name, entry in json.loads((FOLDER / "best.json").read_text()).items()}
SEEDS = range(5)


def problems(prefix):
    return {name: json.loads((FOLDER / f"{name}.json").read_text()) for name in BEST if name.startswith(prefix)}


def shown(items, description):
    return track(list(items), description, console=Console(stderr=True), transient=True)


def interval(values):
    """The mean, and the half-width of its 95% confidence interval."""
    values = np.asarray(values, float)
    return values.mean(axis=0), stats.sem(values, axis=0) * stats.t.ppf(0.975, len(values) - 1)


def spread(values, style):
    mean, half = interval(values)
    return f"{mean:{style}} ± {half:{style.lstrip('+')}}"


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells):
    row(*cells)
    print("|---" * len(cells) + "|")
