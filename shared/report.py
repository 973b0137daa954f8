"""Looking back: a task's history, the day's report, and trends."""

from datetime import date, datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from shared.fields import omitted_when_empty, omitted_when_none
from shared.outcomes import OutcomeName

Source = Literal["archive", "redis"]


class Happening(BaseModel):
    time: datetime
    type: str = Field(description="An event's type, `assignment`, or `check`.")
    by: str
    data: dict[str, Any]
    outcome: OutcomeName
    reason: str | None = omitted_when_none()
    undone: bool = omitted_when_empty(False)


class Sourced(BaseModel):
    source: Source = "archive"
    note: str | None = omitted_when_none()


class Counts(BaseModel):
    arrived: int = 0
    completed: int = 0
    cancelled: int = 0
    missed_due: int = 0
    carried_over: int = 0


class AnalystsDay(Counts):
    """A task counts under whoever completed it, or else whoever had it last."""

    id: str
    name: str | None
    hours_in: float
    hours_of_work: float
    well_being: float | None


class CutOff(BaseModel):
    due: datetime
    earlier: list[datetime] = Field(description="What it was before it was moved, oldest first.")
    extended: datetime | None = Field(description="When it was last moved after it had passed, if it was.")
    met: bool | None = Field(description="Whether none of that day's tasks was open then. Null until then.")


class GroupsDay(Counts):
    id: str
    name: str | None
    cut_offs: list[CutOff] = []


class CheckDone(BaseModel):
    task: str
    work: str
    at: datetime
    analyst: str | None
    makers: list[str]


class BreachDone(BaseModel):
    """A task that was completed by someone who was barred from it."""

    task: str
    at: datetime
    analyst: str
    reason: str


class Report(Sourced, Counts):
    date: date
    timezone: str
    analysts: list[AnalystsDay]
    groups: list[GroupsDay]
    checks: list[CheckDone] = []
    breaches: list[BreachDone] = []


class Spread(BaseModel):
    """Over the people who worked that week."""

    lowest: float
    mean: float
    highest: float


class Week(BaseModel):
    monday: date
    completed: int
    due_times_met: float | None
    cut_offs_met: float | None
    backlog: float = Field(description="Tasks open at the end of a day, on average.")
    backlog_age_hours: float | None
    busy: Spread | None = Field(description="Hours of work over hours in.")
    well_being: Spread | None
    forecast_chance: float | None = Field(description="The mean chance given to a task of being finished that shift.")
    came_true: float | None


class Trends(Sourced):
    timezone: str
    weeks: list[Week]
