"""A problem: all that one allocation needs, with times counted from now."""

from collections import Counter
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from operator import not_
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from shared import limits
from shared.errors import quoted
from shared.fields import (
    Amount,
    Document,
    Duration,
    Efficiency,
    Flag,
    Fraction,
    Id,
    Ids,
    Offset,
    Qualifications,
    Rating,
    Seconds,
    Text,
    Time,
    Weights,
    omitted_when_empty,
    omitted_when_none,
)
from shared.personal import Key, Owner, PersonName
from shared.settings import DEFAULT_WEIGHTS, Settings
from shared.task import NewTask, TaskOffsets, Work, circle_in_words, prerequisites_of

NotReady = Literal["on_hold", "blocked"]
_USUAL_REPEAT = 0.25
UNRATED = 3.0  # the middle of the scale from 1 to 5


def _unless_false() -> Any:
    return Field(default=False, exclude_if=not_, description="Learning leaves this as it is.")


class TaskType(Document):
    mean_seconds: Duration
    sd_seconds: Seconds
    precision: Fraction = 0.5
    repeat_seconds: Duration | None = omitted_when_none()
    fixed: Flag = _unless_false()

    @property
    def repeat_share(self) -> float:
        """Of the usual time, that a further task of an incident takes someone who has done one."""
        if self.repeat_seconds is None:
            return _USUAL_REPEAT
        return min(self.repeat_seconds / self.mean_seconds, 1.0)


class Profile(Document):
    """What an analyst can do and likes."""

    id: Owner[Id]
    name: PersonName[Text] | None = None
    efficiency: dict[Key[Id], Efficiency] = Field(default_factory=dict)
    default_efficiency: Efficiency = 1.0
    preference: dict[Key[Id], Rating] = Field(default_factory=dict)
    weights: Key[Weights] = Field(default_factory=dict)
    qualifications: Key[Qualifications] = Field(default_factory=dict, exclude_if=not_)
    fixed: Flag = _unless_false()

    def efficiency_at(self, type_name: str) -> float:
        """0 means that they cannot do it."""
        return self.efficiency.get(type_name, self.default_efficiency)

    def rating_of(self, type_name: str) -> float:
        return self.preference.get(type_name, UNRATED)

    def highest_rating(self, type_names: Iterable[str]) -> float:
        ratings = self.preference
        highest = 0.0
        for name in type_names:  # every completion asks, and `max` takes three times as long
            rating = ratings.get(name, UNRATED)
            if rating > highest:
                highest = rating
        return highest or UNRATED

    def is_qualified(self, name: str, time: float) -> bool:
        expiry = self.qualifications.get(name, False)
        return expiry is None or (expiry is not False and time < expiry.timestamp())


class Task(TaskOffsets, NewTask):
    age_seconds: Offset | None = None
    assigned_to: Id | None = None
    inertia: Amount = 1.0
    in_hand: Flag = False
    started: Flag = False
    excluded: list[Id] = Field(default_factory=list)
    not_ready: NotReady | None = None
    next: Flag = omitted_when_empty(False)
    part_of: Id | None = omitted_when_none()
    share: Annotated[float, Field(ge=limits.LEAST_AMOUNT, le=1)] | None = omitted_when_none()


class Group(Document):
    id: Id
    name: Text | None = None
    owners: Ids = ()
    due_in_seconds: Offset | None = None
    requires: Ids = ()


class Analyst(Profile):
    available_seconds: Seconds
    breaks: Annotated[list[tuple[Seconds, Seconds]], Field(max_length=1000)] = Field(default_factory=list)
    done: list[Work] = Field(default_factory=list)
    worked_seconds: Seconds | None = None  # at work so far this shift; without it, as long as `done` would take
    next_shift_seconds: Seconds | None = None

    @field_validator("breaks")
    @classmethod
    def _run_forwards(cls, breaks: list[tuple[float, float]]) -> list[tuple[float, float]]:
        for start, end in breaks:
            if end < start:
                raise ValueError(f"the break [{start:g}, {end:g}] ends before it starts; give [from, to]")
        return breaks


class Problem(Document):
    task_types: Annotated[dict[Id, TaskType], Field(max_length=limits.TASK_TYPES)]
    settings: Settings = Field(default_factory=Settings)
    analysts: Annotated[list[Analyst], Field(max_length=limits.ANALYSTS)]
    tasks: Annotated[list[Task], Field(max_length=limits.OPEN_TASKS)]
    groups: Annotated[list[Group], Field(max_length=limits.GROUPS)] = Field(default_factory=list, exclude_if=not_)
    revision: Annotated[int, Field(ge=0, le=limits.SERIAL)] | None = None
    as_of: Time | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for field, rows in (("analysts", self.analysts), ("tasks", self.tasks), ("groups", self.groups)):
            for id_, count in Counter(row.id for row in rows).items():
                if count > 1:
                    raise ValueError(f"{field}: the id {quoted(id_)} is used {count} times; give each its own")
        check_weight_names([self.settings.weights, *(analyst.weights for analyst in self.analysts)])
        unknown = {work.type for analyst in self.analysts for work in analyst.done} - set(self.task_types)
        if unknown:
            name = quoted(min(unknown))
            raise ValueError(f"analysts: finished work has the unknown type {name}; add it to task_types")
        _check_for_a_circle(self.tasks)
        return self


def _check_for_a_circle(tasks: Iterable[Task]) -> None:
    try:
        TopologicalSorter(
            {task.id: prerequisites for task in tasks if (prerequisites := prerequisites_of(task))}
        ).prepare()
    except CycleError as error:
        raise ValueError(f"tasks: {circle_in_words(error.args[1][::-1])}") from None


def check_weight_names(weights: Iterable[Mapping[str, float]]) -> None:
    names = set(DEFAULT_WEIGHTS).union(*weights)
    if len(names) > limits.WEIGHT_NAMES:
        raise ValueError(
            f"weights: {len(names)} names are past the limit of {limits.WEIGHT_NAMES} for a team; reuse a name"
        )
