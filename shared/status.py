"""How far the service has got with a team's events."""

from pydantic import BaseModel


class Status(BaseModel):
    applied: int
    ignored: int
    duplicates: int
    rejected: int
    waiting: int
    backlog: int
    settled: bool
    revision: int
    drift: float
    searches: int
    searches_by_cause: dict[str, int]
    proposal: str | None


class Rejected(BaseModel):
    id: str
    event: str
    reason: str
