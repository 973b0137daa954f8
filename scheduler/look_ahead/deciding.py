"""Deciding by playing each choice out: which funds go first, what each free person starts, and who is told of new work.

This is rollout (Bertsekas, Tsitsiklis and Wu, 1997). A choice replaces the rule's own only if it does better over the
same futures by more than chance would explain.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from scheduler.kernel.eligibility import NO_OBSTACLE
from scheduler.kernel.future_layout import ANNOUNCED, FIRST, UNFITTING, Choices, Played
from scheduler.kernel.layout import NO_GROUP, NOBODY, Flags, Floats, Ints
from scheduler.look_ahead.futures import Futures, is_surely_better
from scheduler.model.allocation import Allocation
from scheduler.model.obstacles import obstacles

# With few tasks an order is cheap to try, and there are few later chances to find it.
_TASKS_FOR_ORDERS = 100
_FEWEST_ORDERS = 3
_MOST_ORDERS = 20
_STARTS_TRIED = 6
_LEAST_DOUBT = 0.05  # in funds, below which their order is left as it is


class Decision(NamedTuple):
    assignees: Ints
    starts: dict[int, int]  # by analyst
    offsets: dict[str, float]  # by fund


class Decider:
    def __init__(
        self, futures: Futures, allocation: Allocation, is_new: Flags, offsets: Mapping[str, float], plays: int
    ) -> None:
        """`plays` is about how many times the futures may be played. After that, the rule alone chooses."""
        self._futures = futures
        self._instance = instance = allocation.instance
        self._tuning = instance.staff.tuning
        self._allocation = allocation
        self._plays_left = plays
        self._may_play = plays > 0
        self._choices = futures.choices_of(allocation, offsets)
        self._is_new = is_new
        self._choices.places["owner"][self._is_new] = NOBODY
        self._played: Played | None = None

    def decide(self, free: list[int]) -> Decision:
        if free and self._may_play:
            for offsets in self._other_orders():
                self._try([(self._choices._replace(offsets=offsets), 0.0)])
        starts = {}
        # Of several who are free at once, whoever has the lowest rank to take chooses first.
        for analyst in sorted(free, key=lambda analyst: self._ranks(analyst).min()):
            if (t := self._start_for(analyst)) is not None:
                starts[analyst] = t
        assignees = self._with_new_work_announced()
        assignees[list(starts.values())] = list(starts)
        names = self._instance.soft_rules.groups
        by_group = zip(self._futures.deadline_groups.tolist(), self._choices.offsets.tolist(), strict=True)
        return Decision(assignees, starts, {names[g]: offset for g, offset in by_group if offset and g < len(names)})

    def _as_it_stands(self) -> Played:
        if self._played is None:
            self._plays_left -= 1
            self._played = self._futures.play(self._choices)
        return self._played

    def _try(self, candidates: list[tuple[Choices, float]]) -> None:
        """Take the best of those that are surely better than what stands. Each comes with a price of its own."""
        if not candidates or self._plays_left < 2:
            return
        standing = self._as_it_stands().costs
        lowest = standing.mean()
        for choices, price in candidates[: self._plays_left]:
            self._plays_left -= 1
            played = self._futures.play(choices)
            costs = played.costs + price
            if costs.mean() < lowest and is_surely_better(costs, standing, self._tuning.evidence):
                lowest = costs.mean()
                self._choices = choices
                self._played = played

    def _other_orders(self) -> Iterator[Floats]:
        """A fund in doubt goes sooner; one that is likely lost, or large, goes later; one that was moved goes back."""
        futures = self._futures
        groups = futures.deadline_groups
        sizes = futures.work_left / max(futures.work_left.sum(), 1)
        tries = np.clip(_TASKS_FOR_ORDERS // len(self._instance.tasks), _FEWEST_ORDERS, _MOST_ORDERS)
        for _ in range(tries):
            late = (self._as_it_stands().deadline_ends > futures.scene.deadlines["due"]).mean(axis=0)
            offsets = self._choices.offsets
            later = late + sizes * min(late.sum(), 1)
            odds = np.stack([late * (4.3 - 4 * late), later, 0.3 * (offsets != 0)]) * (groups != NO_GROUP)
            if odds.sum() < _LEAST_DOUBT:
                return
            way, deadline = divmod(futures.random.choice(odds.size, p=odds.ravel() / odds.sum()), len(groups))
            step = futures.random.choice([1, 2]) * self._tuning.offset_step * self._instance.task_length
            offset = [offsets[deadline] - step, offsets[deadline] + 2 * step, 0.0][way]
            yield np.where(groups == groups[deadline], offset, offsets)

    def _start_for(self, analyst: int) -> int | None:
        ranks = self._ranks(analyst)
        best = np.argsort(ranks, kind="stable")[:_STARTS_TRIED]
        best = best[ranks[best] < ranks[best[0]] + UNFITTING / 2]
        if len(best) and self._instance.priorities[best[0]] == 1:
            best = best[self._instance.priorities[best] == 1]
        own = np.flatnonzero((self._choices.places["owner"] == analyst) & self._instance.admitted)
        tasks = [t for t in best.tolist() if self._instance.may_pass(t, own)]
        if not tasks:
            return None
        is_move = ~np.isin(self._choices.places["owner"][tasks], (NOBODY, analyst))
        is_announced = self._instance.incumbents[tasks] != NOBODY
        prices = (is_move & is_announced) * self._instance.tasks["inertia"][tasks] * self._instance.model.move_cost
        first = 0
        if self._plays_left >= 2 and not is_move.all():
            first = int(is_move.argmin())  # taking another's task must be shown to pay
        candidates = [
            (self._starting(analyst, t), price - prices[first]) for t, price in zip(tasks, prices, strict=True)
        ]
        self._choices, _ = candidates.pop(first)
        self._played = None
        self._try(candidates)
        return int(self._choices.heads[analyst])

    def _ranks(self, analyst: int) -> Floats:
        """Of each task, as the kernel would have them; infinite for one that they may not start now."""
        instance = self._instance
        model = instance.model
        rule = self._futures.rule
        tasks = instance.tasks
        places = self._choices.places
        is_own = places["owner"] == analyst
        may_take = is_own | (self._is_new & (places["owner"] == NOBODY))
        if rule.may_move:
            may_take |= instance.movable & (places["bond"] != FIRST)
        them = np.full(len(tasks), analyst, np.int32)
        may_take &= instance.admitted & (
            obstacles(tasks, them, model.pace, model.barred, instance.available) == NO_OBSTACLE
        )
        fits = tasks["work"] * model.pace[analyst, tasks["type"]] <= instance.available[analyst]

        jobs = self._futures.jobs[: len(tasks)]
        may_take &= jobs["waits"] == 0
        ranks = jobs["rank"] + np.append(self._choices.offsets, 0.0)[jobs["deadline"]]
        ranks += rule.misfit[analyst, jobs["type"]] + rule.ownership * instance.soft_costs(analyst)
        ranks += UNFITTING * ~fits - rule.lean * is_own - self._futures.pulls
        return np.where(may_take & (fits | is_own), ranks, np.inf)

    def _starting(self, analyst: int, t: int) -> Choices:
        places = self._choices.places.copy()
        heads = self._choices.heads.copy()
        behind = places["behind"]
        heads[heads == t] = behind[t]
        behind[behind == t] = behind[t]
        places[t] = analyst, FIRST, heads[analyst]
        heads[analyst] = t
        return Choices(places, heads, self._choices.offsets)

    def _with_new_work_announced(self) -> Ints:
        """It goes to whoever does it in most futures and has time for it, so that it seldom has to move."""
        instance = self._instance
        assignees = self._allocation.assignees.copy()
        new = np.flatnonzero(self._is_new & (self._choices.places["bond"] == ANNOUNCED))
        if not (self._may_play and len(new)):
            return assignees
        played = self._as_it_stands()
        tasks = instance.tasks
        pace = instance.model.pace
        holders = self._choices.places["owner"]
        held = np.flatnonzero((holders >= 0) & instance.admitted)
        seconds = tasks["work"][held] * pace[holders[held], tasks["type"][held]]
        spare = instance.available - np.bincount(holders[held], seconds, len(pace))
        usual_starts = np.sort(played.starts[:, new], axis=0)[self._futures.count // 2]
        for t in new[np.argsort(usual_starts, kind="stable")].tolist():
            counts = np.bincount(played.takers[:, t] + 1, minlength=len(pace) + 1)[1:]
            needed = tasks["work"][t] * pace[:, tasks["type"][t]]
            if (with_time := counts * (needed <= spare)).any():
                counts = with_time
            if counts.any():
                assignees[t] = counts.argmax()
            spare[assignees[t]] -= needed[assignees[t]]
        return assignees
