"""What a step notes for the record, beside events and revisions. They are archived as they are, so only add fields."""

from typing import Literal

import msgspec

from scheduler.model.shifts import Span


class Life(msgspec.Struct, omit_defaults=True, gc=False):
    """A task from its arrival or reopening to its ending. One may be noted again, when more is known."""

    task: str
    type: str
    began: float
    ended: float  # infinite while it is open
    ending: Literal["completed", "cancelled", "split"] | None = None
    group: str | None = None
    due: float | None = None  # its own, or its group's
    is_part: bool = False
    analyst: str | None = None  # who completed it, or else who had it
    # The rest are for a completed task.
    estimate: float = 0.0  # the seconds that its analyst was expected to take
    spent: float | None = None  # as they reported
    started: float | None = None  # if one person did it all, at one go
    complexity: float = 1.0
    true_error: bool | None = None
    precision: float | None = None
    liking: float | None = None


class Attendance(msgspec.Struct, gc=False):
    analyst: str
    spans: list[Span]


class ForecastSample(msgspec.Struct, gc=False):
    """Some of a forecast, to be set beside what then happened."""

    at: float
    shift_ends: float
    chances: dict[str, float]  # of being finished by then, by task


Fact = Life | Attendance
