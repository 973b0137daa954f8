"""Writes docs/commands.md from the command line's own help."""

import html
import re
from pathlib import Path

import typer
from typer.cli import get_docs_for_click

from worker.cli import app_for

PAGE = Path(__file__).parents[2] / "docs/commands.md"
_TOP = "# Commands\n\nGenerated from `--help` by `make docs`. A command exits with 2 on bad input.\n"


def page():
    command = typer.main.get_command(app_for())
    text = html.unescape(get_docs_for_click(obj=command, ctx=typer.Context(command), name="evenhand"))
    text = text.replace("**Usage**:\n\n", "").replace("* `--help`: Show this message and exit.\n", "")
    text = re.sub("\b\nExample:\n  (.*)", r"Example: `\1`", text)
    return _TOP + text[text.index("\n## ") :].rstrip() + "\n"


if __name__ == "__main__":
    PAGE.write_text(page())
