"""A simulated day that is stopped part-way, and played on with and without following some advice."""

import math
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
        """By the end of the day. The same `luck` gives each task that is not yet started the same length."""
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
        policy.plan = deepcopy(self._policy.plan)
        return policy


class _AdvisedWorld(World):
    """Its people do what advice asks of them, and it can be played on from where it stopped."""

    def __init__(self, day):
        super().__init__(day)
        self._has_begun = False
        self._parts = {}  # by the task that was split

    def redraw(self, random):
        def redrawn(job):
            return replace(job, true_work=true_work(self.day.task_types[job.type], random))

        for task in self.tasks.values():
            if task.started is None:
                task.job = redrawn(task.job)
        self._coming = type(self._coming)(map(redrawn, self._coming))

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
