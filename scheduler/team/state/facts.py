"""What a step notes for the audit trail. Facts are archived as they are, so only add fields.

A row of the trail is never changed. So a fact is corrected by noting it again with a higher `version`, and withdrawn by
noting it again as `void`. Release 2 noted none with a version.
"""

from typing import Literal

import msgspec

from scheduler.model.shifts import Span
from shared.personal import Key, Message, Person, Private

Ending = Literal["completed", "cancelled", "split"]


class PassedDue(msgspec.Struct, omit_defaults=True, frozen=True, gc=False):
    """A due time that went by while a task was open, and was then replaced."""

    due: float
    until: float  # when it was replaced
    day: int = 0  # the number of the fund's day, if it was that day's cut-off


class Life(msgspec.Struct, omit_defaults=True, gc=False):
    """A task from its arrival or reopening to its ending."""

    task: Key[str]
    type: Key[str]
    began: float
    ended: float  # infinite while it is open
    number: int = 0  # tells it from the task's other lives
    ending: Ending | None = None
    group: Key[str] | None = None
    due: float | None = None  # its own, or its fund's cut-off
    day: int = 0  # as in PassedDue. The day has the last word on when its cut-off was.
    passed: tuple[PassedDue, ...] = ()
    is_part: bool = False
    analyst: Person[str] | None = None  # who completed it, or else who had it last
    # These are for a completed task.
    estimate: float = 0.0  # the seconds that its analyst was expected to take
    spent: float | None = None  # as they reported
    taken_up: float | None = None  # when they first reported on it
    started: float | None = None  # if one person did it all, at one go
    complexity: float = 1.0
    true_error: bool | None = None
    precision: float | None = None
    liking: Private[float | None] = None
    checks: Key[str] | None = None
    makers: tuple[Person[str], ...] = ()  # of what it checks
    breach: Message[str] | None = None  # in words, if its analyst was barred from it

    version: int = 0
    void: bool = False


class FundDay(msgspec.Struct, omit_defaults=True, frozen=True, gc=False):
    """A fund's work towards one cut-off."""

    group: Key[str]
    number: int
    began: float  # when its cut-off was first set
    cut_off: float
    earlier: tuple[float, ...] = ()  # what the cut-off was before it was moved, oldest first
    extended: float | None = None  # when it was last moved after it had passed

    version: int = 0
    void: bool = False


class Attendance(msgspec.Struct, omit_defaults=True, gc=False):
    analyst: Person[str]
    spans: list[Span]
    over: Span | None = None  # these are all their hours in that time, whatever was noted before
    version: int = 0


class Completion(msgspec.Struct, omit_defaults=True, gc=False):
    """For a task's history, where the event alone does not say who finished it or what it checked."""

    task: Key[str]
    at: float
    analyst: Person[str] | None
    checks: Key[str] | None = None
    makers: tuple[Person[str], ...] = ()


class ForecastSample(msgspec.Struct, gc=False):
    """Some of a forecast, to be set beside what then happened."""

    at: float
    shift_ends: float
    chances: dict[Key[str], float]  # of being finished by then, by task


Fact = Life | FundDay | Attendance | Completion
