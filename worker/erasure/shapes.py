"""Where a model's stored form has text, and what each text holds, as read from the marks of `shared.personal`."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from enum import Enum
from functools import cached_property
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import msgspec
from pydantic import AwareDatetime, BaseModel
from typing_extensions import is_typeddict

from shared.personal import Holds


@dataclass(frozen=True)
class Text:
    holds: Holds | None  # None if nobody has said


@dataclass(frozen=True)
class Items:
    each: "Shape"


@dataclass(frozen=True)
class Entries:
    keys: "Shape"
    values: "Shape"


@dataclass(frozen=True)
class Record:
    model: Any
    fields: Mapping[str, "Shape"]  # by the names that they are stored under
    private: frozenset[str] = frozenset()
    is_positional: bool = False

    @cached_property
    def people(self) -> list[str]:
        """The fields that each hold one person."""
        return self.owners + self._holding(Holds.PERSON)

    @cached_property
    def owners(self) -> list[str]:
        return self._holding(Holds.OWNER)

    @cached_property
    def names(self) -> list[str]:
        return self._holding(Holds.PERSON_NAME)

    @cached_property
    def nested(self) -> list[str]:
        return self._holding(Holds.NESTED)

    def _holding(self, holds: Holds) -> list[str]:
        return [name for name, shape in self.fields.items() if shape == Text(holds)]


Shape = Text | Items | Entries | Record | None  # None has no text
_NO_TEXT = (int, float, NoneType, date, AwareDatetime)


def shape_of(annotation: Any, holds: Holds | None = None) -> Shape:
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if origin is Annotated:
        return shape_of(arguments[0], _mark_among(arguments[1:]) or holds)
    if origin in (Union, UnionType):
        return _one_shape(annotation, [each for each in arguments if each is not NoneType], holds)
    if holds is Holds.NESTED or annotation in (str, bytes, Any):
        return Text(holds)
    if origin is Literal:
        return Text(Holds.PLAIN)
    if origin is dict:
        return Entries(shape_of(arguments[0], holds), shape_of(arguments[1], holds))
    if origin in (list, tuple, set, frozenset):
        return Items(_one_shape(annotation, [each for each in arguments if each is not Ellipsis], holds))
    if isinstance(annotation, TypeVar) or issubclass(annotation, _NO_TEXT):  # the only variable is for a task's times
        return None
    if issubclass(annotation, Enum):
        return Text(Holds.PLAIN)
    return record_of(annotation, holds=holds)


def record_of(*models: Any, holds: Holds | None = None) -> Record:
    """With the fields of them all."""
    annotations = {name: annotation for model in models for name, annotation in _annotations_of(model).items()}
    model = models[0]
    is_array_like = issubclass(model, msgspec.Struct) and model.__struct_config__.array_like
    return Record(
        model,
        {name: shape_of(annotation, holds) for name, annotation in annotations.items()},
        frozenset(name for name, annotation in annotations.items() if _is_private(annotation)),
        is_array_like or issubclass(model, tuple),
    )


def texts_in(shape: Shape, model: Any = None, field: str = "") -> Iterator[tuple[Any, str, Holds | None]]:
    """Each one's model, field and mark."""
    match shape:
        case Text():
            yield model, field, shape.holds
        case Items():
            yield from texts_in(shape.each, model, field)
        case Entries():
            yield from texts_in(shape.keys, model, field)
            yield from texts_in(shape.values, model, field)
        case Record():
            for name, each in shape.fields.items():
                yield from texts_in(each, shape.model, name)


def _mark_among(metadata: tuple[Any, ...]) -> Holds | None:
    """Private text is free text, unless it is marked as more."""
    marks = [each for each in metadata if isinstance(each, Holds)]
    if not marks:
        return None
    return next((mark for mark in marks if mark is not Holds.PRIVATE), Holds.PROSE)


def _is_private(annotation: Any) -> bool:
    if get_origin(annotation) not in (Annotated, Union, UnionType):
        return annotation is Holds.PRIVATE
    return any(map(_is_private, get_args(annotation)))


def _one_shape(annotation: Any, choices: list[Any], holds: Holds | None) -> Shape:
    shapes = [shape for choice in choices if (shape := shape_of(choice, holds))]
    if any(shape != shapes[0] for shape in shapes):
        raise TypeError(f"{annotation} holds texts of several kinds; give each a field of its own")
    return next(iter(shapes), None)


def _annotations_of(model: Any) -> dict[str, Any]:
    if issubclass(model, BaseModel):
        return {field.alias or name: field.rebuild_annotation() for name, field in model.model_fields.items()}
    if not (issubclass(model, msgspec.Struct | tuple) or dataclasses.is_dataclass(model) or is_typeddict(model)):
        raise TypeError(f"an erasure cannot tell what {model} holds")
    annotations = get_type_hints(model, include_extras=True)
    for document in getattr(model, "__documents__", ()):
        annotations |= _annotations_of(document)
    return annotations
