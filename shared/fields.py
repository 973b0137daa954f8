"""Field types that events and documents have in common."""

import re
from datetime import UTC, date, datetime, tzinfo
from operator import not_
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, AwareDatetime, BaseModel, BeforeValidator, ConfigDict, Field
from pydantic_core import PydanticCustomError

from shared import limits
from shared.errors import BadInput, quoted

TEAM_PATTERN = r"[a-z0-9][a-z0-9_-]{0,63}"
LATEST_TIME = 2.5e11  # about the year 9890; a datetime cannot go much further
_EARLIEST_TIME = -3e10  # about the year 1020
FIRST_MOMENT = datetime(limits.YEARS[0], 1, 1, tzinfo=UTC)
LAST_MOMENT = datetime(limits.YEARS[-1], 12, 31, 23, 59, 59, tzinfo=UTC)
YEARS_IN_WORDS = f"a year from {limits.YEARS[0]} to {limits.YEARS[-1]}"
_RFC_3339 = re.compile(r"\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d(:\d\d(\.\d+)?)?([Zz]|[+-]\d\d:?\d\d)")


class Document(BaseModel):
    """Input whose every field is known, so that a typing slip is never silently ignored."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


def _rfc_3339(value: object) -> object:
    if isinstance(value, datetime):
        return value
    if isinstance(value, str) and _RFC_3339.fullmatch(value):
        return f"{value[:16]}:59{value[19:]}" if value[16:19] == ":60" else value  # Python has no leap seconds
    raise ValueError("should be an RFC 3339 time with an offset, such as 2026-03-02T09:00:00+01:00")


def _in_range(time: datetime) -> datetime:
    if time.year in limits.YEARS:
        return time
    bound = {"le": LAST_MOMENT.isoformat()}
    if time.year < limits.YEARS[0]:
        bound = {"ge": FIRST_MOMENT.isoformat()}
    raise PydanticCustomError("year_range", "should be in {years}", {"years": YEARS_IN_WORDS} | bound)


def _expiry(value: object) -> object:
    if value is None or value is False:
        return value
    if isinstance(value, datetime) or (isinstance(value, str) and _RFC_3339.fullmatch(value)):
        time = datetime.fromisoformat(str(value).upper())
        if time.year > limits.YEARS[-1]:
            return None  # personnel systems write "never" as 9999-12-31
        return _in_range(time)
    raise ValueError("should be when it expires, such as 2027-03-02T00:00:00Z; null for never; or false to withdraw it")


def _web_address(value: str) -> str:
    if not re.fullmatch(r"(?i)https?://[^\s/?#\x00-\x1f][^\x00-\x1f]*", value):
        raise ValueError("should be a link that starts with http:// or https://")
    return value


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _zero_or_workable(value: float) -> float:
    if 0 < value < limits.LEAST_EFFICIENCY:
        raise ValueError("should be 0 (cannot do it) or at least 0.000001")
    return value


_OR_A_NUMBER = Field(json_schema_extra={"type": ["string", "number"]})  # which is taken as its text
Text = Annotated[str, _OR_A_NUMBER]
Id = Annotated[str, Field(min_length=1, max_length=limits.ID_CHARACTERS), _OR_A_NUMBER]
Time = Annotated[AwareDatetime, BeforeValidator(_rfc_3339), AfterValidator(_in_range)]
Ids = Annotated[tuple[Id, ...], Field(max_length=limits.LIST_ITEMS)]
Link = Annotated[str, Field(strict=True, max_length=limits.LINK_CHARACTERS), AfterValidator(_web_address)]
Expiry = Annotated[AwareDatetime | Literal[False] | None, BeforeValidator(_expiry)]
Qualifications = Annotated[dict[Id, Expiry], Field(max_length=limits.LIST_ITEMS)]
Offset = Annotated[float, Field(strict=True, ge=-limits.SECONDS, le=limits.SECONDS)]  # seconds from now
Priority = Annotated[int, Field(strict=True, ge=1, le=limits.PRIORITY), BeforeValidator(_whole)]
Count = Annotated[int, Field(strict=True, ge=1, le=limits.GENERATIONS), BeforeValidator(_whole)]
Parts = Annotated[int, Field(strict=True, ge=2, le=100), BeforeValidator(_whole)]
Flag = Annotated[bool, Field(strict=True)]
Fraction = Annotated[float, Field(strict=True, ge=0, le=1)]
Seconds = Annotated[float, Field(strict=True, ge=0, le=limits.SECONDS)]
Duration = Annotated[float, Field(strict=True, ge=limits.LEAST_MEAN_SECONDS, le=limits.MEAN_SECONDS)]
Complexity = Annotated[float, Field(strict=True, ge=limits.LEAST_AMOUNT, le=limits.AMOUNT)]
Efficiency = Annotated[float, Field(strict=True, ge=0, le=limits.AMOUNT), AfterValidator(_zero_or_workable)]
Rating = Annotated[float, Field(strict=True, ge=1, le=5)]
Amount = Annotated[float, Field(strict=True, ge=0, le=limits.AMOUNT)]
Weights = Annotated[dict[Id, Amount], Field(max_length=limits.WEIGHT_NAMES)]


def complexity_in_range(complexity: float) -> float:
    """For one that is worked out, such as a part's."""
    return min(max(complexity, limits.LEAST_AMOUNT), limits.AMOUNT)


def time_in_range(timestamp: float) -> float:
    return min(max(timestamp, FIRST_MOMENT.timestamp()), LAST_MOMENT.timestamp())


def omitted_when_none() -> Any:
    return Field(default=None, exclude_if=lambda value: value is None)


def omitted_when_empty(default: Any = ()) -> Any:
    """For what most teams never use, so that their documents stay short."""
    return Field(default=default, exclude_if=not_)


def team_name(name: str) -> str:
    if not re.fullmatch(TEAM_PATTERN, name):
        raise BadInput(
            f"team: {quoted(name)} is not a team name; use up to 64 lower-case letters, digits, - and _,"
            " starting with a letter or digit"
        )
    return name


def moment(timestamp: float) -> datetime:
    """A time that is worked out, or that an earlier release archived, may be beyond any date."""
    return datetime.fromtimestamp(min(max(timestamp, _EARLIEST_TIME), LATEST_TIME), UTC)


def midnight(day: date, zone: tzinfo) -> float:
    return datetime(day.year, day.month, day.day, tzinfo=zone).timestamp()


def readable_time(timestamp: float) -> str:
    """For a reason. The pages and the terminal find this form and show it in their reader's own zone."""
    return f"{moment(max(timestamp, 0)):%Y-%m-%d %H:%M:%S} UTC"
