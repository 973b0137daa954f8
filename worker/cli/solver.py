"""One allocation, with no server."""

import json
from pathlib import Path
from typing import Annotated

import typer

import scheduler
from shared.errors import BadInput
from shared.problem import Problem
from worker.cli import common_options
from worker.cli.common_options import Json
from worker.cli.display import show_plan, show_tradeoffs
from worker.cli.terminal import load_kernel
from worker.files.columns.known_columns import ROLES
from worker.files.json_files import read_document
from worker.files.output.figures import check_figure_path
from worker.files.output.plan_files import draw_schedule, write_plan
from worker.files.output.spreadsheets import check_out_path
from worker.files.problem_sheets import read_problem

_PEERS = "anneal, paper, greedy, hill-climb, manager-efficiency, manager-balance"


def solve(
    file: Annotated[
        Path | None, typer.Argument(metavar="[PROBLEM.json]", help="A problem; - is standard input.")
    ] = None,
    tasks: Annotated[Path | None, typer.Option(help="A spreadsheet of tasks, in place of a problem.")] = None,
    analysts: Annotated[Path | None, typer.Option(help="A spreadsheet of analysts.")] = None,
    types: Annotated[Path | None, typer.Option(help="A spreadsheet of types, or the JSON from `learn`.")] = None,
    groups: Annotated[Path | None, typer.Option(help="A spreadsheet of funds, with owners and cut-offs.")] = None,
    seconds: Annotated[float | None, typer.Option(help="How long to search. Default: search_seconds.")] = None,
    generations: Annotated[int | None, typer.Option(help="In place of --seconds: same seed, same plan.")] = None,
    seed: Annotated[int, typer.Option(help="Seed of the random choices.")] = 0,
    method: Annotated[str, typer.Option(help=f"Our genetic algorithm, or a peer: {_PEERS}.")] = "ga",
    tradeoffs: Annotated[bool, typer.Option("--tradeoffs", help="Several plans, from most done to kindest.")] = False,
    out: Annotated[Path | None, typer.Option(help="Write the plan to this CSV, xlsx or JSON file.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the schedule to this PNG, SVG or PDF file.")] = None,
    column: common_options.SheetColumns = None,
    ignore: common_options.Ignored = None,
    means: common_options.Meanings = None,
    timezone: common_options.Timezone = None,
    date_order: common_options.DateOrder = None,
    decimal: common_options.Decimal = None,
    encoding: common_options.Encoding = None,
    as_json: Json = False,
) -> None:
    """Allocate one problem. The search is warm when tasks have assigned_to."""
    if tradeoffs and (out or plot or method != "ga"):
        raise BadInput("--tradeoffs: gives several plans from ga alone; leave out --out, --plot and --method")
    if out:
        check_out_path(out)
    if plot:
        check_figure_path(plot)
    if file and not (tasks or analysts or types or groups):
        problem = read_document(file, Problem)
    elif tasks and analysts and not file:
        dialect = common_options.told(
            common_options.dialect(timezone, date_order, decimal, encoding), ROLES, column, ignore, means
        )
        problem = read_problem(tasks, analysts, types, dialect, groups)
    else:
        raise BadInput("give either PROBLEM.json, or --tasks and --analysts")
    load_kernel()
    if tradeoffs:
        _show_tradeoffs(problem, seconds, generations, seed, as_json)
        return
    plan = scheduler.solve(problem, seconds=seconds, generations=generations, seed=seed, method=method)
    if as_json:
        print(json.dumps(plan.model_dump(mode="json")))
    else:
        show_plan(plan)
    if out:
        write_plan(problem, plan, out)
    if plot:
        draw_schedule(problem, plan, plot)


def _show_tradeoffs(problem: Problem, seconds: float | None, generations: int | None, seed: int, as_json: bool) -> None:
    from scheduler.search.solving import check_options
    from scheduler.search.tradeoffs import tradeoffs

    check_options(seconds, generations, seed, "ga")
    choices = tradeoffs(problem, problem.settings.search_seconds if seconds is None else seconds, generations, seed)
    if as_json:
        print(json.dumps([choice.model_dump(mode="json") for choice in choices]))
    else:
        show_tradeoffs(choices)
