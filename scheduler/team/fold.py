"""The fold: events into state, each once, in whatever order they come, and each with an outcome."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import msgspec

from scheduler.team.handlers.outcome import DUPLICATE, Outcome, applied, ignored, rejected
from scheduler.team.handlers.registry import HANDLERS, provided_by
from scheduler.team.handlers.task_lookup import is_closed
from scheduler.team.state.edits import Edit, Effect, name_of, pack_effect
from scheduler.team.state.ledger import Decision
from scheduler.team.state.moment import Moment
from scheduler.team.state.records import WaitingEvent
from scheduler.team.state.team import Team
from shared import events, limits
from shared.errors import BadInput, quoted, some_of
from shared.events import EVENT_TYPES, Event, parse_event
from shared.senders import owner_of

# An event stamped after its own receipt came from a fast clock, and when it really happened is unknown. It may well
# have been before an event that reaches us just after it, so it overtakes none from this many seconds before.
_MOST_DOUBT = 30.0


class Unusable(NamedTuple):
    """A stream entry that is rejected without being tried."""

    raw: bytes
    reason: str
    event: Event | None = None


class EventResult(msgspec.Struct, gc=False):
    raw: bytes
    event: Event | None  # None if it could not be read
    outcome: Outcome
    at: float = 0.0  # when it is taken to have happened
    had_waited: bool = False
    reply: str | None = None  # the request that is waiting to hear of it
    effect: bytes | None = None  # packed


def fold(team: Team, entries: Iterable[Event | Unusable], forget_before: float | None) -> list[EventResult]:
    """An event that was waiting has a second result when its wait ends."""
    batch = _Batch(team)
    batch.take(entries)
    if forget_before is not None:
        batch.give_up_waiting(forget_before)
    team.edit_log.end_batch()
    team.ledger.counts.waiting = len(team.waiting)
    return batch.results


def causes_of(results: Iterable[EventResult]) -> set[str]:
    kinds = {r.event.type for r in results if r.event and r.outcome.name in ("applied", "waiting") and not r.had_waited}
    return {EVENT_TYPES[kind].cause for kind in kinds}


def settle_approvals(team: Team, results: Sequence[EventResult], decisions: Iterable[Decision]) -> None:
    """An approval's outcome is known only once its moves have been tried."""
    overtaken = {decision.proposal: decision for decision in decisions if decision.skipped}
    for result in results if overtaken else ():
        data = result.event and result.event.data
        if isinstance(data, events.PlanApproved) and result.outcome.name == "applied" and data.proposal in overtaken:
            decision = overtaken[data.proposal]
            reason = f"these moves had been rejected, or overtaken by events: {some_of(decision.skipped)}"
            if decision.applied:
                result.outcome = applied(reason)
            else:
                result.outcome = ignored(f"nothing in proposal {data.proposal} still held; {reason}")
                team.ledger.counts.ignored += 1


