"""The records of a team's state. They are stored as they are, so a change here changes the storage format.

Times are seconds since the epoch.
"""

from dataclasses import dataclass, field
from typing import Literal

from shared.plan import PlanWarning, Search
from shared.problem import Profile, TaskType
from shared.settings import Settings

Stamps = dict[str, float]
"""When each aspect of a record last changed, so that an event that comes late does not undo a newer one."""


@dataclass(slots=True)
class Task:
    id: str
    type: str
    serial: int
    arrived: float
    priority: int = 2
    complexity: float = 1.0
    precision: float | None = None
    title: str | None = None
    due: float | None = None
    scores: dict[str, float] = field(default_factory=dict)
    pinned_to: str | None = None
    declined_by: list[str] = field(default_factory=list)
    progress: float = 0.0
    reported_complexity: float | None = None  # implied by a report's remaining_seconds
    holder: str | None = None  # who started it
    in_hand_since: float | None = None
    shared: bool = False  # more than one person has worked on it
    learned: bool = False
    moves: int = 0
    outcome: Literal["completed", "cancelled", "split"] | None = None
    parts: list[str] = field(default_factory=list)
    uncredited: bool = False  # completed by an analyst who is not known yet
    stamps: Stamps = field(default_factory=dict)


@dataclass(slots=True)
class Analyst:
    profile: Profile
    windows: list[tuple[float, float]] = field(default_factory=list)
    stamps: Stamps = field(default_factory=dict)


@dataclass(slots=True)
class Hand:
    """The task that an analyst reported on last."""

    task: str
    at: float


@dataclass(slots=True)
class Done:
    """Finished work that counts towards an analyst's day."""

    analyst: str
    at: float
    type: str
    complexity: float = 1.0
    precision: float | None = None
    scores: dict[str, float] = field(default_factory=dict)


@dataclass(slots=True)
class Waiting:
    """An event that came before its task or analyst."""

    needs: str
    event: str
    time: float
    received: float


@dataclass(slots=True)
class Configuration:
    task_types: dict[str, TaskType] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    stamps: Stamps = field(default_factory=dict)


@dataclass(slots=True)
class TypeEvidence:
    """Sums over completions, each fading as more come."""

    configured: TaskType
    completions: int = 0
    times: list[float] = field(default_factory=lambda: [0.0] * 3)  # count, sum, sum of squares
    outcomes: list[float] = field(default_factory=lambda: [0.0] * 2)  # count, true errors


@dataclass(slots=True)
class AnalystEvidence:
    configured: dict[str, float] = field(default_factory=dict)
    times: dict[str, list[float]] = field(default_factory=dict)  # count, and sum of time over the configured estimate


@dataclass(slots=True)
class Ticket:
    """A search that has been asked for. Its times are on the wall clock."""

    number: int
    cause: str
    announce_by: float | None  # until then, changes are held back to be announced with its result
    retry_at: float


@dataclass(slots=True)
class LastSearch:
    """What drift is measured from, and what seeds the next search."""

    shares: dict[str, float] = field(default_factory=dict)
    runners_up: list[dict[str, str]] = field(default_factory=list)
    summary: Search = field(default_factory=lambda: Search(method="none", seconds=0, generations=0, warm=False))


@dataclass(slots=True)
class Proposal:
    moves: dict[str, tuple[str | None, str]]  # each task's analyst now, and as proposed
    cause: str


@dataclass(slots=True)
class Refusal:
    """A change that a manager turned down, and that is not proposed again for a while."""

    giver: str | None
    taker: str
    until: float


@dataclass(slots=True)
class Decision:
    proposal: str
    verdict: Literal["approved", "rejected"]
    at: float
    applied: int = 0
    skipped: list[str] = field(default_factory=list)


@dataclass(slots=True)
class Ledger:
    """The small part of the state that every step rewrites."""

    now: float = 0.0
    latest_event_time: float | None = None
    serial: int = 0
    revision: int = 0
    applied: int = 0
    duplicates: int = 0
    rejected: int = 0
    waiting: int = 0
    waited_in_vain: int = 0
    moves: int = 0
    last_event: str | None = None
    searches: dict[str, int] = field(default_factory=dict)
    drift: float = 0.0
    ticket: Ticket | None = None
    search_due: str | None = None
    search_due_at: int = 0  # `applied` when it fell due: a search that saw that much has answered it
    unhelped: list[str] = field(default_factory=list)
    warnings: list[PlanWarning] = field(default_factory=list)
    proposals: int = 0
    proposal: str | None = None
    decision: Decision | None = None
    wake_at: float | None = None


@dataclass(slots=True)
class SearchResult:
    ticket: int
    applied: int  # how many events its snapshot held
    wishes: dict[str, str]
    found: LastSearch
