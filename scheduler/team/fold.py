"""The fold: events into state, each once, in whatever order they come."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from scheduler.team import review, splitting, task_events, team_events
from scheduler.team.records import Waiting
from scheduler.team.state import Moment, Team
from scheduler.team.task_events import NotYet
from shared import events, limits
from shared.errors import BadInput, quoted
from shared.events import Event, parse_event, parse_json


class Rejection(NamedTuple):
    event: bytes
    reason: str

    @property
    def event_id(self) -> str | None:
        with suppress(BadInput, KeyError, TypeError):
            return str(parse_json(self.event[: limits.CONFIGURATION_BYTES])["id"])[: limits.ID_CHARACTERS]
        return None


class Handling(NamedTuple):
    apply: Callable[[Team, Any, Moment], None]
    cause: str
    provides: str | None = None


HANDLING: dict[type, Handling] = {
    events.TeamConfigured: Handling(team_events.configured, "settings"),
    events.AnalystUpdated: Handling(team_events.analyst_updated, "analyst updated", "analyst"),
    events.AvailabilityChanged: Handling(team_events.availability_changed, "availability", "analyst"),
    events.AnalystRemoved: Handling(team_events.analyst_removed, "analyst removed"),
    events.PlanRequested: Handling(team_events.plan_requested, "request"),
    events.ClockTicked: Handling(team_events.clock_ticked, "time"),
    events.TaskArrived: Handling(task_events.arrived, "arrival", "task"),
    events.TaskProgressed: Handling(task_events.progressed, "progress"),
    events.TaskCompleted: Handling(task_events.completed, "completion"),
    events.TaskUpdated: Handling(task_events.updated, "task updated"),
    events.TaskCancelled: Handling(task_events.cancelled, "cancellation"),
    events.TaskReopened: Handling(task_events.reopened, "reopening"),
    events.TaskPinned: Handling(task_events.pinned, "pin"),
    events.TaskUnpinned: Handling(task_events.unpinned, "unpin"),
    events.TaskSplit: Handling(splitting.split, "split"),
    events.PlanApproved: Handling(review.approved, "approval"),
    events.PlanRejected: Handling(review.rejected, "rejection"),
    events.TaskDeclined: Handling(task_events.declined, "decline"),
}


class Fold:
    """One batch's worth of folding, and what came of it."""

    def __init__(self, team: Team) -> None:
        self.team = team
        self.applied: list[Event] = []
        self.rejections: list[Rejection] = []

    def take(self, entry: Event | Rejection) -> None:
        team, ledger = self.team, self.team.ledger
        if isinstance(entry, Rejection):
            self._reject(entry)
        elif (entry.source, entry.id) in team.seen:
            ledger.duplicates += 1
        else:
            ledger.applied += 1
            if self._apply(entry, self._moment(entry)):
                self._record(entry)

    def give_up_waiting(self, before: float) -> None:
        """Reject events that were received before then and are waiting still."""
        for id_, waiting in sorted(self.team.waiting.items(), key=lambda item: int(item[0])):
            if waiting.received < before:
                self.team.waiting.drop(id_)
                self.team.ledger.applied -= 1
                self.team.ledger.waited_in_vain += 1
                kind, _, name = waiting.needs.partition(":")
                reason = f"{kind} {quoted(name)} never came; check the id, or send the {kind} and then this again"
                self._reject(Rejection(waiting.event.encode(), reason))

    def _moment(self, event: Event) -> Moment:
        team = self.team
        if event.time is not None:
            return Moment(event.time, stated=True)
        # Until a replay has stated a time, the wall clock says nothing about how its events are ordered.
        replay_unstarted = team.settings.clock == "events" and team.ledger.latest_event_time is None
        comparable = not replay_unstarted and not isinstance(event.data, events.TeamConfigured)
        return Moment(team.clock(event.received), stated=False, comparable=comparable)

    def _record(self, event: Event) -> None:
        ledger = self.team.ledger
        self.team.seen.add((event.source, event.id))
        self.applied.append(event)
        ledger.last_event = event.id
        if event.time is not None:
            ledger.latest_event_time = max(event.time, ledger.latest_event_time or event.time)

    def _apply(self, event: Event, when: Moment) -> bool:
        handling = HANDLING[type(event.data)]
        try:
            try:
                handling.apply(self.team, event.data, when)
            except NotYet as early:
                self._hold(event, when, early.needs)
        except BadInput as error:
            self.team.ledger.applied -= 1
            self._reject(Rejection(event.raw, str(error)))
            return False
        if handling.provides and self.team.waiting:
            self._release(f"{handling.provides}:{event.data.id}")  # type: ignore[attr-defined]
        for part in event.data.part_ids if isinstance(event.data, events.TaskSplit) else ():
            if part in self.team.tasks:
                self._release(f"task:{part}")
        return True

    def _hold(self, event: Event, when: Moment, needs: str) -> None:
        if len(self.team.waiting) >= limits.WAITING_EVENTS:
            raise BadInput(
                f"{quoted(needs)} is unknown, and the limit of {limits.WAITING_EVENTS:,} waiting events is reached;"
                " send the task or analyst first"
            )
        self.team.waiting.put(str(self.team.next_serial()), Waiting(needs, event.raw.decode(), when.at, event.received))

    def _release(self, provided: str) -> None:
        waiting = self.team.waiting
        for id_ in sorted(self.team.waiting_for.get(provided, ()), key=lambda id_: (waiting[id_].time, int(id_))):
            held = waiting[id_]
            waiting.drop(id_)
            self._apply(parse_event(held.event.encode(), held.received), Moment(held.time, stated=True))

    def _reject(self, rejection: Rejection) -> None:
        self.team.ledger.rejected += 1
        self.rejections.append(rejection)


def tasks_asked_about(team: Team, batch: Iterable[Event]) -> set[str]:
    """The tasks, not open now, whose history the fold may need for these events."""
    ids = set()
    for event in batch:
        data = event.data
        if isinstance(data, events.TaskEvent | events.TaskArrived):
            ids.update([data.id, *data.part_ids] if isinstance(data, events.TaskSplit) else [data.id])
        elif isinstance(data, events.AnalystUpdated | events.AvailabilityChanged):
            held = (team.waiting[id_].event for id_ in team.waiting_for.get(f"analyst:{data.id}", ()))
            ids |= tasks_asked_about(team, (parse_event(raw.encode()) for raw in held))
    return {id_ for id_ in ids if id_ not in team.tasks}
