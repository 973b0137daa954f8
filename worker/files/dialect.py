"""What a user can tell the reader where a file is ambiguous."""

from collections.abc import Callable
from dataclasses import dataclass
from zoneinfo import ZoneInfo


@dataclass(frozen=True)
class Dialect:
    timezone: ZoneInfo | None = None
    day_first: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    notify: Callable[[str], None] = lambda message: None


class BadCell(ValueError):
    """A cell that cannot be read. The message follows the value: "is not a number"."""


class Ambiguous(BadCell):
    """A cell with two readings. Leaving its row out would not help, so it always stops the reader."""
