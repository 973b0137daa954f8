"""The command line. Only the command that is asked for is imported, so that the light ones start quickly."""

import io
import os
import sys
from collections.abc import Collection
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from shared.errors import BadInput, Unavailable
from worker.cli.examples import example_of
from worker.cli.terminal import say

# Each command's module, and its name there.
_COMMANDS = (
    *("serving.up", "serving.demo", "serving.worker", "serving.api"),
    *("remote.send", "remote.undo", "remote.plan", "remote.watch", "remote.rejected", "remote.ignored"),
    *("estimates.learned", "reporting.history", "reporting.report", "reporting.trends"),
    *("solver.solve", "estimates.learn", "simulating.simulate"),
    *("admin.export", "admin.import_", "admin.team_app", "admin.token_app", "admin.webhook_app"),
    *("backup.backup", "archive_commands.archive_app", "erasing.erase"),
)


def app_for(arguments: Collection[str] = ()) -> typer.Typer:
    """With the command that the arguments begin with, or else with all."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_evenhand)
    listed = [(_name_of(path), path) for path in _COMMANDS]
    asked = [entry for entry in listed if entry[0] == next(iter(arguments), None)]
    for name, path in asked or listed:
        module, _, attribute = path.partition(".")
        command = getattr(import_module(f"worker.cli.{module}"), attribute)
        if isinstance(command, typer.Typer):
            for each in command.registered_commands:
                each.epilog = example_of(f"{name} {each.name}")
            app.add_typer(command, name=name, epilog=example_of(name))
        else:
            app.command(name, epilog=example_of(name))(command)
    return app


def _name_of(path: str) -> str:
    return path.partition(".")[2].partition("_")[0]


def _show_version(asked: bool) -> None:
    if asked:
        print(version("evenhand"))
        raise typer.Exit


def _evenhand(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Evenhand decides who does what, and keeps deciding."""


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads spin, and do not survive a fork
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app_for(sys.argv[1:])(prog_name="evenhand")
    except BadInput as error:
        for line in error.lines:
            say(f"error: {line}")
        sys.exit(2)
    except Unavailable as error:
        say(f"error: {error}")
        sys.exit(2)
