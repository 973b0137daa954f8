"""The events that say when an analyst works."""

from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, model_validator

from shared import limits
from shared.fields import Document, Id, Time
from shared.personal import Owner, Plain

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def _time_of_day(text: str) -> str:
    hours, _, minutes = text.partition(":")
    is_written_right = text.isascii() and hours.isdigit() and minutes.isdigit() and len(hours) <= 2 == len(minutes)
    if not is_written_right or int(minutes) > 59 or (int(hours), int(minutes)) > (24, 0):
        raise ValueError("should be a time of day from 00:00 to 24:00")
    return text.zfill(len("00:00"))


def _has_a_length(hours: tuple[str, str]) -> tuple[str, str]:
    if hours[0] in (hours[1], "24:00"):
        raise ValueError(f'{list(hours)} has no clear length; write a whole day as ["00:00", "24:00"]')
    return hours


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError("should be the name of a time zone, such as Europe/London") from None
    return name


TimeOfDay = Annotated[Plain[str], Field(strict=True), AfterValidator(_time_of_day)]
DayHours = Annotated[tuple[TimeOfDay, TimeOfDay], AfterValidator(_has_a_length)]
Zone = Annotated[str, Field(strict=True, max_length=100), AfterValidator(_known_zone)]


class Window(Document):
    start: Time
    end: Time

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.end < self.start:
            raise ValueError(
                f"end {self.end.isoformat()} is before start {self.start.isoformat()};"
                " a shift that crosses midnight ends on the next date"
            )
        return self


class _From(Document):
    id: Owner[Id]
    from_: Time | None = Field(default=None, alias="from")


class _FromUntil(_From):
    until: Time | None = None

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.from_ and self.until and self.until <= self.from_:
            raise ValueError(f"until {self.until.isoformat()} is not after from {self.from_.isoformat()}; correct one")
        return self


class AvailabilityChanged(_FromUntil):
    """Replaces an analyst's hours between `from` and `until`. With neither, it replaces them all, and the pattern."""

    windows: list[Window]


class PatternChanged(Document):
    """An analyst's usual week, in local time. A day left out is a day off, and hours may run past midnight."""

    id: Owner[Id]
    timezone: Plain[Zone]
    week: dict[Weekday, Annotated[list[DayHours], Field(max_length=limits.WINDOWS_A_DAY)]]


class AnalystAbsent(_FromUntil):
    """An analyst is away whatever their hours say: by default from now until the end of this shift."""


class AnalystReturned(_From):
    """Ends the absence that covers that time, by default now."""
