"""How teams allocate work without Evenhand. They know what it knows: estimates and progress, not true durations."""

import math
from collections.abc import Callable

import numpy as np

from scheduler.simulation.world import CloudEvent, Progress, World

Rank = Callable[[Progress], tuple[float, ...]]


def by_priority(task: Progress) -> tuple[float, ...]:
    return task.job.priority, task.job.arrives


def by_due(task: Progress) -> tuple[float, ...]:
    return task.job.due or math.inf, *by_priority(task)


def expected_seconds(world: World, analyst: str, task: Progress) -> float:
    efficiency = world.desks[analyst].person.efficiency(task.job.type)
    work = world.day.task_types[task.job.type].mean_seconds * (1 - task.fraction)
    return work / efficiency if efficiency else math.inf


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
        world = self._world
        left = self._world.time_left(analyst)
        fitting = [task for task in world.waiting.values() if expected_seconds(world, analyst, task) <= left]
        return min(fitting, key=self._rank).job.id if fitting else None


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
            if able := [analyst for analyst in present if expected_seconds(world, analyst, task) < math.inf]:
                queue = self.queues[min(able, key=lambda analyst: self._rule(self, analyst, task))]
                queue.append(task.job.id)
                queue.sort(key=lambda id_: by_priority(world.tasks[id_]))

    def next_task(self, analyst: str) -> str | None:
        return next(iter(self.queues[analyst]), None)

    def load(self, analyst: str) -> float:
        world = self.world
        tasks = [world.desks[analyst].task, *(world.tasks[id_] for id_ in self.queues[analyst])]
        return sum(expected_seconds(world, analyst, task) for task in tasks if task) / world.time_left(analyst)


Rule = Callable[[Dealer, str, Progress], tuple[float, ...]]


def least_loaded(dealer: Dealer, analyst: str, task: Progress) -> tuple[float, ...]:
    return (dealer.load(analyst) + expected_seconds(dealer.world, analyst, task) / dealer.world.time_left(analyst),)


def most_efficient(dealer: Dealer, analyst: str, task: Progress) -> tuple[float, ...]:
    return max(dealer.load(analyst), 1), expected_seconds(dealer.world, analyst, task)


def fewest_tasks(dealer: Dealer, analyst: str, task: Progress) -> tuple[float, ...]:
    return len(dealer.queues[analyst]) + bool(dealer.world.desks[analyst].task), dealer.random.random()
