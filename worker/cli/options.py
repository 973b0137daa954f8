"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_URL = "http://127.0.0.1:8000"
DEFAULT_DATA = Path(".evenhand")

Team = Annotated[str, typer.Argument(help="The team's name.")]
Url = Annotated[str, typer.Option(envvar="EVENHAND_URL", help="Where the service is.")]
Secret = Annotated[str, typer.Option("--token", envvar="EVENHAND_TOKEN", help="An access token.", show_default=False)]
Data = Annotated[Path, typer.Option(envvar="EVENHAND_DATA", help="The embedded server's folder.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
RedisUrl = Annotated[str, typer.Option(envvar="EVENHAND_REDIS_URL", help="Redis 7.0 or later.")]
