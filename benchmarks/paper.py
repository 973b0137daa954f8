"""Reproduces the paper's Figures 2 to 4 with our search beside them, and prints the numbers behind its claims."""

import argparse
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.common import heading, interval, row, shown, spread
from benchmarks.generate import COMPLETION, generate
from benchmarks.race import time_to_reach, traced
from scheduler import solve
from scheduler.model.from_problem import instance_of
from scheduler.model.repair import repair
from scheduler.search.budget import Budget
from scheduler.search.genetic import evolve
from scheduler.search.peers.paper_ga import PaperSetUp
from shared.problem import Problem
from tests.support.builders import queues
from tests.support.reference import desks

SET_UPS = {
    "steady state, adaptive": PaperSetUp(),
    "tournament, adaptive": PaperSetUp(selection="tournament"),
    "steady state, scramble": PaperSetUp(mutation="scramble"),
}
OBJECTIVES = {"completion": COMPLETION, "+ preference": {"precision": 0}, "+ preference + precision": {}}


def band(axes, x, runs, label, **style):
    mean, half = interval(runs)
    [line] = axes.plot(x, np.broadcast_to(mean, len(x)), label=label, **style)
    axes.fill_between(x, mean - half, mean + half, color=line.get_color(), alpha=0.2, linewidth=0)


def figure_2(left, right, runs):
    problem = generate(1, weights=COMPLETION)
    generations = np.arange(1, 51)
    heading("Method", "Log utility at generation 20", "At the end")
    for label, set_up in SET_UPS.items():
        traces = [traced(problem, seed, set_up) for seed in shown(range(runs), label)]
        objectives = np.array([trace[1] for trace in traces])
        band(left, generations, objectives, label)
        row(label, spread(objectives[:, 19], ".2f"), spread(objectives[:, -1], ".2f"))
        if set_up == PaperSetUp():
            band(right, generations[1:], [(np.diff(trace[0], axis=0) != 0).sum(axis=1) for trace in traces], label)
    lines = [
        ("greedy", "greedy", None, ":"),
        ("hill climbing", "hill-climb", None, "--"),
        ("ours, 0.1 s", "ga", 0.1, "-"),
    ]
    for label, method, seconds, dashes in lines:
        scores = [solve(problem, method=method, seconds=seconds, seed=seed).score.log_utility for seed in range(runs)]
        band(left, generations, scores, label, color="crimson" if seconds else "black", linestyle=dashes)
        row(label, "", spread(scores, ".2f"))
    switches = [(np.diff(our_leaders(problem, seed), axis=0) != 0).sum(axis=1) for seed in range(runs)]
    band(right, generations[1:], switches, "ours", color="crimson")
    left.set(xlabel="Generation", ylabel="Log utility of the best plan", ylim=(None, 0))
    right.set(xlabel="Generation", ylabel="Tasks switching analyst")


def our_leaders(problem, seed):
    leaders = []
    evolve(
        repair(instance_of(Problem.model_validate(problem))), Budget(0, generations=50), seed, observe=leaders.append
    )
    return leaders


def figure_3(left, right, runs):
    sizes = np.array([65, 130, 195, 260, 325])
    heading("Objectives", "The paper's GA at 65 × 10", "At 325 × 50", "Growth", "Ours to the same score", "At 325 × 50")
    for axes, label, weights in ((left, "single", COMPLETION), (right, "multiple", {"preference": 0})):
        theirs, ours = np.zeros((2, runs, len(sizes)))
        for seed, (i, tasks) in shown(product(range(runs), enumerate(sizes)), f"{label} objective"):
            problem = generate(seed, int(tasks), int(tasks) * 10 // 65, weights=weights)
            _, objectives, seconds = traced(problem, seed)
            theirs[seed, i] = seconds[-1]
            ours[seed, i] = time_to_reach(problem, objectives.max())
        band(axes, sizes, np.log10(theirs), "the paper's GA", marker="o")
        band(axes, sizes, np.log10(ours), "ours, to the same score", marker="o", color="crimson")
        axes.plot(sizes, np.log10(theirs[:, 0].mean() * (sizes / 65) ** 2), ":", color="grey", label="n²")
        axes.set(
            title=f"{label.capitalize()} objective",
            xlabel="Tasks",
            ylabel="log₁₀ seconds",
            xticks=sizes,
            ylim=(-4.5, 3.5),
        )
        growth = np.polyfit(np.log(sizes), np.log(theirs).mean(axis=0), 1)[0]
        ends = (
            [f"{theirs[:, i].mean():.0f} s" for i in (0, -1)],
            [f"{ours[:, i].mean() * 1000:.1f} ms" for i in (0, -1)],
        )
        row(label, *ends[0], f"n^{growth:.2f}", *ends[1])


def outcome(plan, problem):
    """log₁₀ of the chance that everyone finishes, and the paper's time-weighted fairness gap."""
    team = desks(problem, queues(plan.model_dump())).values()
    qualities = [
        np.exp(desk.log_fits(20))
        * np.prod(
            [
                np.average([desk.score(n, t) for t in desk.tasks], weights=[*map(desk.whole, desk.tasks)])
                for n in ("preference", "precision")
            ]
        )
        for desk in team
        if desk.tasks
    ]
    return sum(desk.log_fits(20) for desk in team) / np.log(10), np.ptp(qualities)


def figure_4(left, right, runs):
    cases = [(f"manager: {name}", f"manager-{name}", COMPLETION) for name in ("efficiency", "balance")]
    cases += [(f"{who}: {n}", m, w) for who, m in (("paper", "paper"), ("ours", "ga")) for n, w in OBJECTIVES.items()]
    heading("Allocation", "log₁₀ chance that everyone finishes", "Fairness gap")
    for place, (label, method, weights) in enumerate(shown(cases, "managers")):
        results = []
        for seed in range(runs):
            problem = generate(seed, weights=weights)
            problem["settings"]["averaging"] = "by_time"
            results.append(
                outcome(solve(problem, method=method, seed=seed, seconds=0.1 if method == "ga" else None), problem)
            )
        colour = {"paper": "tab:blue", "ga": "crimson"}.get(method, "tab:green")
        for axes, mean, half in zip((left, right), *interval(results), strict=True):
            axes.barh(place, mean, xerr=half, color=colour)
        row(label, *(spread(column, ".2f") for column in np.transpose(results)))
    left.set(
        yticks=range(len(cases)), yticklabels=[case[0] for case in cases], xlabel="log₁₀ chance that everyone finishes"
    )
    right.set(yticks=[], xlabel="Fairness gap (smaller is fairer)")
    left.invert_yaxis()
    right.invert_yaxis()


def main():
    figures = {2: (figure_2, 10), 3: (figure_3, 2), 4: (figure_4, 10)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figure", type=int, choices=figures, action="append")
    parser.add_argument("--runs", type=int, help="for each point, at least 2; default 10, or 2 in Figure 3")
    parser.add_argument("--out", type=Path, default=Path("docs/figures"))
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    for number in options.figure or figures:
        draw, runs = figures[number]
        print(f"\n## Figure {number}\n", flush=True)
        figure = Figure(figsize=(10, 3.8), layout="constrained")
        draw(*(panels := figure.subplots(1, 2)), max(options.runs or runs, 2))
        for axes in panels if number != 4 else ():
            axes.legend(fontsize="small")
        figure.savefig(options.out / f"paper-{number}.png", dpi=100)


if __name__ == "__main__":
    main()
