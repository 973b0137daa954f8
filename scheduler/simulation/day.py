"""What will happen in a simulated day, whoever allocates its work."""

from dataclasses import dataclass, field
from typing import Protocol

from scheduler.model.shifts import Span
from shared.problem import Profile, TaskType
from shared.settings import Settings
from shared.units import HOUR


@dataclass(frozen=True)
class Job:
    """A task, with what its producer cannot know."""

    id: str
    type: str
    priority: int
    precision: float
    arrives: float
    true_work: float  # seconds at efficiency 1
    due: float | None = None
    then: "Job | None" = None  # arrives when this one is finished


@dataclass(frozen=True)
class Person:
    profile: Profile
    windows: list[Span]
    absence: Span | None = None  # nobody knows of it until it begins

    def efficiency(self, type_name: str) -> float:
        return self.profile.efficiency_at(type_name)


@dataclass(frozen=True)
class Day:
    task_types: dict[str, TaskType]
    settings: Settings
    people: list[Person]
    jobs: list[Job]
    start: float
    end: float
    report_seconds: float = HOUR  # of work between progress reports
    believed: "Day | None" = None  # the types and people as the service is told of them, if that is wrong
    earlier: list[Job] = field(default_factory=list)  # what arrived on the days before, all of it dealt with


class Days(Protocol):
    def day(self, seed: int) -> Day: ...
