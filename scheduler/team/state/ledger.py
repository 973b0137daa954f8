"""The small record that every step rewrites. Each part belongs to one phase of the step."""

from dataclasses import dataclass, field
from typing import Literal

from shared.personal import Key, Person, Plain, Prose
from shared.plan import PlanWarning
from shared.revision import SearchCause


@dataclass(slots=True)
class EventCounts:
    """The fold's."""

    applied: int = 0  # with those ignored and those waiting
    ignored: int = 0
    duplicates: int = 0
    rejected: int = 0
    waiting: int = 0
    waited_in_vain: int = 0  # rejected after waiting, and so taken out of `applied`
    last_event: Prose[str] | None = None  # its id, for the logs
    latest_event_time: float | None = None
    reports_starts: bool = False  # whether anyone ever has


@dataclass(slots=True)
class ClockCorrection:
    at: float
    read: float  # what the clock said at the last step before


@dataclass(slots=True)
class Clock:
    now: float = 0.0  # by the team's clock, at the last step
    wake_at: float | None = None  # by the wall clock, when a step is needed even if no event comes
    correction: ClockCorrection | None = None  # of the server's, while that is news


@dataclass(slots=True)
class SearchRequest:
    """A search that has been asked for. Its times are on the wall clock."""

    number: int  # a result must quote it, so one that comes twice or too late is not merged
    cause: SearchCause
    publish_by: float | None  # until then, changes are held back to be published with its result
    retry_at: float  # when to start its search, or start it again
    burst_ends: float | None = None  # an event received after then has everything published at once
    prompted_by: list[Plain[str]] = field(default_factory=list)  # kinds of event


@dataclass(slots=True)
class SearchState:
    finished: dict[Plain[str], int] = field(default_factory=dict)  # by cause
    drift: float = 0.0
    drifted_by: list[Plain[str]] = field(
        default_factory=list
    )  # the kinds of event that have added to it since a request
    request: SearchRequest | None = None
    wanted: SearchCause | None = None
    wanted_at: int = 0  # `applied` when it was last wanted: a search that saw that much has answered it
    could_help: list[Person[str]] = field(default_factory=list)  # known already; only someone new starts a search


@dataclass(slots=True)
class Decision:
    proposal: Plain[str]
    verdict: Literal["approved", "rejected"]
    at: float
    applied: int = 0
    skipped: list[Key[str]] = field(default_factory=list)  # tasks whose moves events had overtaken


@dataclass(slots=True)
class ReviewState:
    proposals: int = 0  # made so far
    pending: Plain[str] | None = None
    decision: Decision | None = None  # the latest


@dataclass(slots=True)
class Published:
    revision: int = 0
    moves: int = 0
    warnings: list[PlanWarning] = field(default_factory=list)


@dataclass(slots=True)
class Ledger:
    serial: int = 0
    counts: EventCounts = field(default_factory=EventCounts)
    clock: Clock = field(default_factory=Clock)
    search: SearchState = field(default_factory=SearchState)
    review: ReviewState = field(default_factory=ReviewState)
    published: Published = field(default_factory=Published)
