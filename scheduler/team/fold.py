"""The fold: events into state, each once, in whatever order they come."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from scheduler.team.handlers.registry import HANDLING
from scheduler.team.handlers.tasks import NotYet
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import Waiting
from scheduler.team.state.team import Team
from shared import events, limits
from shared.errors import BadInput, quoted
from shared.events import Event, parse_event, parse_json
from shared.revision import EventCause


class Rejection(NamedTuple):
    event: bytes
    reason: str

    @property
    def event_id(self) -> str | None:
        with suppress(BadInput, KeyError, TypeError):
            return str(parse_json(self.event[: limits.CONFIGURATION_BYTES])["id"])[: limits.ID_CHARACTERS]
        return None


@dataclass
class Folded:
    applied: list[Event] = field(default_factory=list)
    rejections: list[Rejection] = field(default_factory=list)

    @property
    def causes(self) -> set[EventCause]:
        return {HANDLING[type(event.data)].cause for event in self.applied}


def fold(team: Team, entries: Iterable[Event | Rejection], forget_before: float | None) -> Folded:
    batch = _Batch(team)
    for entry in entries:
        batch.take(entry)
    if forget_before is not None:
        batch.give_up_waiting(forget_before)
    team.ledger.counts.waiting = len(team.waiting)
    return batch.folded


class _Batch:
    def __init__(self, team: Team) -> None:
        self.team = team
        self.counts = team.ledger.counts
        self.folded = Folded()

    def take(self, entry: Event | Rejection) -> None:
        if isinstance(entry, Rejection):
            self._reject(entry)
        elif (entry.source, entry.id) in self.team.seen:
            self.counts.duplicates += 1
        else:
            self.counts.applied += 1
            if self._apply(entry, self._moment(entry)):
                self._record(entry)

    def give_up_waiting(self, before: float) -> None:
        """Reject events that were received before then and are waiting still."""
        for id_, waiting in sorted(self.team.waiting.items(), key=lambda item: int(item[0])):
            if waiting.received < before:
                self.team.waiting.drop(id_)
                self.counts.applied -= 1
                self.counts.waited_in_vain += 1
                kind, _, name = waiting.needs.partition(":")
                reason = f"{kind} {quoted(name)} never came; check the id, or send the {kind} and then this again"
                self._reject(Rejection(waiting.event.encode(), reason))

    def _moment(self, event: Event) -> Moment:
        team = self.team
        if event.time is not None:
            return Moment(event.time, stated=True)
        # Until a replay has stated a time, the wall clock says nothing about how its events are ordered.
        replay_unstarted = team.settings.clock == "events" and self.counts.latest_event_time is None
        comparable = not replay_unstarted and not isinstance(event.data, events.TeamConfigured)
        return Moment(team.time_at(event.received), stated=False, comparable=comparable)

    def _record(self, event: Event) -> None:
        self.team.seen.add((event.source, event.id))
        self.folded.applied.append(event)
        self.counts.last_event = event.id
        if event.time is not None:
            self.counts.latest_event_time = max(event.time, self.counts.latest_event_time or event.time)

    def _apply(self, event: Event, when: Moment) -> bool:
        handling = HANDLING[type(event.data)]
        try:
            try:
                handling.apply(self.team, event.data, when)
            except NotYet as early:
                self._hold(event, when, early.needs)
        except BadInput as error:
            self.counts.applied -= 1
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
        self.team.waiting.put(str(self.team.take_serial()), Waiting(needs, event.raw.decode(), when.at, event.received))

    def _release(self, provided: str) -> None:
        waiting = self.team.waiting
        for id_ in sorted(self.team.waiting_for.get(provided, ()), key=lambda id_: (waiting[id_].time, int(id_))):
            held = waiting[id_]
            waiting.drop(id_)
            self._apply(parse_event(held.event.encode(), held.received), Moment(held.time, stated=True))

    def _reject(self, rejection: Rejection) -> None:
        self.counts.rejected += 1
        self.folded.rejections.append(rejection)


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
