"""The records of a team's state. They are stored as they are, so a change here changes the storage format.

Times are seconds since the epoch.
"""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

import msgspec

from scheduler.team.state.compact import compact
from scheduler.team.state.layered_hours import Hours
from scheduler.team.state.ledger import Decision
from scheduler.team.state.moment import Stamps
from shared.plan import Search
from shared.problem import Profile, TaskType
from shared.settings import Settings
from shared.task import NewTask, Work, prerequisites_of

if not TYPE_CHECKING:  # a type checker cannot follow fields that are copied, so it is shown their source
    NewTask = compact(NewTask)
    Work = compact(Work)

PinTrouble = Literal["pin_conflict", "pin_declined", "pin_lifted"]


class HoldState(msgspec.Struct, omit_defaults=True):
    since: float
    until: float | None = None
    reason: str | None = None


class TaskState(NewTask, kw_only=True):
    """A task as its producer described it, and what has happened to it since."""

    serial: int  # orders tasks that arrived at the same time
    arrived: float
    reopened: float | None = None
    due: float | None = None
    not_before: float | None = None
    hold: HoldState | None = None  # the latest, which may have run out
    cleared: tuple[str, ...] = ()  # those of its prerequisites that are over
    makers: tuple[str, ...] = ()  # who worked on the task that it checks
    worked_by: tuple[str, ...] = ()
    next: int = 0  # a serial, if a manager put it first
    passed_over: tuple[str, ...] = ()  # who had it as their first urgent task, and did not start
    also_with: str | None = None  # who had it in hand when its holder reported on it
    declined_by: tuple[str, ...] = ()
    pin_declined: bool = False  # by its analyst, since it was pinned
    lifted_pin: str | None = None  # whom it was pinned to when they left the team, until someone acts on it
    reported_complexity: float | None = None  # implied by a report's remaining_seconds
    holder: str | None = None  # who started it
    taken_up: float | None = None  # when they did
    in_hand_since: float | None = None
    returns_to: str | None = None  # who had it before it was handed on or reopened, until someone starts it
    shared: bool = False  # or held, or reopened: its time says nothing of how long one person takes
    learned: bool = False  # its time or verdict has been told
    moves: int = 0
    withdrawn: bool = False  # it was given out, and then deferred for want of room
    ending: Literal["completed", "cancelled", "split"] | None = None  # None while it is open
    parts: tuple[str, ...] = ()  # if it was split
    part_of: tuple[str, ...] = ()  # the tasks that it was split from, outermost first
    credit: str | None = None  # the id of its record as done
    uncredited: bool = False  # completed by an analyst who is not known yet
    stamps: Stamps = {}  # noqa: RUF012 (each record gets its own)

    @property
    def complexity_in_force(self) -> float:
        return self.reported_complexity or self.complexity

    @property
    def waits_for(self) -> tuple[str, ...]:
        prerequisites = prerequisites_of(self)
        if not prerequisites:
            return prerequisites
        cleared = set(self.cleared)
        return tuple(prerequisite for prerequisite in dict.fromkeys(prerequisites) if prerequisite not in cleared)

    @property
    def held_until(self) -> float:
        return -math.inf if self.hold is None else self.hold.until or math.inf

    @property
    def ready_at(self) -> float:
        """Apart from the tasks that it waits for."""
        return max(self.held_until, self.not_before or -math.inf)

    @property
    def is_restricted(self) -> bool:
        """Whether anything may bar someone from it, other than their declining."""
        return bool(self.checks or self.not_by or self.requires or self.group)

    @property
    def is_plain(self) -> bool:
        """Whether anyone with the skill may do it, at any time and in the usual order."""
        is_gated = self.after or self.hold or self.not_before
        return not (is_gated or self.is_restricted or self.declined_by or self.next or self.passed_over)

    @property
    def pin_trouble(self) -> PinTrouble | None:
        if self.pinned_to is None:
            return "pin_lifted" if self.lifted_pin else None
        if self.holder not in (None, self.pinned_to):
            return "pin_conflict"
        return "pin_declined" if self.pin_declined else None

    def lift_pin(self) -> None:
        self.lifted_pin = self.pinned_to
        self.pinned_to = None
        self.pin_declined = False
        self.next = 0

    def put_down(self) -> None:
        self.holder = None
        self.returns_to = None
        self.in_hand_since = None
        self.also_with = None
        self.passed_over = ()


class Done(Work, kw_only=True):
    """Finished work that counts towards an analyst's day."""

    analyst: str
    at: float
    task: str | None = None


@dataclass(slots=True)
class AnalystState:
    profile: Profile  # as configured
    hours: Hours = field(default_factory=Hours)
    stamps: Stamps = field(default_factory=dict)
    counted_until: float | None = None  # their hours before then are in the record


@dataclass(slots=True)
class GroupState:
    name: str | None = None
    owners: tuple[str, ...] = ()
    due: float | None = None
    requires: tuple[str, ...] = ()
    stamps: Stamps = field(default_factory=dict)


@dataclass(slots=True)
class Breach:
    """A report that went against a task's rules."""

    what: str  # in words
    at: float


class Unstarted(msgspec.Struct):
    """An urgent task at the head of someone's queue."""

    task: str
    since: float


@dataclass(slots=True)
class Departure:
    """An analyst's removal. It is kept for good, so that no rota feed brings them back."""

    at: float
    profile: Profile
    hours: Hours | None = None  # in case it was a slip


@dataclass(slots=True)
class Hand:
    """The task that an analyst reported on last."""

    task: str
    at: float


@dataclass(slots=True)
class WaitingEvent:
    """An event that came before its task or analyst."""

    needs: str  # task:ID or analyst:ID
    event: str
    time: float
    received: float
    by: str | None = None


@dataclass(slots=True)
class Configuration:
    task_types: dict[str, TaskType] = field(default_factory=dict)  # as configured
    settings: Settings = field(default_factory=Settings)
    stamps: Stamps = field(default_factory=dict)


@dataclass(slots=True)
class LastSearch:
    shares: dict[str, float] = field(default_factory=dict)  # what drift is measured from
    runners_up: list[dict[str, str]] = field(default_factory=list)  # how each differs from the best; seeds the next
    summary: Search = field(default_factory=lambda: Search(method="none", seconds=0, generations=0, warm=False))


@dataclass(slots=True)
class SearchResult:
    ticket: int
    applied: int  # how many events its snapshot held
    assignments: dict[str, str]  # where it differs from the incumbents
    found: LastSearch


class Move(NamedTuple):
    giver: str | None
    taker: str


@dataclass(slots=True)
class PendingProposal:
    moves: dict[str, Move]  # by task
    cause: str


class Approval(NamedTuple):
    """It lasts only for the step that makes its moves."""

    decision: Decision
    moves: dict[str, Move]


@dataclass(slots=True)
class Refusal:
    """A move that a manager turned down, and that is not proposed again for a while."""

    giver: str | None
    taker: str
    until: float
