"""A task's own fields. Events, problems, the stored state and the board all take them from here."""

from typing import Any, get_type_hints

from pydantic import Field, create_model

from shared.fields import Amount, Complexity, Document, Fraction, Id, Priority, Text


class Work(Document):
    """What a task adds to an analyst's day."""

    type: Id
    complexity: Complexity = 1.0
    precision: Fraction | None = None
    scores: dict[Id, Amount] = Field(default_factory=dict)


class TaskDetails(Work):
    """What a producer says about a task. `task.updated` can change each of these."""

    priority: Priority = 2
    title: Text | None = None


class NewTask(TaskDetails):
    id: Id
    pinned_to: Id | None = None
    progress: Fraction = 0.0


def _each_optional() -> type[Document]:
    annotations = get_type_hints(TaskDetails, include_extras=True)
    fields: dict[str, Any] = {name: (annotations[name] | None, None) for name in TaskDetails.model_fields}
    return create_model("DetailChanges", __base__=Document, **fields)


DetailChanges: Any = _each_optional()
CLEARABLE_DETAILS = frozenset(name for name, field in TaskDetails.model_fields.items() if field.default is None)
_WORK_FIELDS = tuple(Work.model_fields)
_DETAIL_FIELDS = tuple(TaskDetails.model_fields)


def work_of(task: Work) -> dict[str, Any]:
    return {name: getattr(task, name) for name in _WORK_FIELDS}


def details_of(task: TaskDetails) -> dict[str, Any]:
    return {name: getattr(task, name) for name in _DETAIL_FIELDS}
