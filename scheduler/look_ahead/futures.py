"""The look-ahead: one set of futures, in which any plan can be played and meet the same luck."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from scheduler.kernel.choosing import find_pulls
from scheduler.kernel.future_layout import (
    ANNOUNCED,
    CARRYING_ON,
    FIRST,
    LOCKED,
    NO_JOB,
    PLACE,
    STARTED,
    Choices,
    Played,
    Scene,
)
from scheduler.kernel.layout import NOBODY, Floats
from scheduler.kernel.playing import play
from scheduler.look_ahead.expectations import Expectations
from scheduler.look_ahead.luck import Luck
from scheduler.look_ahead.rules import rule_for
from scheduler.look_ahead.scene import jobs_of, scene_of
from scheduler.model.allocation import Allocation
from scheduler.model.instance import Instance

_PROTECTED = 20.0  # how many other funds one is worth, and by how many shifts its work comes forward


class Futures:
    def __init__(self, instance: Instance, expected: Expectations, count: int, seed: int) -> None:
        """`count` must be even, since each future has its opposite."""
        self.instance = instance
        self.count = count
        self.random = np.random.default_rng(seed)
        jobs, links, deadlines, self.deadline_groups = jobs_of(instance, expected)
        open_jobs = jobs[: len(instance.tasks)]
        work_left = np.bincount(open_jobs["deadline"] + 1, open_jobs["work"], len(deadlines) + 1)[1:].astype(float)
        self.work_left: Floats = work_left
        self.rule = rule_for(instance, jobs, deadlines, work_left)
        jobs["rank"][[run.tasks[0] for run in instance.runs if run.is_begun]] -= CARRYING_ON * self.rule.horizon
        self.pulls = np.empty(len(open_jobs))
        find_pulls(self.rule, jobs, work_left, self.pulls)
        is_protected = np.isin(self.deadline_groups, expected.protected) & (not self.rule.keeps_order)
        deadlines["weight"][is_protected] *= _PROTECTED
        jobs["rank"][np.append(is_protected, False)[jobs["deadline"]]] -= _PROTECTED * self.rule.horizon
        self.jobs = jobs
        self._links = links
        self._deadlines = deadlines
        self._expected = expected
        self._seed = seed

    @cached_property
    def scene(self) -> Scene:
        """The draws are most of the cost, and the rule alone needs none."""
        luck = Luck(self.instance.task_ids, self._seed)
        return scene_of(self.jobs, self._links, self._deadlines, self._expected, self.count, luck)

    def choices_of(self, allocation: Allocation, offsets: Mapping[str, float]) -> Choices:
        """`offsets` puts some funds sooner or later than their cut-offs would, in seconds."""
        instance = self.instance
        tasks = instance.tasks
        is_unready = tasks["not_ready"] > 0
        keepers = np.where(tasks["pin"] >= 0, tasks["pin"], tasks["keeper"])
        places = np.zeros(len(tasks), PLACE)
        places["owner"] = np.where(is_unready, keepers, allocation.assignees)
        places["bond"][tasks["started"] | is_unready] = STARTED
        places["bond"][tasks["pin"] != NOBODY] = LOCKED
        places["bond"][[run.tasks[0] for run in instance.runs if len(run.able) == 1]] = LOCKED
        is_first = (tasks["in_hand"] & tasks["locked"]) | (tasks["next"] > 0)
        places["bond"][~is_unready & is_first] = FIRST
        places["bond"][places["owner"] == NOBODY] = ANNOUNCED
        places["behind"] = NO_JOB
        heads = np.full(len(instance.staff.ids), NO_JOB, np.int32)
        for analyst, queue in allocation.in_working_order():
            heads[analyst] = queue[0]
            places["behind"][queue[:-1]] = queue[1:]
            if instance.up_next.get(analyst) == queue[0]:
                places["bond"][queue[0]] = FIRST
        names = instance.soft_rules.groups
        by_deadline = [offsets.get(names[group], 0.0) if group < len(names) else 0.0 for group in self.deadline_groups]
        return Choices(places, heads, np.array(by_deadline, float))

    def giving_way(self, choices: Choices) -> set[str]:
        """The funds whose work is put a task's length or more behind where their cut-offs would have it."""
        jobs = self.jobs[: len(self.pulls)]
        put_back = np.append(choices.offsets, 0.0)[jobs["deadline"]] - self.pulls >= self.instance.task_length
        return set(self.instance.groups_by_task(np.flatnonzero(put_back)).values())

    def play(self, choices: Choices) -> Played:
        shape = self.scene.draws.shape
        played = Played(
            costs=np.empty(self.count),
            starts=np.empty(shape),
            ends=np.empty(shape),
            takers=np.empty(shape, np.int32),
            deadline_ends=np.empty((self.count, len(self.scene.deadlines))),
        )
        play(self.instance.model, self.scene, self.rule, choices, played)
        return played


def is_surely_better(costs: Floats, than: Floats, evidence: float) -> bool:
    """By that many standard errors of the paired difference. Each future and its opposite count as one."""
    gains = (than - costs).reshape(-1, 2).mean(axis=1)
    return bool(gains.mean() > evidence * gains.std(ddof=1) / np.sqrt(len(gains)) + 1e-9)
