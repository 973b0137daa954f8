"""Playing simulated days on every core, and showing how the policies compare."""

import multiprocessing
import signal
from collections.abc import Mapping, Sequence
from pathlib import Path

from rich import box
from rich.table import Table

from scheduler.simulation.compare import PolicyResult, compare
from scheduler.simulation.day import Days
from scheduler.simulation.measures import MEASURES
from scheduler.simulation.policies import Arm, play
from worker.cli.terminal import console, with_progress
from worker.files.output.figures import figure_at

Results = dict[str, dict[str, PolicyResult]]
_COLUMNS = 3
_DRAWN = ("work_hours", "well_being", "worst_well_being", "urgent_minutes", "flow_minutes", "moves_per_task")


def play_all(source: Days, arms: Mapping[str, Arm], seeds: Sequence[int]) -> Results:
    """Each arm against the first."""
    days = play_each(source, arms, seeds)
    baseline = next(iter(days.values()))
    return {name: compare(played, baseline) for name, played in days.items()}


def play_each(source: Days, arms: Mapping[str, Arm], seeds: Sequence[int]) -> dict[str, list[dict[str, float]]]:
    trials = [(source, arm, seed) for seed in seeds for arm in arms.values()]
    with multiprocessing.get_context("fork").Pool(
        initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)
    ) as pool:
        days = list(with_progress(pool.imap(_play, trials), len(trials), "Playing days"))
    return {name: days[i :: len(arms)] for i, name in enumerate(arms)}


def _play(trial: tuple[Days, Arm, int]) -> dict[str, float]:
    return play(*trial)


def show_comparison(results: Results, days: int) -> None:
    baseline, *others = results
    measures = [name for name in MEASURES if any(row[name].mean for row in results.values())]
    for start in range(0, max(len(others), 1), _COLUMNS):
        names = others[start : start + _COLUMNS]
        table = Table("", baseline, *names, box=box.SIMPLE_HEAD, pad_edge=False)
        for name in measures:
            cells = (f"{results[arm][name].mean:.3g} ({change_of(results[arm][name])})" for arm in names)
            table.add_row(MEASURES[name].label, f"{results[baseline][name].mean:.3g}", *cells)
        console().print(table)
    console().print(f"Means of {days} days. In brackets: the change from {baseline}, with its 95% confidence interval.")


def change_of(result: PolicyResult) -> str:
    if result.relative:
        return f"{result.change:+.1%} ± {result.margin:.1%}"
    return f"{result.change:+.2f} ± {result.margin:.2f}"


def draw_comparison(results: Results, path: Path) -> None:
    baseline = next(iter(results))
    misses = [name for name in ("funds_late", "missed_due") if results[baseline][name].mean]
    drawn = [*_DRAWN[:4], misses[0], _DRAWN[5]] if misses else _DRAWN
    with figure_at(path, 11, 2.6 + 0.45 * len(results)) as figure:
        for axes, name in zip(figure.subplots(2, 3, sharey=True).flat, drawn, strict=True):
            column = [row[name] for row in results.values()]
            scale, unit = (100, "%") if column[0].relative else (1, "difference")
            colours = ["crimson" if arm in ("evenhand", "what-if") else "grey" for arm in results]
            axes.barh(
                list(results),
                [r.change * scale for r in column],
                xerr=[r.margin * scale for r in column],
                color=colours,
            )
            axes.axvline(0, color="black", linewidth=0.8)
            axes.set(title=MEASURES[name].label, xlabel=f"{unit} from {baseline}", ylim=(len(results) - 0.5, -0.5))
