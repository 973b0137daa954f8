"""A task's own fields. Events, problems, the stored state and the board all take them from here."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar, get_type_hints

from pydantic import Field, create_model

from shared.errors import quoted
from shared.fields import (
    Amount,
    Complexity,
    Document,
    Fraction,
    Id,
    Ids,
    Link,
    Offset,
    Priority,
    Text,
    omitted_when_empty,
    omitted_when_none,
)
from shared.personal import Key, Label, Person, Prose

UNSCORED = 0.5  # a score that a task does not give
_CIRCLE_NAMED = 12
T = TypeVar("T")


class Work(Document):
    """What a task adds to an analyst's day."""

    type: Key[Id]
    complexity: Complexity = 1.0
    precision: Fraction | None = None
    scores: dict[Key[Id], Amount] = Field(default_factory=dict)
    group: Key[Id] | None = None
    incident: Label[Id] | None = omitted_when_none()


class TaskDetails(Work):
    """What a producer says about a task. `task.updated` can change each of these."""

    priority: Priority = 2
    title: Prose[Text] | None = None
    url: Label[Link] | None = None
    labels: Prose[Ids] = omitted_when_empty()
    after: Key[Ids] = omitted_when_empty()
    checks: Key[Id] | None = None
    not_by: Person[Ids] = omitted_when_empty()
    requires: Key[Ids] = omitted_when_empty()


class NewTask(TaskDetails):
    id: Key[Id]
    pinned_to: Person[Id] | None = None
    progress: Fraction = 0.0


class TaskTimes(Document, Generic[T]):
    """A task's times: dates in an event, and seconds since the epoch in the stored state."""

    due: T | None = None
    not_before: T | None = None


class TaskOffsets(Document):
    """The same times in the same order, as a problem and the board give them: in seconds from now."""

    due_in_seconds: Offset | None = None
    not_before_seconds: Offset | None = None


OFFSET_NAMES = dict(zip(TaskTimes.model_fields, TaskOffsets.model_fields, strict=True))  # by each time's name


def _each_optional() -> type[Document]:
    annotations = get_type_hints(TaskDetails, include_extras=True)
    fields: dict[str, Any] = {name: (annotations[name] | None, None) for name in TaskDetails.model_fields}
    return create_model("DetailChanges", __base__=Document, **fields)


DetailChanges: Any = _each_optional()
# What null in `task.updated` sets each field to, if a task need not have it.
CLEARED = {name: field.default for name, field in TaskDetails.model_fields.items() if field.default in (None, ())}
CLEARED |= dict.fromkeys(OFFSET_NAMES)
_WORK_FIELDS = tuple(Work.model_fields)
_DETAIL_FIELDS = tuple(TaskDetails.model_fields)


def prerequisites_of(task: TaskDetails) -> tuple[str, ...]:
    """The tasks that must be over before this one starts."""
    after = task.after or ()  # an update may leave it out
    return after if task.checks is None else (*after, task.checks)


def circle_in_words(ids: Sequence[str]) -> str:
    """Each of `ids` waits for the next, and the last is the first again."""
    names = [quoted(id_) for id_ in ids]
    if len(names) > _CIRCLE_NAMED:
        names[_CIRCLE_NAMED - 2 : -2] = [f"{len(names) - _CIRCLE_NAMED:,} more"]
    return f"tasks would wait in a circle: {' after '.join(names)}; take one of them out of `after` or `checks`"


def work_of(task: Work) -> dict[str, Any]:
    return {name: getattr(task, name) for name in _WORK_FIELDS}


def details_of(task: TaskDetails) -> dict[str, Any]:
    return {name: getattr(task, name) for name in _DETAIL_FIELDS}
