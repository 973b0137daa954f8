"""What the manager's and the analyst's pages show. Times are seconds from `as_of`."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from shared import limits
from shared.events import EventUndone
from shared.fields import omitted_when_empty, omitted_when_none
from shared.forecast import FundChange, GroupForecast
from shared.personal import Key, Message, Nested, Plain, Private, Sender
from shared.plan import Change, Plan, PlanWarning, Proposal, Reason
from shared.settings import Settings
from shared.task import NewTask, TaskOffsets

BOARD_SOURCE = "evenhand-board"  # of the events that it sends


class Summary(BaseModel):
    urgent_tasks: int
    urgent_probability: float
    open_tasks: int
    expected_finished: float
    expected_late: float
    deferred_tasks: int
    blocked_tasks: int  # that more time would not help
    unready_tasks: int  # on hold, or waiting for other tasks
    well_being: float
    work_hours: float  # that is open
    expected_arrival_hours: float
    days_of_history: int  # that arrivals are expected from
    available_hours: float
    missing_hours: float
    overtime_minutes_each: float
    people_needed: int
    next_shift_seconds: float | None  # until anyone's shift after this one


class Hold(BaseModel):
    reason: str | None
    until_seconds: float | None


class Card(TaskOffsets, NewTask):
    """Its due time is its own, or else its fund's cut-off."""

    in_hand: bool
    is_due_by_cut_off: bool = omitted_when_empty(False)
    needed_in_seconds: float | None = None  # for the sake of a task that waits for it
    stated_priority: int | None = None  # if age, or a task that waits for it, has raised it
    next: bool = omitted_when_empty(False)
    silent: bool = omitted_when_empty(False)
    hold: Hold | None = None
    spent_seconds: float | None = None  # for which the reader has had it in hand, at work
    waits_for: tuple[str, ...] = omitted_when_empty()
    start_seconds: float | None = None
    end_seconds: float | None = None
    probability: float | None = None
    on_time_probability: float | None = None
    reason: Reason | None = None
    offered_to: str | None = None
    last_with: str | None = None  # if it is in no queue: who has begun it, is pinned to it, or had it until its hold


class Row(BaseModel):
    id: str
    name: str | None
    available_seconds: float
    shift: list[tuple[float, float]]  # the windows still to come in this shift
    completion_probability: float
    well_being: float | None
    tasks: list[Card]
    expected: list[Card] = []  # not ready yet, and likely to be theirs when it is


class Wanted(BaseModel):
    """Which deferred tasks a page has on screen."""

    next_shift: bool = False
    most: int = Field(default=100, ge=0, le=limits.OPEN_TASKS)  # for each reason
    query: str = ""
    analyst: str = ""
    type: str = ""
    group: str = ""
    priority: str = ""
    late: bool = False


class Board(BaseModel):
    revision: int
    as_of: datetime
    settings: Settings
    types: list[str]
    priorities: list[int]  # of the open tasks
    summary: Summary
    analysts: list[Row]
    deferred: list[Card]  # the first of those wanted, for each reason
    deferred_counts: dict[Reason, int]  # of all those wanted
    groups: list[GroupForecast]
    warnings: list[PlanWarning]
    proposal: Proposal | None
    able: dict[str, list[str]]  # who could take each of the proposal's first tasks


class DoneWork(BaseModel):
    task: str | None
    type: str
    at: datetime
    is_reopened: bool = omitted_when_empty(False)  # so a correction of its time would close it again
    spent_seconds: float | None = None  # as reported


class Estimate(BaseModel):
    """How long a type is expected to take one person. None where they cannot do it."""

    type: str
    seconds: float | None
    learned_seconds: float | None


class Desk(BaseModel):
    """One analyst's own view."""

    revision: int
    as_of: datetime
    analyst: Row
    offers: list[Card]
    waiting: list[Card]  # theirs, but not ready
    qualifications: dict[str, datetime | None]
    left_over: Card | None  # in their hand when their time ran out
    done: list[DoneWork]
    estimates: list[Estimate]
    windows: list[tuple[datetime, datetime]]
    absences: list[tuple[datetime, datetime]]
    preference: dict[str, float]
    is_behind: bool = False  # events are waiting, and nothing is applying them


class Alternative(BaseModel):
    """What pinning a task to this analyst would change, before any search that follows."""

    analyst: str
    current: bool = False
    cannot: str | None = None
    log_utility_change: float | None = None
    objective_change: float | None = None
    probability: float | None = None  # of the task being finished
    end_seconds: float | None = None  # when it would be
    completion_change: float | None = None  # in this analyst's chance of finishing everything
    well_being_change: float | None = None  # in this analyst's
    funds: list[FundChange] = []
    defers: list[str] = []
    notes: list[str] = []  # what else counts for or against them


class WhatIf(BaseModel):
    before: Summary
    after: Summary
    funds: list[FundChange]
    changes: list[Change]
    plan: Plan


class SetAside(BaseModel):
    """An event that was rejected, or ignored against its sender's wish."""

    id: str
    time: datetime
    outcome: Literal["ignored", "rejected"]
    reason: str
    by: str | None
    type: str | None  # None if it could not be read
    data: dict[str, Any]


class Action(BaseModel):
    """An event that records a person's decision."""

    id: Plain[str] = ""  # for `before`
    time: datetime
    by: Sender[str]
    type: Plain[str]
    data: Nested[dict[str, Any]]
    undo: EventUndone | None = omitted_when_none()  # what takes it back, with anything that was sent as one with it
    reason: Private[Message[str]] | None = omitted_when_none()  # its outcome's, where that changes what it means
    undid: tuple[Key[str], ...] = omitted_when_empty()  # the first few tasks that an undo changed


class Revised(BaseModel):
    time: datetime
    revision: int
    cause: str
    prompted_by: tuple[str, ...] = omitted_when_empty()
    changes: list[Change]  # the first few
    count: int
    fates: dict[str, str]  # for each of those that nobody has: its ending, or why it is deferred


class History(BaseModel):
    """Newest first."""

    actions: list[Action]
    revisions: list[Revised]
