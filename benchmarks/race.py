"""The search against its peers."""

import time

import numpy as np

from benchmarks.common import BEST, SEEDS, heading, problems, row, shown
from scheduler import solve
from scheduler.model.from_problem import instance_of
from scheduler.model.repair import repair
from scheduler.search.budget import Budget
from scheduler.search.peers.paper_ga import paper_ga
from scheduler.search.warm_up import warm_up
from shared.problem import Problem


def traced(problem, seed, set_up=None):
    """The paper GA's best plan, its objective and the processor time spent, after each generation."""
    warm_up("paper")
    start = repair(instance_of(Problem.model_validate(problem)))
    trace = []
    began = time.process_time()
    paper_ga(start, Budget(np.inf), seed, set_up, lambda *best: trace.append((*best, time.process_time() - began)))
    return [np.array(column) for column in zip(*trace, strict=True)]


def time_to_reach(problem, objective):
    """The time taken at the smallest budget, going up by halves, whose mean over seeds is that good."""
    seconds = 0.00025
    while True:
        plans = [solve(problem, seconds=seconds, seed=seed) for seed in SEEDS]
        if np.mean([plan.score.objective for plan in plans]) >= objective:
            return np.mean([plan.search.seconds for plan in plans])
        seconds *= 1.5


def paper_race():
    heading(
        "Problems", "The paper's GA reaches, of the best known", "In", "Ours gets there in", "Times sooner", "Least"
    )
    for prefix in ("65x10", "325x50"):
        runs = []
        for name, problem in shown(problems(prefix).items(), prefix):
            _, objectives, seconds = traced(problem, seed=0)
            theirs = seconds[objectives.argmax()]
            ours = time_to_reach(problem, objectives.max())
            runs.append((np.exp(objectives.max() - BEST[name]), theirs, ours, theirs / ours))
        share, theirs, ours, ratio = np.mean(runs, axis=0)
        least = min(run[3] for run in runs)
        row(prefix, f"{share:.2g}", f"{theirs:.1f} s", f"{ours * 1000:.1f} ms", f"{ratio:,.0f}", f"{least:,.0f}")


def peers():
    from benchmarks.cp_sat import cp_sat

    heading("Method", "Of the optimal utility", "Seconds")
    cases = problems("65x10-completion")
    for method in shown(("ga", "hill-climb", "greedy", "manager-efficiency", "manager-balance"), "peers"):
        budget = {"seconds": 0.1} if method == "ga" else {}
        plans = [(n, solve(p, seed=seed, method=method, **budget)) for n, p in cases.items() for seed in SEEDS]
        share = np.mean([np.exp(plan.score.log_utility - BEST[name]) for name, plan in plans])
        row(f"`{method}`", f"{share:.2%}", f"{np.mean([plan.search.seconds for _, plan in plans]):.3f}")
    share = np.mean([np.exp(cp_sat(problem, 10, 0) - BEST[name]) for name, problem in shown(cases.items(), "CP-SAT")])
    row("CP-SAT, linearised", f"{share:.2%}", 10)


SECTIONS = {"peers": peers, "paper-race": paper_race}
