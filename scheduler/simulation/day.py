"""What will happen in a simulated day, whoever allocates its work."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from scheduler.model.shifts import Span
from shared.problem import Profile, TaskType
from shared.settings import Settings
from shared.units import HOUR


class Wait(NamedTuple):
    """A task's wait on someone outside the team."""

    at_progress: float
    seconds: float
    is_foretold: bool  # whether its end is known when it begins


class Fund(NamedTuple):
    owners: tuple[str, ...]
    due: float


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
    group: str | None = None
    after: tuple[str, ...] = ()
    checks: str | None = None
    requires: tuple[str, ...] = ()
    wait: Wait | None = None
    cause: str | None = None  # someone who has done a job of this cause is quicker at the rest
    incident: str | None = None  # as much of that as its producer says

    @property
    def prerequisites(self) -> tuple[str, ...]:
        return (*self.after, self.checks) if self.checks else self.after


@dataclass(frozen=True)
class SimulatedAnalyst:
    profile: Profile
    windows: list[Span]
    absence: Span | None = None  # nobody knows of it until it begins

    def efficiency(self, type_name: str) -> float:
        return self.profile.efficiency_at(type_name)


@dataclass(frozen=True)
class Day:
    task_types: dict[str, TaskType]
    settings: Settings
    people: list[SimulatedAnalyst]
    jobs: list[Job]
    start: float
    end: float
    report_seconds: float = HOUR  # of work between progress reports
    believed: "Day | None" = None  # the types and people as the service is told of them, if that is wrong
    earlier: list[Job] = field(default_factory=list)  # what arrived on the days before, all of it dealt with
    funds: dict[str, Fund] = field(default_factory=dict)


class Days(Protocol):
    def day(self, seed: int) -> Day: ...
