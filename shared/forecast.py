"""How a team's shift is expected to end."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field

from shared.fields import omitted_when_none


class TaskForecast(BaseModel):
    id: str
    finish_probability: float
    on_time_probability: float | None = omitted_when_none()


class Forecast(BaseModel):
    days_of_history: int = Field(description="What arrivals were learned from. With 0, none are counted.")
    expected_arrival_hours: float
    missing_hours: float
    tasks: list[TaskForecast]


class FundChange(BaseModel):
    """A fund's chance of making its cut-off, as things stand and after an action. Null where it has none."""

    id: str
    name: str | None
    before: float | None
    after: float | None


class GroupForecast(BaseModel):
    """Whether a fund will make its cut-off."""

    id: str
    name: str | None
    due: datetime | None
    open: int
    left_over: int = 0  # of those, how many missed an earlier cut-off
    expected_finish: datetime | None = Field(description="Null unless it is more likely than not to finish this shift.")
    on_time_probability: float | None = Field(description="Null with no cut-off, or one that is left to a later shift.")
    would_help: list[str] = Field(description="What stands in its way, for people to read, when it is at risk.")
    left_until_last: bool = Field(default=False, description="It is at risk, and was put later to save other funds.")
    protected: bool = False
    owners: list[str]
    requires: list[str]


class AdvisedEvent(BaseModel):
    type: str
    data: dict[str, Any]


class CostToFund(BaseModel):
    """Another fund's chance of making its cut-off, without an action and with it."""

    id: str
    name: str | None
    before: float
    after: float


class AdvisedAction(BaseModel):
    words: str
    events: list[AdvisedEvent] = Field(description="To take the action, send these, each with a source and an id.")
    before: float = Field(description="The fund's chance of making its cut-off as things stand.")
    after: float
    costs: list[CostToFund]


class Advice(BaseModel):
    """What would raise a fund's chance, of the actions that were played out on a copy of the team."""

    tried: int
    actions: list[AdvisedAction] = Field(description="Best first. Empty if none clearly helps.")
