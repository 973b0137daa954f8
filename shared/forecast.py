"""How a team's shift is expected to end."""

from pydantic import BaseModel, Field

from shared.plan import omitted_when_none


class TaskForecast(BaseModel):
    id: str
    finish_probability: float
    on_time_probability: float | None = omitted_when_none()


class Forecast(BaseModel):
    days_of_history: int = Field(description="What arrivals were learned from. With 0, none are counted.")
    expected_arrival_hours: float
    missing_hours: float
    tasks: list[TaskForecast]
