"""The records of a team's state. They are stored as they are, so a change here changes the storage format.

Times are seconds since the epoch.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

import msgspec

from scheduler.model.shifts import Span
from scheduler.team.state.compact import compact
from scheduler.team.state.facts import FundDay
from scheduler.team.state.layered_hours import EVER, Hours
from scheduler.team.state.ledger import Decision
from scheduler.team.state.moment import Stamps
from shared.personal import Key, Label, Message, Nested, Person, Plain, Sender, Tagged
from shared.plan import Search
from shared.problem import Profile, TaskType
from shared.settings import Settings
from shared.task import Work

if not TYPE_CHECKING:  # a type checker cannot follow fields that are copied, so it is shown their source
    Work = compact(Work)


class Done(Work, kw_only=True):
    """Finished work that counts towards an analyst's day."""

    analyst: Person[str]
    at: float
    task: Key[str] | None = None


@dataclass(slots=True)
class PastHours:
    """What an analyst's hours no longer say of the past, and reports still need."""

    since: float = EVER  # nothing is known from before then
    until: float = EVER  # before then, these windows stand in for the pattern and for hours sent with no span
    windows: list[Span] = field(default_factory=list)
    away: list[Span] = field(default_factory=list)  # absences that have expired


@dataclass(slots=True)
class AnalystState:
    profile: Profile  # as configured
    hours: Hours = field(default_factory=Hours)
    stamps: Stamps = field(default_factory=dict)
    past: PastHours = field(default_factory=PastHours)
    counted_until: float = EVER  # the audit trail is right about their hours before then


class GroupState(msgspec.Struct, omit_defaults=True):
    name: Label[str] | None = None
    owners: tuple[Person[str], ...] = ()
    day: FundDay | None = None  # the latest
    requires: tuple[Key[str], ...] = ()
    protected: bool = False  # it is never let slip to save others
    stamps: Stamps = {}

    @property
    def due(self) -> float | None:
        return self.day.cut_off if self.day else None


@dataclass(slots=True)
class RemovedGroup:
    """It keeps a late event from bringing the fund back, and a later one from bringing it back without its rules."""

    at: float
    name: Label[str] | None
    owners: tuple[Person[str], ...] = ()
    requires: tuple[Key[str], ...] = ()


@dataclass(slots=True)
class Breach:
    """A report that went against a task's rules."""

    what: Message[str]  # in words
    at: float
    analyst: Person[str] | None = None
    early_for: Key[str] | None = None  # the task that it was completed ahead of, if that is all
    happened: float | None = None


@dataclass(slots=True)
class StaleCheck:
    """A check whose work is no longer what it was for."""

    work: Key[str]
    why: Literal["reopened", "cancelled"]
    at: float
    part_of: tuple[Key[str], ...] = ()
    group: Key[str] | None = None


class Unstarted(msgspec.Struct):
    """An urgent task at the head of someone's queue."""

    task: Key[str]
    since: float


@dataclass(slots=True)
class Departure:
    """An analyst's removal. It is kept for good, so that no rota feed brings them back."""

    at: float
    profile: Profile
    hours: Hours | None = None  # in case it was a slip


class Hand(msgspec.Struct, gc=False):
    """The task that an analyst reported on last."""

    task: Key[str]
    at: float


@dataclass(slots=True)
class WaitingEvent:
    """An event that came before its task or analyst."""

    needs: Tagged[str]  # task:ID or analyst:ID
    event: Nested[str]
    time: float
    received: float
    by: Sender[str] | None = None
    sender: Sender[str] | None = None


@dataclass(slots=True)
class Configuration:
    task_types: dict[Key[str], TaskType] = field(default_factory=dict)  # as configured
    settings: Settings = field(default_factory=Settings)
    stamps: Stamps = field(default_factory=dict)


@dataclass(slots=True)
class LastSearch:
    shares: dict[Person[str], float] = field(default_factory=dict)  # what drift is measured from
    runners_up: list[dict[Key[str], Person[str]]] = field(
        default_factory=list
    )  # how each differs from the best; seeds the next
    summary: Search = field(default_factory=lambda: Search(method="none", seconds=0, generations=0, warm=False))


@dataclass(slots=True)
class SearchResult:
    request: int  # its number
    applied: int  # how many events its snapshot held
    assignments: dict[str, str]  # where it differs from the incumbents
    found: LastSearch


class Move(NamedTuple):
    giver: Person[str] | None
    taker: Person[str]


@dataclass(slots=True)
class PendingProposal:
    moves: dict[Key[str], Move]  # by task
    cause: Plain[str]


class Approval(NamedTuple):
    """It lasts only for the step that makes its moves."""

    decision: Decision
    moves: dict[str, Move]


@dataclass(slots=True)
class Refusal:
    """A move that a manager turned down, and that is not proposed again for a while."""

    giver: Person[str] | None
    taker: Person[str]
    until: float
