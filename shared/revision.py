"""A revision: what changed in a team's published plan."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel
from typing_extensions import TypedDict

from shared.fields import omitted_when_empty
from shared.personal import Key, Person, Plain
from shared.plan import Change, PlanWarning, Reason

SearchCause = Literal[
    "request", "urgent task", "analyst joined", "analyst left", "idle analyst", "not started", "drift", "settings"
]
Cause = str  # a search's, an event type's, "several events" or "recovery"


class Deferral(TypedDict):
    reason: Reason
    offered_to: Person[str] | None


class Revision(BaseModel):
    revision: int
    cause: Plain[str]
    prompted_by: tuple[Plain[str], ...] = omitted_when_empty()  # kinds of event, where the cause names none
    queues: dict[Person[str], list[Key[str]]]
    changes: list[Change]
    deferred: dict[Key[str], Deferral | None]
    warnings: list[PlanWarning]


class Resync(BaseModel):
    continues_after: int
    message: str


class _CloudEvent(BaseModel):
    specversion: Literal["1.0"] = "1.0"
    id: Plain[str]
    source: Plain[str]
    time: datetime
    datacontenttype: Literal["application/json"] = "application/json"


class AllocationRevised(_CloudEvent):
    """The CloudEvent that carries a revision."""

    type: Literal["evenhand.allocation.revised"] = "evenhand.allocation.revised"
    data: Revision


class ResyncNeeded(_CloudEvent):
    """Tells a reader that revisions it has not seen are no longer kept."""

    type: Literal["evenhand.allocation.resync"] = "evenhand.allocation.resync"
    data: Resync