class _Batch:
    def __init__(self, team: Team) -> None:
        self._team = team
        self._counts = team.ledger.counts
        self._effect_bytes = 0
        self.results: list[EventResult] = []

    def take(self, entries: Iterable[Event | Unusable]) -> None:
        for entry in entries:
            if not isinstance(entry, Event):
                reply = entry.event.reply if entry.event else None
                self._reject(EventResult(entry.raw, entry.event, rejected(entry.reason), reply=reply))
            elif name_of(entry) in self._team.seen:
                self._counts.duplicates += 1
                self.results.append(EventResult(entry.raw, entry, DUPLICATE, reply=entry.reply))
            else:
                self._counts.applied += 1  # first, since a search that this event wants must have seen it
                self._apply(entry, self._moment(entry), entry.reply)

    def give_up_waiting(self, before: float) -> None:
        """Reject events that were received before then and are waiting still."""
        for id_, waiting in sorted(self._team.waiting.items(), key=lambda item: int(item[0])):
            if waiting.received < before:
                self._team.waiting.drop(id_)
                kind, _, name = waiting.needs.partition(":")
                reason = f"{kind} {quoted(name)} never came; check the id, or send the {kind} and then this again"
                event = event_of(waiting)
                self._counts.applied -= 1
                self._reject(EventResult(event.raw, event, rejected(reason), had_waited=True))

    def _moment(self, event: Event) -> Moment:
        clock = self._team.settings.clock
        data = event.data
        if type(data) is events.TeamConfigured and data.settings and "clock" in data.settings.model_fields_set:
            clock = data.settings.clock  # a replay's first event is on the replay's clock
        if clock == "events":
            latest = self._counts.latest_event_time
            if event.time is None:
                now = event.received if latest is None else latest
                return Moment(now, now)
            return Moment(event.time, max(event.time, latest or event.time), stated=True)
        if event.time is None:
            return Moment(event.received, event.received)
        if event.time > event.received:
            return Moment(event.received, event.received, doubt=min(event.time - event.received, _MOST_DOUBT))
        return Moment(event.time, event.received, stated=True)

    def _apply(self, event: Event, when: Moment, reply: str | None, had_waited: bool = False) -> None:
        team = self._team
        edit_log = team.edit_log
        payload = type(event.data)
        when.sender = event.sender
        if edit_log.touched:
            edit_log.take()  # these are the clock's, the plan's or the fold's own
        try:
            outcome = HANDLERS[payload](team, event.data, when)
        except BadInput as error:
            outcome = rejected(str(error))
        if outcome.needs is not None:
            outcome = self._keep_waiting(event, when, outcome.needs, outcome)
        edits = edit_log.take()
        result = EventResult(event.raw, event, outcome, when.at, had_waited, reply)
        if outcome.name == "rejected":
            self._counts.applied -= 1
            self._reject(result)
            return
        if edits and payload is not events.EventUndone:
            result.effect = self._note_effect(event, edits, when)
        if not had_waited:
            self._counts.last_event = event.id
            if event.time is not None:
                self._counts.latest_event_time = max(when.at, self._counts.latest_event_time or when.at)
        elif outcome.name == "waiting":
            return  # for something else now
        team.seen.add(name_of(event))
        self.results.append(result)
        if outcome.name == "ignored":
            self._counts.ignored += 1
        elif team.waiting and outcome.name == "applied":
            for needs in provided_by(event.data):
                self._release(needs, when.now, reply)
            self._tell_if_closed_on_arrival(result)

    def _tell_if_closed_on_arrival(self, result: EventResult) -> None:
        data = result.event and result.event.data
        if isinstance(data, events.TaskArrived) and data.progress < 1 and (task := self._team.finished.get(data.id)):
            result.outcome = applied(f"an event that came before it says that {is_closed(task)}")

    def _keep_waiting(self, event: Event, when: Moment, needs: str, outcome: Outcome) -> Outcome:
        if len(self._team.waiting) >= limits.WAITING_EVENTS:
            return rejected(f"{outcome.reason}, but the limit of {limits.WAITING_EVENTS:,} waiting events is reached")
        waiting = WaitingEvent(needs, event.raw.decode(), when.at, event.received, event.by, event.sender)
        self._team.waiting.put(str(self._team.take_serial()), waiting)
        return outcome

    def _note_effect(self, event: Event, edits: list[Edit], when: Moment) -> bytes:
        """It is packed at once: a batch's edits would be slow to go back to, and to free."""
        assignee = self._team.assignee
        assignees = {}
        for edit in edits:
            if edit.before:
                self._effect_bytes += len(edit.before)
                if edit.id in assignee:
                    assignees[edit.id] = assignee[edit.id]
                if edit.table == self._team.analysts.name:  # their work may go to others because of it
                    assignees |= dict.fromkeys(self._team.queues.get(edit.id, ()), edit.id)
        if self._effect_bytes > limits.UNDO_BYTES:
            edits = []
        effect = pack_effect(Effect(event.source, event.id, event.undo_id, event.sender, when.now, edits, assignees))
        self._team.effects.add(effect)
        return effect

    def _release(self, needs: str, now: float, reply: str | None) -> None:
        waiting = self._team.waiting
        for id_ in sorted(self._team.waiting_for.get(needs, ()), key=lambda id_: (waiting[id_].time, int(id_))):
            held = waiting[id_]
            waiting.drop(id_)
            self._apply(event_of(held), Moment(min(held.time, now), now, stated=True), reply, had_waited=True)

    def _reject(self, result: EventResult) -> None:
        self.results.append(result)
        self._counts.rejected += 1
        if result.had_waited and result.event:
            self._counts.waited_in_vain += 1
            # Forgotten, so that sending it again tries it again.
            self._team.seen.discard(name_of(result.event))


def event_of(waiting: WaitingEvent) -> Event:
    event = parse_event(waiting.event.encode(), waiting.received)
    event.by = waiting.by
    event.sender = waiting.sender
    event.owner = owner_of(waiting.sender)
    return event
