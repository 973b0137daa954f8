"""What came of a simulated day."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from scheduler.model.well_being import well_being_from_sums
from scheduler.simulation.world import CloudEvent, Policy, Workplace, World
from shared.units import HOUR

_OFTEN = 5


class Measure(NamedTuple):
    label: str
    relative: bool  # compared as a percentage rather than a difference


MEASURES = {
    "work_hours": Measure("Work finished, hours", True),
    "hours_spent": Measure("Time spent, hours", True),
    "tasks_done": Measure("Tasks finished", True),
    "well_being": Measure("Mean well-being", True),
    "worst_well_being": Measure("Worst-off analyst's", True),
    "urgent_minutes": Measure("Priority 1: minutes to finish", True),
    "flow_minutes": Measure("All tasks: minutes to finish", True),
    "unfinished_1": Measure("Priority 1 left unfinished", False),
    "unfinished_2": Measure("Priority 2 left unfinished", False),
    "missed_due": Measure("Due times missed", True),
    "funds_late": Measure("Funds late", True),
    "fund_minutes_late": Measure("Minutes late, over all funds", True),
    "people_per_fund": Measure("People on each fund", False),
    "done_by_owners": Measure("Share done by a fund's owners", False),
    "longest_wait_hours": Measure("Longest wait to start, hours", False),
    "idle_beside_work": Measure("Share of time idle beside work", False),
    "lightest_day": Measure("Least busy analyst, over the mean", False),
    "moves_per_task": Measure("Moves per task", False),
    "withdrawals_per_task": Measure("Deferred after being given, per task", False),
    "next_changes_per_task": Measure("Next-task changes per task", False),
    "returns_per_task": Measure("A to B to A, per task", False),
    "often_announced": Measure("Share announced over five times", False),
    "searches": Measure("Searches", False),
}


class Planner(Policy, Protocol):
    @property
    def queues(self) -> Mapping[str, Sequence[str]]: ...

    @property
    def searches(self) -> int: ...


class Observed:
    """A policy, watched for how much it unsettles people."""

    def __init__(self, world: World, policy: Planner) -> None:
        self._world = world
        self._policy = policy
        self._assignees_so_far: defaultdict[str, list[str]] = defaultdict(list)
        self._next: dict[str, str | None] = {}
        self._assignee: dict[str, str] = {}
        self._announcements: Counter[str] = Counter()
        self._next_changes = self._moves = self._withdrawals = 0

    def tell(self, now: float, events: list[CloudEvent]) -> None:
        self._policy.tell(now, events)
        waiting = self._world.waiting
        before = self._assignee
        self._assignee = {task: analyst for analyst, queue in self._policy.queues.items() for task in queue}
        self._announcements.update(task for task, _ in self._assignee.items() - before.items())
        self._moves += sum(before.get(task, analyst) != analyst for task, analyst in self._assignee.items())
        self._withdrawals += sum(task in waiting for task in before.keys() - self._assignee.keys()) * (
            now < self._world.day.end
        )
        for analyst, queue in self._policy.queues.items():
            for task in queue:
                if self._assignees_so_far[task][-1:] != [analyst]:
                    self._assignees_so_far[task].append(analyst)
            was = self._next.get(analyst)
            self._next[analyst] = next((task for task in queue if task in waiting), None)
            self._next_changes += was in waiting and was != self._next[analyst]

    def next_task(self, analyst: str) -> str | None:
        return self._policy.next_task(analyst)

    def measures(self) -> dict[str, float]:
        world = self._world
        histories = self._assignees_so_far.values()
        tasks = list(world.tasks.values())
        end = world.day.end
        types = world.day.task_types
        well_being = [_well_being(world, desk) for desk in world.desks.values() if desk.finished] or [0.0]
        urgent = [(t.finished or end) - t.job.arrives for t in tasks if t.job.priority == 1] or [0.0]
        desks = [desk for desk in world.desks.values() if desk.at_work]
        busy = [desk.busy / desk.at_work for desk in desks]
        return {
            "tasks_done": sum(t.finished is not None for t in tasks),
            "flow_minutes": float(np.mean([(t.finished or end) - t.job.arrives for t in tasks])) / 60,
            "idle_beside_work": sum(d.idle_beside_work for d in desks) / sum(d.at_work for d in desks),
            "lightest_day": min(busy) / (float(np.mean(busy)) or 1),
            "often_announced": sum(count > _OFTEN for count in self._announcements.values()) / len(tasks),
            "hours_spent": sum(t.spent for t in tasks) / HOUR,
            "work_hours": sum(types[t.job.type].mean_seconds for t in tasks if t.finished) / HOUR,
            "well_being": float(np.mean(well_being)),
            "worst_well_being": min(well_being),
            "urgent_minutes": float(np.mean(urgent)) / 60,
            "unfinished_1": sum(t.job.priority == 1 and not t.finished for t in tasks),
            "unfinished_2": sum(t.job.priority == 2 and not t.finished for t in tasks),
            "missed_due": sum(t.job.due is not None and (t.finished or np.inf) > t.job.due for t in tasks),
            "longest_wait_hours": max((t.started or end) - t.job.arrives for t in tasks) / HOUR,
            "moves_per_task": self._moves / len(tasks),
            "withdrawals_per_task": self._withdrawals / len(tasks),
            "next_changes_per_task": self._next_changes / len(tasks),
            "returns_per_task": sum(a == b for o in histories for a, b in zip(o, o[2:], strict=False)) / len(tasks),
            "searches": self._policy.searches,
        } | fund_measures(world)


def fund_measures(world: World) -> dict[str, float]:
    """A task left unfinished is taken to be done by one person in overtime."""
    ends: defaultdict[str, float] = defaultdict(float)
    people: defaultdict[str, set[str]] = defaultdict(set)
    by_owners = []
    for task in world.tasks.values():
        if (id_ := task.job.group) is not None:
            overtime = max(ends[id_], world.day.end) + task.job.true_work - task.worked
            ends[id_] = max(ends[id_], task.finished or overtime)
            people[id_] |= task.workers
            by_owners.append(task.analyst in world.day.funds[id_].owners)
    lateness = [max(end - world.day.funds[id_].due, 0) for id_, end in ends.items()]
    return {
        "funds_late": sum(seconds > 0 for seconds in lateness),
        "fund_minutes_late": sum(lateness) / 60,
        "people_per_fund": sum(map(len, people.values())) / max(len(people), 1),
        "done_by_owners": sum(by_owners) / max(len(by_owners), 1),
    }


def _well_being(world: World, desk: Workplace) -> float:
    ratings = {name: desk.person.profile.rating_of(name) for name in world.day.task_types}
    jobs = [task.job for task in desk.finished]
    liking = sum(ratings[job.type] for job in jobs) / max(ratings.values())
    return float(well_being_from_sums(sum(job.precision for job in jobs), liking, len(jobs)))
