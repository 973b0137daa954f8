"""The ordinary events that would undo others, worked out from the state before those are applied."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from scheduler.team.state.layered_hours import Hours
from scheduler.team.state.records import GroupState, TaskState
from scheduler.team.state.team import Team
from shared import events
from shared.fields import Document, moment
from shared.hours import AnalystAbsent, AnalystReturned, AvailabilityChanged, PatternChanged
from shared.problem import Profile
from shared.settings import DEFAULT_WEIGHTS
from shared.setup import Draft, Undo
from shared.task import UNSCORED
from shared.units import DAY

_LONGEST_SPAN = 400 * DAY


def undoing(team: Team, payloads: Sequence[Document], now: float, finished: Mapping[str, TaskState]) -> Undo:
    """Each puts back what was there before any of them, so their order matters only where one needs another."""
    undoer = _Undoer(team, now, finished)
    first = [draft for data in reversed(payloads) for draft in undoer.drafts_for(data)]
    return Undo(first=first, after=undoer.unpinnings)


def _draft(kind: str, **data: Any) -> Draft:
    return Draft(type=kind, data=data)


def _stated(data: Document) -> set[str]:
    return data.model_fields_set - {"id"}


def _time(seconds: float | None) -> Any:
    return None if seconds is None else moment(seconds)


class _Undoer:
    def __init__(self, team: Team, now: float, finished: Mapping[str, TaskState]) -> None:
        self._team = team
        self._now = now
        self._finished = finished
        self.unpinnings: list[Draft] = []

    def drafts_for(self, data: Document) -> Iterator[Draft]:
        team = self._team
        match data:
            case events.TaskArrived() if data.id not in team.tasks and data.progress < 1:
                yield _draft("task.cancelled", id=data.id, reason="Undone")
            case events.TaskReopened() if task := self._finished.get(data.id):
                yield _draft("task.completed" if task.ending == "completed" else "task.cancelled", id=data.id)
            case events.TaskSplit():
                yield _draft("task.reopened", id=data.id, rejoin=True)
            case events.TaskEvent():
                for task in [team.tasks[data.id]] if data.id in team.tasks else team.parts_of(data.id):
                    yield from self._of_a_task(task, data)
            case events.PlanApproved() | events.PlanRejected() if data.proposal in team.proposals:
                for id_, move in team.proposals[data.proposal].moves.items():
                    yield from self._give(id_, move.giver if isinstance(data, events.PlanApproved) else move.taker)
            case events.GroupUpdated():
                group = team.groups.get(data.id) or GroupState()
                before = {
                    "name": group.name,
                    "owners": group.owners,
                    "due": _time(group.due),
                    "requires": group.requires,
                }
                yield _draft("group.updated", id=data.id, **{name: before[name] for name in _stated(data)})
            case events.TeamConfigured():
                yield self._configuration(data)
            case events.AnalystUpdated() | events.AnalystRemoved():
                yield from self._profile(data)
            case AvailabilityChanged() | PatternChanged() | AnalystAbsent() | AnalystReturned():
                yield from self._hours(data)

    def _of_a_task(self, task: TaskState, data: events.TaskEvent) -> Iterator[Draft]:
        if isinstance(data, events.TaskProgressed) and data.progress == 1:
            data = events.TaskCompleted(id=data.id, analyst=data.analyst)
        match data:
            case events.TaskUpdated():
                before = {name: getattr(task, name) for name in _stated(data)}
                before |= {name: _time(before[name]) for name in before.keys() & {"due", "not_before"}}
                if data.scores:
                    before["scores"] = {name: task.scores.get(name, UNSCORED) for name in data.scores}
                yield _draft("task.updated", id=task.id, **before)
                return
            case events.TaskCompleted() | events.TaskCancelled():
                yield _draft("task.reopened", id=task.id, analyst=getattr(data, "analyst", None))
                yield from self._hold(task)
            case events.TaskPinned() | events.TaskUnpinned() if task.pinned_to:
                yield _draft("task.pinned", id=task.id, analyst=task.pinned_to, next=bool(task.next))
            case events.TaskPinned():
                yield from self._give(task.id, self._team.assignee.get(task.id))
            case events.TaskHeld() | events.TaskResumed():
                yield from list(self._hold(task)) or [_draft("task.resumed", id=task.id)]
            case events.TaskDeclined():
                yield _draft("task.declined", id=task.id, analyst=data.analyst, withdrawn=not data.withdrawn)
            case events.TaskProgressed():
                yield from self._put_down(task, data.analyst)
        if task.holder and task.in_hand_since:
            yield self._in_hand(task)

    def _in_hand(self, task: TaskState) -> Draft:
        return _draft("task.progressed", id=task.id, analyst=task.holder, progress=task.progress)

    def _put_down(self, task: TaskState, analyst: str) -> Iterator[Draft]:
        if task.holder != analyst:
            yield _draft("task.declined", id=task.id, analyst=analyst, reason="Undone")
            yield _draft("task.declined", id=task.id, analyst=analyst, withdrawn=True)
        hand = self._team.hands.get(analyst)
        earlier = self._team.tasks.get(hand.task) if hand else None
        if earlier and earlier is not task and earlier.holder == analyst:
            yield self._in_hand(earlier)

    def _hold(self, task: TaskState) -> Iterator[Draft]:
        if task.hold and task.held_until > self._now:
            yield _draft("task.held", id=task.id, reason=task.hold.reason, until=_time(task.hold.until))

    def _give(self, id_: str, analyst: str | None) -> Iterator[Draft]:
        """A pin moves it, and is lifted once the plan shows that."""
        if analyst:
            yield _draft("task.pinned", id=id_, analyst=analyst)
        if analyst or id_ in self._team.tasks:
            self.unpinnings.append(_draft("task.unpinned", id=id_))

    def _configuration(self, data: events.TeamConfigured) -> Draft:
        configuration = self._team.configuration
        settings = configuration.settings.model_dump(include=_stated(data.settings) if data.settings else set())
        if data.settings and "weights" in settings:
            settings["weights"] = dict.fromkeys(data.settings.weights, 0.0) | DEFAULT_WEIGHTS | settings["weights"]
        types = {name: configuration.task_types.get(name) for name in data.task_types}
        return _draft("team.configured", settings=settings, task_types=types)

    def _profile(self, data: events.AnalystUpdated | events.AnalystRemoved) -> Iterator[Draft]:
        analyst = self._team.analysts.get(data.id)
        if analyst is None:
            if isinstance(data, events.AnalystUpdated):
                yield _draft("analyst.removed", id=data.id)
        elif isinstance(data, events.AnalystRemoved):
            yield _draft("analyst.updated", id=data.id)
            pinned = (task for task in self._team.tasks.values() if task.pinned_to == data.id)
            yield from (_draft("task.pinned", id=task.id, analyst=data.id, next=bool(task.next)) for task in pinned)
        else:
            yield _draft("analyst.updated", id=data.id, **self._as_it_was(analyst.profile, data))

    def _as_it_was(self, profile: Profile, data: events.AnalystUpdated) -> dict[str, Any]:
        weights = DEFAULT_WEIGHTS | self._team.settings.weights | profile.weights
        maps = {
            "efficiency": {name: profile.efficiency_at(name) for name in data.efficiency},
            "preference": {name: profile.rating_of(name) for name in data.preference},
            "qualifications": {name: profile.qualifications.get(name, False) for name in data.qualifications},
            "weights": {name: weights.get(name, 0.0) for name in data.weights},
        }
        return {name: maps.get(name, getattr(profile, name)) for name in _stated(data)}

    def _hours(self, data: AvailabilityChanged | PatternChanged | AnalystAbsent | AnalystReturned) -> Iterator[Draft]:
        analyst = self._team.analysts.get(data.id)
        hours = analyst.hours if analyst else Hours()
        if isinstance(data, PatternChanged):
            zone, week = (hours.pattern.timezone, hours.pattern.week) if hours.pattern else (data.timezone, {})
            yield _draft("analyst.pattern_changed", id=data.id, timezone=zone, week=week)
        elif isinstance(data, AvailabilityChanged):
            if data.from_ and data.until and (data.until - data.from_).total_seconds() <= _LONGEST_SPAN:
                before = hours.rostered_between(data.from_.timestamp(), data.until.timestamp())
                windows = [{"start": moment(start), "end": moment(end)} for start, end in before]
                span = {"from": data.from_, "until": data.until}
                yield _draft("analyst.availability_changed", id=data.id, windows=windows, **span)
        else:
            # Ending an absence ends any other that covers that time, so those are stated again.
            at = data.from_.timestamp() if data.from_ else self._now
            if isinstance(data, AnalystAbsent):
                yield _draft("analyst.returned", id=data.id, **({"from": data.from_} if data.from_ else {}))
            for start, end in hours.away(self._team.rest):
                if start <= at < end:
                    yield _draft("analyst.absent", id=data.id, until=moment(end), **{"from": moment(at)})
