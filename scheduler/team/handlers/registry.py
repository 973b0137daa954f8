"""Each event's handler."""

from collections.abc import Callable
from typing import Any, NamedTuple

from scheduler.team.handlers import (
    analysts,
    availability,
    configuration,
    groups,
    holds,
    pins,
    progress,
    proposals,
    splits,
    tasks,
)
from scheduler.team.handlers.outcome import Outcome
from scheduler.team.state.moment import Moment
from scheduler.team.state.team import Team
from shared import events
from shared.fields import Document
from shared.hours import AnalystAbsent, AnalystReturned, AvailabilityChanged, PatternChanged
from shared.revision import EventCause


class Handling(NamedTuple):
    apply: Callable[[Team, Any, Moment], Outcome]
    cause: EventCause


HANDLING: dict[type, Handling] = {
    events.TeamConfigured: Handling(configuration.configured, "settings"),
    events.ClockTicked: Handling(configuration.clock_ticked, "time"),
    events.AnalystUpdated: Handling(analysts.updated, "analyst updated"),
    events.AnalystRemoved: Handling(analysts.removed, "analyst removed"),
    AvailabilityChanged: Handling(availability.availability_changed, "availability"),
    PatternChanged: Handling(availability.pattern_changed, "availability"),
    AnalystAbsent: Handling(availability.absent, "availability"),
    AnalystReturned: Handling(availability.returned, "availability"),
    events.TaskArrived: Handling(tasks.arrived, "arrival"),
    events.TaskUpdated: Handling(tasks.updated, "task updated"),
    events.TaskCancelled: Handling(tasks.cancelled, "cancellation"),
    events.TaskReopened: Handling(splits.reopened, "reopening"),
    events.TaskSplit: Handling(splits.split, "split"),
    events.TaskHeld: Handling(holds.held, "hold"),
    events.TaskResumed: Handling(holds.resumed, "resumption"),
    events.GroupUpdated: Handling(groups.updated, "group updated"),
    events.TaskProgressed: Handling(progress.progressed, "progress"),
    events.TaskCompleted: Handling(progress.completed, "completion"),
    events.TaskPinned: Handling(pins.pinned, "pin"),
    events.TaskUnpinned: Handling(pins.unpinned, "unpin"),
    events.TaskDeclined: Handling(pins.declined, "decline"),
    events.PlanRequested: Handling(proposals.requested, "request"),
    events.PlanApproved: Handling(proposals.approved, "approval"),
    events.PlanRejected: Handling(proposals.rejected, "rejection"),
}


def provided_by(data: Document) -> list[str]:
    """What this event may create, that others may be waiting for."""
    if isinstance(data, events.TaskArrived):
        return [f"task:{data.id}"]
    if isinstance(data, events.TaskSplit):
        return [f"task:{part}" for part in data.part_ids]
    if isinstance(data, (events.AnalystUpdated, AvailabilityChanged, PatternChanged)):
        return [f"analyst:{data.id}"]
    return []
