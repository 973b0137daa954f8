"""Every number and date that comes in has a range. The models and routes are walked, so a new field is checked too."""

from datetime import date, datetime
from typing import Annotated, get_args, get_origin

import pytest
from fastapi.dependencies.utils import get_flat_params
from pydantic import AwareDatetime, BaseModel, Field, TypeAdapter, ValidationError

from shared import limits
from shared.board import Card
from shared.errors import BadInput, validated
from shared.events import PAYLOADS, Envelope, GroupUpdated
from shared.fields import Document
from shared.problem import Problem, Profile, TaskType
from worker.web import app

NUMBERS = (10**30, -(10**30), 1e300, -1e300, float("inf"), float("nan"))
TIMES = ("0001-01-02T00:00:00Z", "1969-12-31T00:00:00Z", "9999-12-31T23:59:59-14:00")
BEYOND = {int: NUMBERS, float: NUMBERS, date: ("0001-01-01", "9999-12-31"), datetime: TIMES, AwareDatetime: TIMES}


def leaves(path, annotation, metadata=()):
    """Each number or date in a type, with the rules that apply to it."""
    origin = get_origin(annotation)
    if origin is Annotated:
        inner, *own = get_args(annotation)
        yield from leaves(path, inner, (*own, *metadata))
    elif origin in (list, tuple, dict, set):
        for item in get_args(annotation):
            yield from leaves(f"{path}[]", item)
    elif origin:
        for choice in get_args(annotation):
            yield from leaves(path, choice, metadata)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield from leaves(f"{path}.{name}", field.annotation, field.metadata)
    elif annotation in BEYOND:
        yield path, annotation, metadata


def takes(adapter, value):
    try:
        return adapter.validate_python(value) is not None  # an expiry past the range is "never"
    except ValidationError:
        return False


def unbounded(found):
    for path, kind, metadata in found:
        adapter = TypeAdapter(Annotated[(kind | None, *metadata, Field())])
        is_a_divisor = kind is float and not takes(adapter, 0.0)
        if any(takes(adapter, value) for value in BEYOND[kind]) or (is_a_divisor and takes(adapter, 1e-200)):
            yield path


def subclasses(model):
    for each in model.__subclasses__():
        yield each
        yield from subclasses(each)


def test_every_number_and_date_in_a_document_has_a_range():
    models = {model for model in subclasses(Document) if model.__module__.startswith(("shared.", "worker."))}
    models.remove(Card)  # it only goes out
    assert models >= {Problem, Envelope, *PAYLOADS.values()}
    found = [leaf for model in models for leaf in leaves(model.__name__, model)]
    assert {"Problem.analysts[].breaks[][]", "TaskUpdated.due", "Settings.drift_threshold"} <= {f[0] for f in found}
    assert list(unbounded(found)) == []


def test_every_number_and_date_in_a_request_has_a_range():
    found = []
    for route in (route for module in app._ROUTES for route in module.router.routes):
        for parameter in (*get_flat_params(route.dependant), *route.dependant.body_params):
            field = parameter.field_info
            found += leaves(f"{route.name} {parameter.name}", field.annotation, field.metadata)
    assert {"get_report day", "get_board most", "follow_allocations last_event_id"} <= {f[0] for f in found}
    assert list(unbounded(found)) == []


def test_the_walk_finds_each_kind_of_missing_bound():
    class Loose(BaseModel):
        count: Annotated[int, Field(ge=0)]
        divisors: dict[str, Annotated[float, Field(gt=0, le=1)]]
        when: AwareDatetime | None
        fine: list[Annotated[float, Field(ge=0, le=1)]]

    assert list(unbounded(leaves("", Loose))) == [".count", ".divisors[]", ".when"]


@pytest.mark.parametrize(
    ("model", "value", "message"),
    [
        (TaskType, {"mean_seconds": 1e-200, "sd_seconds": 0}, "mean_seconds: .* 0.001, not 1e-200"),
        (GroupUpdated, {"id": "F", "due": "9999-12-31T00:00:00Z"}, "due: .* from 1970 to 8999, not '9999-12-31"),
    ],
)
def test_a_refusal_names_the_field_the_range_and_the_value(model, value, message):
    with pytest.raises(BadInput, match=message):
        validated(model, value)


def test_a_qualification_that_expires_in_9999_never_does():
    assert validated(Profile, {"id": "a", "qualifications": {"q": "9999-12-31T00:00:00Z"}}).qualifications == {
        "q": None
    }


def test_only_so_many_faults_are_looked_into():
    with pytest.raises(BadInput, match="and at least 980 more") as refusal:
        validated(Profile, {"id": "a"} | {f"slip{i}": 1 for i in range(3 * limits.FAULTS)})
    assert len(refusal.value.faults) == limits.FAULTS
