"""A plan: who does what, in which order, and how likely it is to get done."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field
from typing_extensions import TypedDict

from shared.fields import omitted_when_none
from shared.personal import Key, Message, Person, Plain

MOST_LISTED = 100  # in each of a warning's lists

Reason = Literal[
    "overload",
    "too_long",
    "no_skill",
    "no_one_available",
    "pinned_analyst_absent",
    "unknown_type",
    "awaiting_review",
    "on_hold",
    "blocked",
    "not_permitted",
    "declined",
]


REASONS_IN_WORDS: dict[Reason, str] = {
    "overload": "no time is left for it",
    "too_long": "longer than anyone has left",
    "no_skill": "nobody has the skill",
    "no_one_available": "nobody who can do it is in",
    "pinned_analyst_absent": "pinned to someone who is out",
    "unknown_type": "its type is not set up",
    "awaiting_review": "waiting for review",
    "on_hold": "on hold",
    "blocked": "waiting for other tasks",
    "not_permitted": "nobody is permitted",
    "declined": "everyone has declined it",
}

Change = TypedDict("Change", {"task": Key[str], "from": Person[str] | None, "to": Person[str] | None})


class PlannedTask(BaseModel):
    id: str
    start_seconds: float
    end_seconds: float
    probability: float
    on_time_probability: float | None = omitted_when_none()


class Queue(BaseModel):
    id: str
    name: str | None = omitted_when_none()
    available_seconds: float
    completion_probability: float
    precision: float
    preference: float
    tasks: list[PlannedTask]


class Deferred(BaseModel):
    id: str
    reason: Reason
    offered_to: str | None = omitted_when_none()


class PlanWarning(BaseModel):
    """Its lists hold the ids of what it is about, and at most 100 each. `groups` are the funds of `tasks`."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=True)

    code: Plain[str]
    message: Message[str]
    tasks: list[Key[str]] = Field(default_factory=list)
    analysts: list[Person[str]] = Field(default_factory=list)
    groups: list[Key[str]] = Field(default_factory=list)


class Score(BaseModel):
    log_utility: float
    objective: float
    completion_probability: float
    fairness_gap: float


class Search(BaseModel):
    method: Plain[str]
    seconds: float
    generations: int
    warm: bool


class Proposal(BaseModel):
    """Changes that wait for a manager. `gain` is in the objective."""

    id: str
    cause: str
    changes: list[Change]
    gain: float
    waiting_hours_change: float  # in the total of the times until each task is finished
    urgent_probability_change: float
    expected_finished_change: float
    expected_late_change: float
    well_being_change: float


class Plan(BaseModel):
    revision: int | None = omitted_when_none()
    as_of: datetime | None = omitted_when_none()
    analysts: list[Queue]
    deferred: list[Deferred]
    warnings: list[PlanWarning]
    score: Score
    search: Search
    proposal: Proposal | None = omitted_when_none()


class TradeOff(BaseModel):
    """A plan, and the weights that select it. Its two scores are geometric means over the analysts."""

    label: str
    weights: dict[str, float]
    completion: float
    well_being: float
    waiting_hours: float = Field(default=0, description="The mean time until a queued task is finished.")
    plan: Plan
