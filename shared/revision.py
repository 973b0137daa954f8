"""A revision: what changed in a team's published plan."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel
from typing_extensions import TypedDict

from shared.plan import PlanWarning, Reason

Change = TypedDict("Change", {"task": str, "from": str | None, "to": str | None})


class Deferral(TypedDict):
    reason: Reason
    offered_to: str | None


class Revision(BaseModel):
    revision: int
    cause: str
    queues: dict[str, list[str]]
    changes: list[Change]
    deferred: dict[str, Deferral | None]
    warnings: list[PlanWarning]


class AllocationRevised(BaseModel):
    """The CloudEvent that carries a revision."""

    specversion: Literal["1.0"] = "1.0"
    id: str
    source: str
    type: Literal["evenhand.allocation.revised"] = "evenhand.allocation.revised"
    time: datetime
    datacontenttype: Literal["application/json"] = "application/json"
    data: Revision
