"""Writes docs/commands.md from the command line's own help."""

import html
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs/commands.md"
_TOP = "# Commands\n\nGenerated from `--help` by `make docs`. A command exits with 2 on bad input.\n"


def page():
    command = [sys.executable, "-m", "typer", "worker.cli", "utils", "docs", "--name", "evenhand"]
    text = html.unescape(subprocess.run(command, capture_output=True, text=True, check=True).stdout)
    text = text.replace("**Usage**:\n\n", "").replace("* `--help`: Show this message and exit.\n", "")
    return _TOP + text[text.index("\n## ") :].rstrip() + "\n"


if __name__ == "__main__":
    PAGE.write_text(page())
