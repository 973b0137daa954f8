"""Each event's handler."""

from collections.abc import Callable
from typing import Any, NamedTuple

from scheduler.team.handlers import analysts, configuration, proposals, splitting, tasks
from scheduler.team.state.moment import Moment
from scheduler.team.state.team import Team
from shared import events
from shared.revision import EventCause


class Handling(NamedTuple):
    apply: Callable[[Team, Any, Moment], None]
    cause: EventCause
    provides: str | None = None  # what events may have been waiting for


HANDLING: dict[type, Handling] = {
    events.TeamConfigured: Handling(configuration.configured, "settings"),
    events.AnalystUpdated: Handling(analysts.updated, "analyst updated", "analyst"),
    events.AvailabilityChanged: Handling(analysts.availability_changed, "availability", "analyst"),
    events.AnalystRemoved: Handling(analysts.removed, "analyst removed"),
    events.PlanRequested: Handling(proposals.requested, "request"),
    events.ClockTicked: Handling(configuration.clock_ticked, "time"),
    events.TaskArrived: Handling(tasks.arrived, "arrival", "task"),
    events.TaskProgressed: Handling(tasks.progressed, "progress"),
    events.TaskCompleted: Handling(tasks.completed, "completion"),
    events.TaskUpdated: Handling(tasks.updated, "task updated"),
    events.TaskCancelled: Handling(tasks.cancelled, "cancellation"),
    events.TaskReopened: Handling(tasks.reopened, "reopening"),
    events.TaskPinned: Handling(tasks.pinned, "pin"),
    events.TaskUnpinned: Handling(tasks.unpinned, "unpin"),
    events.TaskSplit: Handling(splitting.split, "split"),
    events.PlanApproved: Handling(proposals.approved, "approval"),
    events.PlanRejected: Handling(proposals.rejected, "rejection"),
    events.TaskDeclined: Handling(tasks.declined, "decline"),
}
