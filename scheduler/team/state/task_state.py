"""A task as it is stored. Only `life/task_life.py` changes who has it, who made it and how it ended."""

import math
from typing import TYPE_CHECKING, Literal

import msgspec

from scheduler.learning.from_completions import Observation
from scheduler.team.state.compact import compact
from scheduler.team.state.facts import Ending, FundDay, Life, PassedDue
from scheduler.team.state.moment import Stamps
from shared.personal import Key, Person, Plain, Prose
from shared.task import NewTask, TaskTimes, prerequisites_of

if TYPE_CHECKING:  # a type checker cannot follow fields that are copied, so it is shown their source

    class _Described(NewTask, TaskTimes[float]): ...

else:
    _Described = compact(NewTask, TaskTimes)

PinTrouble = Literal["pin_conflict", "pin_declined", "pin_lifted"]


class HoldState(msgspec.Struct, omit_defaults=True):
    since: float
    until: float | None = None
    reason: Prose[str] | None = None


class Stretch(msgspec.Struct, omit_defaults=True, frozen=True, gc=False):
    """A time for which someone had a task in hand."""

    analyst: Person[str]
    start: float
    end: float | None = None


class Lesson(msgspec.Struct, omit_defaults=True, gc=False):
    """What a completion added to the evidence, so that it can be taken out again."""

    type: Key[str]
    analyst: Person[str] | None
    time: Observation | None = None
    verdict: Observation | None = None
    pace: Observation | None = None


class TaskState(_Described, kw_only=True):
    """A task as its producer described it, and what has happened to it since. A serial counts up through the team."""

    serial: int  # orders tasks that arrived at the same time
    arrived: float
    stamps: Stamps = {}  # noqa: RUF012 (each record gets its own)
    parts: tuple[Key[str], ...] = ()  # if it was split
    part_of: tuple[Key[str], ...] = ()  # the tasks that it was split from, outermost first
    share: float | None = None  # of the outermost, whose variance its parts divide among them

    # This life.
    life: int = 0  # a serial, from when it was reopened
    reopened: float | None = None
    opened_serial: int = 0  # from when it was last open again, which may be in the same life
    ended_serial: int = 0
    ending: Ending | None = None  # None while it is open
    closed: Life | None = None  # as the audit trail has it, once it has an ending
    credit: Plain[str] | None = None  # the id of its record as done
    lesson: Lesson | None = None
    learned: bool = False  # from an earlier life, so this one teaches nothing
    day: FundDay | None = None  # if its fund has gone on from the day that it belongs to
    passed: tuple[PassedDue, ...] = ()

    # What people decided.
    hold: HoldState | None = None  # the latest, which may have run out
    next: int = 0  # a serial, if a manager put it first
    declined_by: tuple[Person[str], ...] = ()
    pin_declined: bool = False  # by its analyst, since it was pinned
    lifted_pin: Person[str] | None = None  # whom it was pinned to when they left the team, until someone acts on it

    # Work on it.
    reports: int = 0  # how many there have been, whatever came of them
    worked_by: tuple[Person[str], ...] = ()  # in this life
    holder: Person[str] | None = None  # who started it
    in_hand_since: float | None = None  # their last report, unless they have turned to something else
    stretches: tuple[Stretch, ...] = ()
    also_with: Person[str] | None = None  # who had it in hand when its holder reported on it
    returns_to: Person[str] | None = None  # who had it before it was handed on or reopened, until someone starts it
    reported_complexity: float | None = None  # implied by a report: by its remaining_seconds, or by its being a repeat
    shared: bool = False  # or held, reopened or a repeat: its time says nothing of how long one person takes

    # What follows from other tasks, which may not be in memory.
    cleared: tuple[Key[str], ...] = ()  # those of its prerequisites that are over, sorted
    makers: tuple[Person[str], ...] = ()  # who may not do this check
    earlier_makers: tuple[Person[str], ...] = ()  # who had better not: their work was reopened before it was checked
    checked_by: tuple[Key[str], ...] = ()  # its checks

    # What the plan did with it.
    moves: int = 0
    last_assignee: Person[str] | None = None  # once it has left their queue for nobody's
    passed_over: tuple[Person[str], ...] = ()  # who had it as their first urgent task, and did not start
    withdrawn: bool = False  # it was given out, and then deferred for want of room

    @property
    def began(self) -> float:
        return self.reopened or self.arrived

    @property
    def has_relatives(self) -> bool:
        return bool(self.checks or self.checked_by or self.parts or self.part_of)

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
        is_steered = self.declined_by or self.next or self.passed_over or self.incident
        return not (is_gated or self.is_restricted or is_steered)

    @property
    def pin_trouble(self) -> PinTrouble | None:
        if self.pinned_to is None:
            return "pin_lifted" if self.lifted_pin else None
        if self.holder not in (None, self.pinned_to):
            return "pin_conflict"
        return "pin_declined" if self.pin_declined else None
