"""One allocation, with no server."""

import json
from pathlib import Path
from typing import Annotated

import typer

import scheduler
from shared.errors import BadInput
from shared.problem import Problem
from worker.cli.display import show_plan, show_tradeoffs
from worker.cli.options import Json
from worker.cli.terminal import load_kernel
from worker.files.documents import read_document

_PEERS = "anneal, paper, greedy, hill-climb, manager-efficiency, manager-balance"


def solve(
    file: Annotated[Path, typer.Argument(metavar="PROBLEM.json", help="A problem, or - for standard input.")],
    seconds: Annotated[float | None, typer.Option(help="How long to search. Default: search_seconds.")] = None,
    generations: Annotated[int | None, typer.Option(help="In place of --seconds: same seed, same plan.")] = None,
    seed: Annotated[int, typer.Option(help="Seed of the random choices.")] = 0,
    method: Annotated[str, typer.Option(help=f"Our genetic algorithm, or a peer: {_PEERS}.")] = "ga",
    tradeoffs: Annotated[bool, typer.Option("--tradeoffs", help="Several plans, from most done to kindest.")] = False,
    as_json: Json = False,
) -> None:
    """Allocate one problem. The search is warm when tasks have assigned_to."""
    problem = read_document(file, Problem)
    load_kernel()
    if tradeoffs:
        _show_tradeoffs(problem, seconds, generations, seed, method, as_json)
        return
    plan = scheduler.solve(problem, seconds=seconds, generations=generations, seed=seed, method=method)
    if as_json:
        print(json.dumps(plan.model_dump(mode="json")))
    else:
        show_plan(plan)


def _show_tradeoffs(
    problem: Problem, seconds: float | None, generations: int | None, seed: int, method: str, as_json: bool
) -> None:
    from scheduler.solving import check_options
    from scheduler.tradeoffs import tradeoffs

    check_options(seconds, generations, seed, method)
    if method != "ga":
        raise BadInput(f"--method {method}: trade-offs come from ga alone; leave it out")
    choices = tradeoffs(problem, problem.settings.search_seconds if seconds is None else seconds, generations, seed)
    if as_json:
        print(json.dumps([choice.model_dump(mode="json") for choice in choices]))
    else:
        show_tradeoffs(choices)
