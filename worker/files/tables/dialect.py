"""What a user can tell the reader where a file is ambiguous."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Self
from zoneinfo import ZoneInfo, available_timezones

from shared.errors import BadInput, nearest, quoted
from worker.files.tables.words import key_of


@dataclass(frozen=True)
class Dialect:
    timezone: ZoneInfo | None = None
    day_first: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    notify: Callable[[str], None] = lambda message: None
    columns: Mapping[str, str] = field(default_factory=dict)  # a heading for each of these roles
    ignored: Collection[str] = ()  # headings
    meanings: Mapping[str, str] = field(default_factory=dict)  # what to read in place of a word, by its key

    def told(
        self, roles: Collection[str], columns: Mapping[str, str], ignored: Collection[str], meanings: Mapping[str, str]
    ) -> Self:
        for role in columns:
            if role.partition(":")[0] not in roles:
                raise BadInput(f"--column: {quoted(role)} is not a known role; {nearest(role, roles)}")
        keyed = {key_of(word): value for word, value in meanings.items()}
        return replace(self, columns=columns, ignored=ignored, meanings=keyed)


class BadCell(ValueError):
    """A cell that cannot be read. The message follows the value: "is not a number"."""


class Ambiguous(BadCell):
    """A cell with two readings. Leaving its row out would not help, so it always stops the reader."""


def zone_named(name: str | None) -> ZoneInfo | None:
    if not name:
        return None
    known = {zone.lower(): zone for zone in available_timezones()}
    if name.lower() not in known:
        close = get_close_matches(name.lower(), known, 1) or ["europe/london"]
        raise BadInput(f"--timezone: {quoted(name)} is unknown; use a name such as {known[close[0]]}")
    return ZoneInfo(known[name.lower()])
