"""Each event's handler."""

from collections.abc import Callable
from typing import Any

from scheduler.team.handlers import (
    analysts,
    availability,
    configuration,
    endings,
    groups,
    holds,
    pins,
    progress,
    proposals,
    splits,
    tasks,
)
from scheduler.team.handlers.outcome import Outcome
from scheduler.team.handlers.undo import undoing
from scheduler.team.state.moment import Moment
from scheduler.team.state.team import Team
from shared import events
from shared.fields import Document
from shared.hours import AnalystAbsent, AnalystReturned, AvailabilityChanged, PatternChanged

HANDLERS: dict[type, Callable[[Team, Any, Moment], Outcome]] = {
    events.TeamConfigured: configuration.configured,
    events.ClockTicked: configuration.clock_ticked,
    events.AnalystUpdated: analysts.updated,
    events.AnalystRemoved: analysts.removed,
    AvailabilityChanged: availability.availability_changed,
    PatternChanged: availability.pattern_changed,
    AnalystAbsent: availability.absent,
    AnalystReturned: availability.returned,
    events.TaskArrived: tasks.arrived,
    events.TaskUpdated: tasks.updated,
    events.TaskProgressed: progress.progressed,
    events.TaskCompleted: endings.completed,
    events.TaskCancelled: endings.cancelled,
    events.TaskReopened: endings.reopened,
    events.TaskSplit: splits.split,
    events.TaskHeld: holds.held,
    events.TaskResumed: holds.resumed,
    events.TaskPinned: pins.pinned,
    events.TaskUnpinned: pins.unpinned,
    events.TaskDeclined: pins.declined,
    events.GroupUpdated: groups.updated,
    events.GroupRemoved: groups.removed,
    events.PlanRequested: proposals.requested,
    events.PlanApproved: proposals.approved,
    events.PlanRejected: proposals.rejected,
    events.EventUndone: undoing.undone,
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
