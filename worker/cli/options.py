"""Options that several commands share."""

from difflib import get_close_matches
from enum import StrEnum
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

import typer

from shared.errors import BadInput, quoted
from worker.cli.terminal import say
from worker.files.dialect import Dialect
from worker.files.log_columns import ROLES

DEFAULT_URL = "http://127.0.0.1:8000"
DEFAULT_DATA = Path(".evenhand")

Team = Annotated[str, typer.Argument(help="The team's name.")]
Url = Annotated[str, typer.Option(envvar="EVENHAND_URL", help="Where the service is.")]
Secret = Annotated[str, typer.Option("--token", envvar="EVENHAND_TOKEN", help="An access token.", show_default=False)]
Data = Annotated[Path, typer.Option(envvar="EVENHAND_DATA", help="The embedded server's folder.")]
Columns = Annotated[list[str] | None, typer.Option(metavar="ROLE=NAME", help=f"Roles: {', '.join(ROLES)}.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
RedisUrl = Annotated[str, typer.Option(envvar="EVENHAND_REDIS_URL", help="Redis 7.0 or later.")]


Order = StrEnum("Order", ["dmy", "mdy"])
Mark = StrEnum("Mark", ["point", "comma"])
_FILES = "Reading spreadsheets"
Timezone = Annotated[
    str | None,
    typer.Option(envvar="EVENHAND_TIMEZONE", help="Of local times, such as Europe/London.", rich_help_panel=_FILES),
]
DateOrder = Annotated[
    Order | None, typer.Option(help="Whether 01/02 has the day or the month first.", rich_help_panel=_FILES)
]
Decimal = Annotated[
    Mark | None, typer.Option(help="The decimal mark, where 1,234 could be either.", rich_help_panel=_FILES)
]
Encoding = Annotated[
    str | None, typer.Option(help="Of a file that is not Unicode, such as cp1250.", rich_help_panel=_FILES)
]


def dialect(timezone: str | None, order: Order | None, mark: Mark | None, encoding: str | None) -> Dialect:
    zone = None
    if timezone:
        known = {name.lower(): name for name in available_timezones()}
        if timezone.lower() not in known:
            close = get_close_matches(timezone.lower(), known, 1) or ["europe/london"]
            raise BadInput(f"--timezone: {quoted(timezone)} is unknown; use a name such as {known[close[0]]}")
        zone = ZoneInfo(known[timezone.lower()])
    day_first = None if order is None else order == Order.dmy
    return Dialect(zone, day_first, None if mark is None else "." if mark == Mark.point else ",", encoding, say)
