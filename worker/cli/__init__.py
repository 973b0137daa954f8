"""The command line. Commands import what they need when they run, so that the light ones start quickly."""

import io
import os
import sys
from collections.abc import Callable
from importlib.metadata import version
from typing import Annotated

import typer

from shared.errors import BadInput, Unavailable
from worker.cli import admin, learning, remote, serving, simulating, solving
from worker.cli.terminal import say

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _add(panel: str, *commands: Callable[..., None]) -> None:
    for command in commands:
        app.command(command.__name__.rstrip("_"), rich_help_panel=panel)(command)


_add("Run the service", serving.up, serving.demo, serving.worker, serving.api)
_add("Talk to it", remote.send, remote.plan, remote.watch, remote.rejected, remote.ignored, learning.learned)
_add("With no server", solving.solve, learning.learn, simulating.simulate)
_add("Operate it", admin.export, admin.import_)
app.add_typer(admin.team_app, name="team", rich_help_panel="Operate it")
app.add_typer(admin.token_app, name="token", rich_help_panel="Operate it")
app.add_typer(admin.webhook_app, name="webhook", rich_help_panel="Operate it")


def _show_version(asked: bool) -> None:
    if asked:
        print(version("evenhand"))
        raise typer.Exit


@app.callback()
def _evenhand(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Evenhand decides who does what, and keeps deciding."""


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads spin, and do not survive a fork
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="evenhand")
    except BadInput as error:
        for line in error.lines:
            say(f"error: {line}")
        sys.exit(2)
    except Unavailable as error:
        say(f"error: {error}")
        sys.exit(2)
