"""How teams allocate work without Evenhand. They know what it knows: estimates and progress, not true durations."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scheduler.simulation.day import Job
from scheduler.simulation.world import CloudEvent, Progress, World
from shared.units import HOUR

Key = tuple[float, ...]
Rank = Callable[[str, Progress], Key]  # how an analyst sees a task; the least is taken


def by_priority(task: Progress) -> Key:
    return task.job.priority, task.job.arrives


def oldest_urgent(analyst: str, task: Progress) -> Key:
    return by_priority(task)


def earliest_due(analyst: str, task: Progress) -> Key:
    return task.job.due or math.inf, *by_priority(task)


class Affinity(NamedTuple):
    """Of the most urgent tasks, the one that suits them most beside their colleagues. Liking has a weight of 1."""

    speed: float = 1.0
    shortness: float = 0.0

    def rank(self, world: World) -> Rank:
        profiles = [person.profile for person in world.day.people]
        types = world.day.task_types
        ratings = np.array([[profile.rating_of(name) for name in types] for profile in profiles])
        efficiency = np.array([[profile.efficiency_at(name) for name in types] for profile in profiles])
        able = efficiency > 0
        people = np.maximum(able.sum(axis=0), 1)
        liking = ratings / ratings.max(axis=1, keepdims=True)
        speed = np.divide(efficiency, efficiency.sum(axis=0) / people, out=np.ones(able.shape), where=able)
        lengths = np.array([kind.mean_seconds for kind in types.values()])
        fit = liking - (liking * able).sum(axis=0) / people + self.speed * np.log(speed)
        fit -= self.shortness * np.log(lengths)
        fits = {profile.id: dict(zip(types, row, strict=True)) for profile, row in zip(profiles, fit, strict=True)}
        return lambda analyst, task: (task.job.priority, -fits[analyst][task.job.type], task.job.arrives)


class TardinessCost(NamedTuple):
    """Vepsalainen and Morton's apparent tardiness cost: short tasks first, each the sooner as its slack runs out."""

    look_ahead: float = 1.25  # in mean task lengths
    importance: float = 0.07  # a task's weight is its priority to the minus this
    hopeless_last: bool = False  # an addition of ours, which suits a count of misses

    def rank(self, world: World) -> Rank:
        day = world.day
        mean = float(np.mean([day.task_types[job.type].mean_seconds for job in day.jobs]))

        def key(analyst: str, task: Progress) -> Key:
            seconds = world.expected_seconds(analyst, task)
            slack = (task.job.due or day.end) - world.now - seconds
            log_cost = -self.importance * math.log(task.job.priority) - math.log(seconds)
            log_cost -= max(slack, 0) / (self.look_ahead * mean)
            return self.hopeless_last and slack < 0, -log_cost, task.job.arrives

        return key


class LatestStart(NamedTuple):
    """For fund days: the task that must start soonest for its fund's cut-off, given what has to follow it."""

    chain: float = 1.0  # the weight of the work that must follow; at 0 this is earliest cut-off first
    speed: float = 6.0  # hours of slack that a person's being e times as fast as the team is worth
    qualified: float = 1.5  # hours of slack by which work that few may do comes forward
    hopeless_last: bool = False  # a fund that cannot make it waits for those that can, which suits a count of misses

    def rank(self, world: World) -> Rank:
        day = world.day
        means = {name: kind.mean_seconds for name, kind in day.task_types.items()}
        usual = {name: np.mean([person.efficiency(name) for person in day.people]) for name in means}
        following = dict.fromkeys((job.id for job in day.jobs), 0.0)
        for job in reversed(day.jobs):  # each comes after its prerequisites
            for prerequisite in job.prerequisites:
                following[prerequisite] = max(following[prerequisite], following[job.id] + means[job.type])

        def due_of(job: Job) -> float:
            return job.due or (day.funds[job.group].due if job.group else day.end)

        def soonest_end(task: Progress) -> float:
            return world.now + means[task.job.type] * (1 - task.fraction) + following[task.job.id]

        def is_hopeless(group: str | None) -> bool:
            return any(soonest_end(t) > due_of(t.job) for t in world.waiting.values() if t.job.group == group)

        def key(analyst: str, task: Progress) -> Key:
            job = task.job
            hours = (due_of(job) - self.chain * soonest_end(task)) / HOUR
            hours -= self.speed * math.log(world.desks[analyst].person.efficiency(job.type) / usual[job.type])
            hours -= self.qualified * bool(job.requires)
            # Any task can make its fund late, so only urgent work goes ahead of that.
            return job.priority > 1, self.hopeless_last and is_hopeless(job.group), hours

        return key


class PullQueue:
    """A free analyst takes the first task that they can do and that fits their remaining time."""

    searches = 0

    def __init__(self, world: World, rank: Rank) -> None:
        self._world = world
        self._rank = rank
        self.queues: dict[str, list[str]] = {}

    def tell(self, now: float, events: list[CloudEvent]) -> None:
        """There is no plan to keep."""

    def next_task(self, analyst: str) -> str | None:
        task = min(self._world.fitting(analyst), key=lambda task: self._rank(analyst, task), default=None)
        return task.job.id if task else None


class Dealer:
    """Gives out each task as it arrives, and moves it only when its analyst has gone."""

    searches = 0

    def __init__(self, world: World, rule: "Rule", seed: int) -> None:
        self.world = world
        self.random = np.random.default_rng(seed)
        self._rule = rule
        self.queues: dict[str, list[str]] = {analyst: [] for analyst in world.desks}

    def tell(self, now: float, events: list[CloudEvent]) -> None:
        world = self.world
        present = [analyst for analyst in self.queues if world.time_left(analyst)]
        for analyst, queue in self.queues.items():
            queue[:] = [id_ for id_ in queue if id_ in world.waiting and analyst in present]
        dealt = {id_ for queue in self.queues.values() for id_ in queue}
        for task in sorted((task for id_, task in world.waiting.items() if id_ not in dealt), key=by_priority):
            if able := [analyst for analyst in present if world.expected_seconds(analyst, task) < math.inf]:
                queue = self.queues[min(able, key=lambda analyst: self._rule(self, analyst, task))]
                queue.append(task.job.id)
                queue.sort(key=lambda id_: by_priority(world.tasks[id_]))

    def next_task(self, analyst: str) -> str | None:
        return next(iter(self.queues[analyst]), None)

    def load(self, analyst: str) -> float:
        world = self.world
        tasks = [world.desks[analyst].task, *(world.tasks[id_] for id_ in self.queues[analyst])]
        return sum(world.expected_seconds(analyst, task) for task in tasks if task) / world.time_left(analyst)


Rule = Callable[[Dealer, str, Progress], Key]


def least_loaded(dealer: Dealer, analyst: str, task: Progress) -> Key:
    return (dealer.load(analyst) + dealer.world.expected_seconds(analyst, task) / dealer.world.time_left(analyst),)


def most_efficient(dealer: Dealer, analyst: str, task: Progress) -> Key:
    return max(dealer.load(analyst), 1), dealer.world.expected_seconds(analyst, task)


def fewest_tasks(dealer: Dealer, analyst: str, task: Progress) -> Key:
    return len(dealer.queues[analyst]) + bool(dealer.world.desks[analyst].task), dealer.random.random()
