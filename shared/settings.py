"""A team's settings. docs/settings.md says what each one does."""

from typing import Annotated, Literal

from pydantic import Field

from shared import limits
from shared.fields import Amount, Count, Document, Flag, Weights
from shared.personal import Key

DEFAULT_WEIGHTS = {"completion": 1.0, "precision": 1.0, "preference": 1.0}
Positive = Annotated[float, Field(strict=True, ge=limits.LEAST_AMOUNT, le=limits.AMOUNT)]


class Settings(Document):
    weights: Key[Weights] = Field(default_factory=DEFAULT_WEIGHTS.copy)
    averaging: Literal["per_task", "by_time"] = "per_task"
    urgency: Amount = 1.0
    balance: Amount = 0.5
    move_cost: Amount = 0.1
    lateness: Amount = 10.0
    ownership: Amount = 0.3
    max_load: Annotated[float, Field(strict=True, ge=limits.LEAST_AMOUNT, le=limits.THRESHOLD)] = 1.1
    drift_threshold: Annotated[float, Field(strict=True, ge=0, le=limits.THRESHOLD)] = 0.3
    search_seconds: Annotated[float, Field(strict=True, ge=0, le=limits.SEARCH_SECONDS)] = 0.25
    search_generations: Count | None = None
    rest_hours: Positive = 6.0
    ageing_hours: Positive = 8.0
    patience_minutes: Positive = 10.0
    learning: Flag = False
    clock: Literal["wall", "events"] = "wall"
    review: Literal["off", "moves", "all"] = "off"
