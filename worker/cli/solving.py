"""One allocation, with no server."""

import json
from pathlib import Path
from typing import Annotated

import typer

import scheduler
from shared.problem import Problem
from worker.cli.display import show_plan
from worker.cli.options import Json
from worker.cli.terminal import load_kernel
from worker.files.documents import read_document


def solve(
    file: Annotated[Path, typer.Argument(metavar="PROBLEM.json", help="A problem, or - for standard input.")],
    seconds: Annotated[float | None, typer.Option(help="How long to search. Default: search_seconds.")] = None,
    generations: Annotated[int | None, typer.Option(help="In place of --seconds: same seed, same plan.")] = None,
    seed: Annotated[int, typer.Option(help="Seed of the random choices.")] = 0,
    as_json: Json = False,
) -> None:
    """Allocate one problem. The search is warm when tasks have assigned_to."""
    problem = read_document(file, Problem)
    load_kernel()
    plan = scheduler.solve(problem, seconds=seconds, generations=generations, seed=seed)
    if as_json:
        print(json.dumps(plan.model_dump(mode="json")))
    else:
        show_plan(plan)
