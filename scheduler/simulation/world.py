"""People working through a day. They finish what they start, then ask the policy what is next."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from scheduler.model.shifts import Span, within
from scheduler.simulation.day import Day, Job, SimulatedAnalyst, Wait
from shared.fields import moment
from shared.units import HOUR

CloudEvent = dict[str, Any]
_RULES = ("group", "after", "checks", "requires", "incident")
_TICK = 600.0
_INSTANT = 1e-3


class Policy(Protocol):
    def tell(self, now: float, events: list[CloudEvent]) -> None: ...

    def next_task(self, analyst: str) -> str | None: ...


@dataclass
class Progress:
    job: Job
    worked: float = 0.0
    analyst: str | None = None
    spent: float = 0.0
    started: float | None = None
    finished: float | None = None
    workers: set[str] = field(default_factory=set)
    held_until: float | None = None  # it stays set once the hold is over

    @property
    def stops_at(self) -> float:
        """The work after which it is finished, or is put on hold."""
        wait = self.job.wait
        return self.job.true_work * (wait.at_progress if wait and self.held_until is None else 1)

    @property
    def fraction(self) -> float:
        return min(self.worked / self.job.true_work, 0.99)


@dataclass
class Workplace:
    person: SimulatedAnalyst
    windows: list[Span]
    task: Progress | None = None
    unreported: float = 0.0
    at_work: float = 0.0  # seconds so far
    busy: float = 0.0
    idle_beside_work: float = 0.0  # while a task that they could do and finish was waiting
    finished: list[Progress] = field(default_factory=list)

    def is_working(self, now: float) -> bool:
        return any(start <= now < end for start, end in self.windows)


class World:
    def __init__(self, day: Day) -> None:
        self.day = day
        self.now = day.start
        self.desks = {person.profile.id: Workplace(person, person.windows) for person in day.people}
        self.tasks: dict[str, Progress] = {}
        self.waiting: dict[str, Progress] = {}
        self.unready: dict[str, Progress] = {}
        self._coming = deque(sorted(day.jobs, key=lambda job: job.arrives))
        self._outbox: list[CloudEvent] = []
        self._sent = 0

    def play(self, policy: Policy) -> None:
        self._introduce()
        while True:
            self._take_arrivals()
            for analyst, desk in self.desks.items():
                self._check_desk(analyst, desk)
            self._release()
            if not self._outbox:
                self._send("clock.ticked", {})
            self._flush(policy)
            if self.now >= self.day.end:
                return
            self._start_work(policy)
            self._advance(self._next_moment())

    def time_left(self, analyst: str) -> float:
        """In the shift under way."""
        left = 0.0
        previous = self.now
        for start, end in self.desks[analyst].windows:
            if end > self.now:
                if start - previous >= self.day.settings.rest_hours * HOUR:
                    break
                left = left + end - max(start, self.now)
                previous = end
        return left

    def expected_seconds(self, analyst: str, task: Progress) -> float:
        efficiency = self.desks[analyst].person.efficiency(task.job.type)
        work = self.day.task_types[task.job.type].mean_seconds * (1 - task.fraction)
        return work / efficiency if efficiency and self.is_permitted(analyst, task.job) else math.inf

    def is_permitted(self, analyst: str, job: Job) -> bool:
        if job.checks in self.tasks and analyst in self.tasks[job.checks].workers:
            return False
        return not job.requires or self.desks[analyst].person.profile.qualifications.keys() >= set(job.requires)

    def fitting(self, analyst: str) -> Iterator[Progress]:
        """The waiting tasks that they can do in the time that they have left."""
        left = self.time_left(analyst)
        tasks = (task for task in self.waiting.values() if self.expected_seconds(analyst, task) <= left)
        return (task for task in tasks if not task.held_until or self._may_take_over(analyst, task))

    def _may_take_over(self, analyst: str, task: Progress) -> bool:
        """Work that was held goes back to whoever had it, if they are at work and it would not then be at risk."""
        holder = task.analyst or analyst
        desk = self.desks[holder]
        if holder == analyst or not desk.is_working(self.now):
            return True
        if desk.task is None:
            return False
        theirs = [desk.task, *(other for other in self.waiting.values() if other.analyst == holder)]
        seconds = sum(self.expected_seconds(holder, other) for other in theirs) + self.expected_seconds(holder, task)
        job = task.job
        due = job.due or (self.day.funds[job.group].due if job.group else math.inf)
        return sum(end - start for start, end in within(desk.windows, (self.now, due))) < seconds

    def _introduce(self) -> None:
        day = self.day
        types = {name: kind.model_dump() for name, kind in (day.believed or day).task_types.items()}
        self._send(
            "team.configured",
            {"task_types": types, "settings": day.settings.model_dump() | {"clock": "events"}},
        )
        for person, (analyst, desk) in zip((day.believed or day).people, self.desks.items(), strict=True):
            self._send("analyst.updated", person.profile.model_dump(exclude_defaults=True))
            self._send_windows(analyst, desk)
        for id_, fund in day.funds.items():
            self._send("group.updated", {"id": id_, "owners": fund.owners, "due": moment(fund.due).isoformat()})
        for job in day.earlier:
            self._announce(job)
            if job.wait:
                until = moment(job.arrives + job.wait.seconds).isoformat()
                self._send("task.held", {"id": job.id, "until": until}, at=job.arrives)
            self._send("task.cancelled", {"id": job.id})

    def _take_arrivals(self) -> None:
        while self._coming and self._coming[0].arrives <= self.now:
            self._arrive(self._coming.popleft())

    def _arrive(self, job: Job) -> None:
        self.tasks[job.id] = Progress(job)
        (self.unready if job.prerequisites else self.waiting)[job.id] = self.tasks[job.id]
        self._announce(job)

    def _release(self) -> None:
        for id_, task in list(self.unready.items()):
            prerequisites = (self.tasks.get(prerequisite) for prerequisite in task.job.prerequisites)
            if (task.held_until or 0) <= self.now and all(
                prerequisite and prerequisite.finished for prerequisite in prerequisites
            ):
                self.waiting[id_] = self.unready.pop(id_)
                if task.held_until and task.job.wait and not task.job.wait.is_foretold:
                    self._send("task.resumed", {"id": id_})

    def _hold(self, task: Progress, wait: Wait) -> None:
        task.held_until = math.ceil(self.now + wait.seconds)
        self.unready[task.job.id] = task
        until = {"until": moment(task.held_until).isoformat()} if wait.is_foretold else {}
        self._send("task.held", {"id": task.job.id, "reason": "Waiting for the custodian"} | until)

    def _announce(self, job: Job) -> None:
        data = {"id": job.id, "type": job.type, "priority": job.priority, "precision": job.precision}
        due = {"due": moment(job.due).isoformat()} if job.due else {}
        rules = {name: value for name in _RULES if (value := getattr(job, name))}
        self._send("task.arrived", data | due | rules, at=job.arrives)

    def _check_desk(self, analyst: str, desk: Workplace) -> None:
        absence = desk.person.absence
        task = desk.task
        leaves = absence is not None and absence[0] == self.now
        if absence and leaves:
            desk.windows = [(s, min(e, self.now) if s < absence[1] else e) for s, e in desk.windows]
            desk.windows = [(start, end) for start, end in desk.windows if end > start]
        if task and task.worked >= task.job.true_work - _INSTANT:
            task.finished = self.now
            desk.task = None
            desk.finished.append(task)
            self._send("task.completed", {"id": task.job.id, "analyst": analyst, "spent_seconds": task.spent})
            if task.job.then:
                self._arrive(replace(task.job.then, arrives=self.now))
        elif task and task.job.wait and task.worked >= task.stops_at - _INSTANT:
            self._report(analyst, desk, task)
            self._hold(task, task.job.wait)
            desk.task = None
        elif task and not self.time_left(analyst):
            self._report(analyst, desk, task)
            self.waiting[task.job.id] = task
            desk.task = None
        elif task and desk.unreported >= self.day.report_seconds - _INSTANT:
            self._report(analyst, desk, task)
        if leaves:
            self._send_windows(analyst, desk)

    def _start_work(self, policy: Policy) -> None:
        """One person's start can change what another should do, so go round until nobody starts."""
        started = True
        while started:
            started = False
            for analyst, desk in self.desks.items():
                free = desk.task is None and desk.is_working(self.now)
                if free and (task := self._pick_up(policy.next_task(analyst) or "")):
                    assert self.is_permitted(analyst, task.job), f"{analyst} was given {task.job.id} against its rules"
                    desk.task = task
                    task.workers.add(analyst)
                    task.analyst = analyst
                    task.started = task.started or self.now
                    started = True
                    self._report(analyst, desk, task)
                    self._flush(policy)

    def _pick_up(self, id_: str) -> Progress | None:
        """A plan may pass on work that someone has left on their desk for a break."""
        for desk in self.desks.values():
            if (task := desk.task) and task.job.id == id_ and not desk.is_working(self.now):
                desk.task = None
                return task
        return self.waiting.pop(id_, None)

    def _speed(self, desk: Workplace, job: Job) -> float:
        speed = desk.person.efficiency(job.type)
        if job.cause and any(task.job.cause == job.cause for task in desk.finished):
            return speed / self.day.task_types[job.type].repeat_share
        return speed

    def _next_moment(self) -> float:
        moments = [self.day.end, self._coming[0].arrives if self._coming else math.inf]
        moments += [task.held_until for task in self.unready.values() if task.held_until]
        for desk in self.desks.values():
            moments += [edge for span in [*desk.windows, desk.person.absence or ()] for edge in span]
            if desk.is_working(self.now):
                moments.append(self.now + _TICK)
                if task := desk.task:
                    left = (task.stops_at - task.worked) / self._speed(desk, task.job)
                    moments.append(self.now + max(min(left, self.day.report_seconds - desk.unreported), _INSTANT))
        return min(at for at in moments if at > self.now)

    def _advance(self, until: float) -> None:
        seconds = until - self.now
        for analyst, desk in self.desks.items():
            if not desk.is_working(self.now):
                continue
            desk.at_work += seconds
            if desk.task:
                desk.task.worked += seconds * self._speed(desk, desk.task.job)
                desk.task.spent += seconds
                desk.unreported += seconds
                desk.busy += seconds
            elif any(self.fitting(analyst)):
                desk.idle_beside_work += seconds
        self.now = until

    def _report(self, analyst: str, desk: Workplace, task: Progress) -> None:
        desk.unreported = 0.0
        self._send("task.progressed", {"id": task.job.id, "analyst": analyst, "progress": task.fraction})

    def _send_windows(self, analyst: str, desk: Workplace) -> None:
        windows = [{"start": moment(s).isoformat(), "end": moment(e).isoformat()} for s, e in desk.windows]
        self._send("analyst.availability_changed", {"id": analyst, "windows": windows})

    def _send(self, kind: str, data: dict[str, Any], at: float | None = None) -> None:
        self._sent += 1
        envelope = {
            "specversion": "1.0",
            "id": f"{self.day.start:.0f}-{self._sent}",
            "source": "simulation",
            "type": f"evenhand.{kind}",
        }
        self._outbox.append(envelope | {"time": moment(at or self.now).isoformat(), "data": data})

    def _flush(self, policy: Policy) -> None:
        events = self._outbox
        self._outbox = []
        policy.tell(self.now, events)
