"""What became of events, as their sender is told."""

from typing import Literal

from pydantic import BaseModel

from shared.fields import omitted_when_none

OutcomeName = Literal["applied", "duplicate", "waiting", "ignored", "rejected"]


class EventOutcome(BaseModel):
    """An applied event has a reason only if part of it had no effect, or not the effect one might expect."""

    source: str
    id: str
    outcome: OutcomeName
    reason: str | None = omitted_when_none()


class Accepted(BaseModel):
    accepted: int


class Settled(Accepted):
    """`outcomes` follows the order of the request. `released` has earlier events that were waiting for these."""

    revision: int
    outcomes: list[EventOutcome]
    released: list[EventOutcome]
