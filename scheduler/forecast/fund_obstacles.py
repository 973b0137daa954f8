"""What stands in a fund's way. These are facts, and promise nothing: advice is in `previews/advice.py`."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.kernel import layout
from scheduler.kernel.layout import Array
from scheduler.model.obstacles import takers
from scheduler.team.chances.fund_chances import FundChance
from shared.errors import some_of

_MOST_LOOKED_AT = 20  # of a fund's blocked tasks
_NOBODY_IN = "Nobody who is in may do {}."
_DEFERRALS = {
    layout.ON_HOLD: "On hold: {}.",
    layout.NOT_PERMITTED: "Nobody with the skill is permitted to do {}.",
    layout.DECLINED: "Everyone able has declined {}.",
    layout.NO_SKILL: "Nobody has the skill for {}.",
    layout.UNKNOWN_TYPE: "The type of {} is not set up.",
    layout.PINNED_ANALYST_ABSENT: "Pinned to someone who is out: {}.",
    layout.NO_ONE_AVAILABLE: _NOBODY_IN,
    layout.TOO_LONG: "Nobody has time for the whole of {}.",
    layout.OVERLOAD: "No queue has room for {}.",
    layout.ADMITTED: "Not given out until a manager approves: {}.",
}


class FundObstacles:
    def __init__(self, forecast: ShiftForecast) -> None:
        self._team = forecast.team
        self._playings = forecast.playings
        self._assignees = forecast.allocation.assignees
        self._instance = forecast.allocation.instance

    def tasks_needed(self, fund: FundChance) -> Array:
        """Its own, and all that those wait for."""
        tasks = fund.tasks.tolist()
        seen = set(tasks)
        for t in tasks:
            further = set(self._prerequisites.get(t, ())) - seen
            seen |= further
            tasks.extend(further)
        return np.array(sorted(seen), int)

    def in_words(self, fund: FundChance) -> list[str]:
        team = self._team
        instance = self._instance
        needed = self.tasks_needed(fund)
        if not len(needed):
            return ["Its work is still to arrive."]
        ids = instance.task_ids[needed]
        sentences = []
        for reason, sentence in _DEFERRALS.items():
            if len(stuck := ids[(self._assignees[needed] < 0) & (instance.reasons[needed] == reason)]):
                sentences.append(sentence.format(some_of(stuck)))
        if unknown := {prerequisite for id_ in ids for prerequisite in instance.links.unknown.get(id_, ())}:
            sentences.append(f"It waits for tasks that have not been sent: {some_of(sorted(unknown))}.")
        waited_for = {id_ for each in ids for id_ in (each, *team.tasks[each].waits_for)}
        if stale := sorted(waited_for & team.stale_checks.keys()):
            sentences.append(f"Reopen or cancel these checks, whose work has changed: {some_of(stale)}.")
        blocked = needed[instance.reasons[needed] == layout.BLOCKED]
        _, one_of_each = np.unique(instance.tasks["pool"][blocked], return_index=True)
        if untakeable := [t for t in blocked[one_of_each] if not takers(instance.model, [t]).any()]:
            sentences.append(_NOBODY_IN.format(some_of(instance.task_ids[untakeable])))
        elif too_late := [t for t in blocked[:_MOST_LOOKED_AT].tolist() if self._is_ready_too_late(t)]:
            sentences.append(f"Everyone who may do {some_of(instance.task_ids[too_late])} leaves before it is ready.")
        return sentences

    def _is_ready_too_late(self, t: int) -> bool:
        """In most futures, what it waits for is done only after they have gone."""
        ready = self._playings.ends[:, self._prerequisites.get(t, [])].max(axis=1, initial=0)
        last_leaves = self._instance.shifts.ends()[self._instance.able(t)].max(initial=0)
        return bool(((last_leaves <= ready) & (ready < np.inf)).mean() > 0.5)

    @cached_property
    def _prerequisites(self) -> dict[int, list[int]]:
        """By dependent."""
        prerequisites = defaultdict(list)
        for dependent, prerequisite, _ in self._instance.links.pairs.tolist():
            prerequisites[dependent].append(prerequisite)
        return prerequisites
