"""Errors that a user can put right, worded to say how."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from difflib import get_close_matches
from itertools import islice
from typing import Any, NamedTuple, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from shared import limits

M = TypeVar("M", bound=BaseModel)
_FAULTS_SHOWN = 20
NAMED = 10  # in a message that lists things


class Fault(NamedTuple):
    field: str
    message: str

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class BadInput(ValueError):
    """Input that cannot be used. Each fault names the field, the value and the remedy."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = [Fault("", fault) if isinstance(fault, str) else fault for fault in faults[: limits.FAULTS]]
        self.lines = [str(fault) for fault in self.faults[:_FAULTS_SHOWN]]
        more = len(self.faults) - len(self.lines)
        if len(self.faults) == limits.FAULTS:
            self.lines.append(f"and at least {more} more")
        elif more:
            self.lines.append(f"and {more} more")
        super().__init__("; ".join(self.lines))


class TooLarge(BadInput):
    """Input past a stated limit."""


class Unavailable(RuntimeError):
    """Something that Evenhand needs, such as a port or a server, cannot be had."""


def quoted(value: object, limit: int = 80) -> str:
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 1] + "…"


def some_of(names: Collection[str], unlisted: int = 0) -> str:
    more = f" and {len(names) + unlisted - NAMED:,} more" if len(names) > NAMED else ""
    return ", ".join(islice(names, NAMED)) + more


def nearest(name: str, known: Iterable[str]) -> str:
    """The remedy for a mistyped name."""
    names = sorted(known)
    lowered = {known.lower(): known for known in names}
    if close := get_close_matches(name[:100].lower(), lowered, n=1):
        return f"did you mean {lowered[close[0]]!r}?"
    return "use one of " + ", ".join(names[:30]) + (" …" if len(names) > 30 else "")


def validated(model: type[M], value: object, under: str = "") -> M:
    try:
        document: M = model.__pydantic_validator__.validate_python(value)  # as model_validate, less its overhead
    except ValidationError as error:
        details = error.errors(include_url=False, include_context=False)[: limits.FAULTS]
        raise BadInput(*(_fault(model, detail, under) for detail in details)) from None
    return document


def _fault(model: type[BaseModel], detail: ErrorDetails, under: str) -> Fault:
    path = detail["loc"]
    steps = (f"[{step}]" if isinstance(step, int) else f".{step[:80]}" for step in path if step != "[key]")
    field = (under + "".join(steps)).removeprefix(".")
    message = detail["msg"].removeprefix("Value error, ")
    value = quoted(detail["input"])
    match detail["type"]:
        case "missing":
            return Fault(field, "is missing; add it")
        case "extra_forbidden":
            return Fault(field, f"is not a known field; {nearest(str(path[-1]), _fields_at(model, path[:-1]))}")
        case "model_type" | "dict_type":
            return Fault(field, f"should be a JSON object, not {value}")
        case "tuple_type" | "list_type":
            return Fault(field, f"should be a list in square brackets, not {value}")
        case "value_error" if isinstance(detail["input"], dict | list):
            return Fault(field, message)
    message = message.removeprefix("Input ").removeprefix("String ").removeprefix("Tuple ")
    return Fault(field, f"{message}, not {value}")


def _fields_at(model: type[BaseModel], path: Sequence[int | str]) -> Iterable[str]:
    for step in path:
        if field := model.model_fields.get(str(step)):
            model = next(_models_in(field.annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
