"""Options that several commands share."""

from collections.abc import Collection
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Annotated

import typer

from shared.errors import BadInput, quoted
from worker.cli.terminal import say
from worker.files.logs.log_columns import ROLES
from worker.files.tables.dialect import Dialect, zone_named

DEFAULT_URL = "http://127.0.0.1:8000"
DEFAULT_DATA = Path(".evenhand")
ARCHIVE_FILE = "archive.sqlite"  # in the data folder

Team = Annotated[str, typer.Argument(help="The team's name.")]
Url = Annotated[str, typer.Option(envvar="EVENHAND_URL", help="Where the service is.")]
Secret = Annotated[str, typer.Option("--token", envvar="EVENHAND_TOKEN", help="An access token.", show_default=False)]
Data = Annotated[Path, typer.Option(envvar="EVENHAND_DATA", help="The embedded server's folder.")]
Columns = Annotated[list[str] | None, typer.Option(metavar="ROLE=NAME", help=f"Roles: {', '.join(ROLES)}.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
RedisUrl = Annotated[str, typer.Option(envvar="EVENHAND_REDIS_URL", help="Redis 7.0 or later.")]
ArchiveAddress = Annotated[
    str, typer.Option("--archive", envvar="EVENHAND_ARCHIVE", help="An SQLite file, a postgresql:// address, or none.")
]
Yes = Annotated[bool, typer.Option("--yes", help="Really do it.")]


Order = StrEnum("Order", ["dmy", "mdy"])
Mark = StrEnum("Mark", ["point", "comma"])
_FORMS = {"--column": "ROLE=NAME", "--means": "WORD=VALUE"}
Timezone = Annotated[
    str | None,
    typer.Option(envvar="EVENHAND_TIMEZONE", help="Of local times, such as Europe/London."),
]
DateOrder = Annotated[Order | None, typer.Option(help="Whether 01/02 has the day or the month first.")]
Decimal = Annotated[Mark | None, typer.Option(help="The decimal mark, where 1,234 could be either.")]
Encoding = Annotated[str | None, typer.Option(help="Of a file that is not Unicode, such as cp1250.")]


SheetColumns = Annotated[
    list[str] | None,
    typer.Option(metavar="ROLE=NAME", help="Which column is which, such as type=Queue."),
]
Ignored = Annotated[list[str] | None, typer.Option(metavar="COLUMN", help="Leave it out.")]
Meanings = Annotated[
    list[str] | None,
    typer.Option(metavar="WORD=VALUE", help="Such as UAT=waiting or Early=06:00-14:00."),
]


def dialect(timezone: str | None, order: Order | None, mark: Mark | None, encoding: str | None) -> Dialect:
    day_first = None if order is None else order == Order.dmy
    decimal = None if mark is None else "." if mark == Mark.point else ","
    return Dialect(zone_named(timezone), day_first, decimal, encoding, cache(say))  # each notice is said once


def told(
    base: Dialect, roles: Collection[str], columns: list[str] | None, ignored: list[str] | None, means: list[str] | None
) -> Dialect:
    return base.told(roles, _pairs("--column", columns), ignored or (), _pairs("--means", means))


def _pairs(option: str, texts: list[str] | None) -> dict[str, str]:
    pairs = {}
    for name, equals, value in (text.partition("=") for text in texts or ()):
        if not equals:
            raise BadInput(f"{option}: {quoted(name)} has no =; write it as {_FORMS[option]}")
        pairs[name.strip()] = value.strip()
    return pairs
