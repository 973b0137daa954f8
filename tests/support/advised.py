"""A simulated day that is stopped part-way, and played on with and without following some advice."""

import math
from collections import deque
from copy import deepcopy
from dataclasses import replace
from datetime import datetime

import numpy as np

from scheduler.model.shifts import merged, without
from scheduler.simulation.evenhand_policy import Evenhand
from scheduler.simulation.generate import true_work
from scheduler.simulation.policies import Arm
from scheduler.simulation.world import Progress, World
from scheduler.team.arrays.mirror import Mirror


class StoppedDay:
    def __init__(self, day, stops_at):
        self._day = Arm("evenhand").applied_to(day)
        self._world = _AdvisedWorld(replace(self._day, end=stops_at))
        self._policy = Evenhand()
        self._world.play(self._policy)
        self.mirror = self._policy.mirror
        self.now = self._world.now

    def funds_late(self, luck, events=()):
        """By the end of the day. The same `luck` gives each task the same length and the same wait."""
        world = deepcopy(self._world)
        world.day = self._day
        world.redraw(np.random.default_rng(luck))
        for event in events:
            world.follow(event.type.removeprefix("evenhand."), event.data)
        world.play(self._policy_copy())
        tasks = world.tasks.values()
        return {task.job.group for task in tasks if (task.finished or math.inf) > self._day.funds[task.job.group].due}

    def _policy_copy(self):
        team = self.mirror.team.copy()
        for id_ in self.mirror.team.finished:
            team.finished.restore(id_, self.mirror.team.finished.encoded(id_))
        policy = Evenhand()
        policy.mirror = Mirror(team)
        policy.mirror.has_readers = False
        policy.plan = deepcopy(self._policy.plan)
        return policy


class _AdvisedWorld(World):
    """Its people do what advice asks of them, and it can be played on from where it stopped."""

    def __init__(self, day):
        super().__init__(day)
        self._has_begun = False
        self._parts = {}  # by the task that was split

    def redraw(self, random):
        """What the team cannot know yet. Luck that every playing shared would weigh as if it had been met each time."""
        unstarted = [task for task in self.tasks.values() if task.started is None]
        jobs = [*(task.job for task in unstarted), *self._coming]
        jobs = [replace(job, true_work=self._work_of(job, random)) for job in jobs]
        may_wait = [place for place, job in enumerate(jobs) if not job.prerequisites]
        waits = [jobs[place].wait for place in random.permutation(may_wait)]
        for place, wait in zip(may_wait, waits, strict=True):
            jobs[place] = replace(jobs[place], wait=wait)
        for task, job in zip(unstarted, jobs, strict=False):
            task.job = job
        self._coming = deque(jobs[len(unstarted) :])
        for desk in self.desks.values():
            if desk.task and desk.unreported == desk.task.spent:  # a report of progress would have told its length
                self._redraw_in_hand(desk.task, random)

    def _redraw_in_hand(self, task, random):
        """Among the lengths that would have kept it in hand until now."""
        while True:
            task.job = replace(task.job, true_work=self._work_of(task.job, random))
            if task.stops_at > task.worked:
                return

    def _work_of(self, job, random):
        return true_work(self.day.task_types[job.type], random)

    def follow(self, kind, data):
        """Other kinds change only the plan."""
        if kind == "analyst.availability_changed":
            desk = self.desks[data["id"]]
            windows = [_span(window["start"], window["end"]) for window in data["windows"]]
            desk.windows = merged([*without(desk.windows, [_span(data["from"], data["until"])]), *windows])
        elif kind == "analyst.updated":
            self.desks[data["id"]].person.profile.qualifications |= dict.fromkeys(data["qualifications"])
        elif kind == "task.resumed":
            self.tasks[data["id"]].held_until = self.now
        elif kind == "task.split":
            self._split(self.tasks[data["id"]], data["parts"])
        self._send(kind, data)

    def _split(self, whole, count):
        id_ = whole.job.id
        work = (whole.job.true_work - whole.worked) / count
        jobs = [replace(whole.job, id=f"{id_}.{number + 1}", true_work=work, wait=None) for number in range(count)]
        jobs[0] = replace(jobs[0], wait=whole.job.wait)
        parts = [Progress(job, held_until=whole.held_until) for job in jobs]
        self._parts[id_] = parts
        self.tasks |= {part.job.id: part for part in parts}
        self.waiting.pop(id_, None)
        self.unready.pop(id_, None)
        self.unready |= {part.job.id: part for part in parts}
        for analyst, desk in self.desks.items():
            if desk.task is whole:
                desk.task = self.unready.pop(jobs[0].id)
                desk.task.workers.add(analyst)

    def _introduce(self):
        if not self._has_begun:
            super()._introduce()
        self._has_begun = True

    def _release(self):
        for id_, parts in self._parts.items():
            if all(part.finished for part in parts):
                self.tasks[id_].finished = max(part.finished for part in parts)
                self.tasks[id_].workers.update(*(part.workers for part in parts))
        super()._release()


def _span(start, end):
    return datetime.fromisoformat(start).timestamp(), datetime.fromisoformat(end).timestamp()
