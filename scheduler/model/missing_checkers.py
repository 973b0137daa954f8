"""Checks that nobody on the team will be allowed to do, on any day."""

import numpy as np

from scheduler.kernel.eligibility import MADE_IT, RULED_OUT, UNQUALIFIED
from scheduler.kernel.layout import NOBODY, Array
from scheduler.model.allocation import Allocation
from scheduler.model.obstacles import only_takers
from scheduler.model.rivals import Checks
from scheduler.model.seating import Seating

# Someone who declined a check is still allowed to do it. Rivals are counted here afresh, with everyone's days.
_LASTING = (MADE_IT, RULED_OUT, UNQUALIFIED)


def without_a_checker(allocation: Allocation) -> Array:
    instance = allocation.instance
    if not instance.checks or not instance.staff.ids:
        return np.zeros(0, int)
    return np.array(sorted(_Checkers(allocation).missing()), int)


class _Checkers:
    def __init__(self, allocation: Allocation) -> None:
        self._instance = instance = allocation.instance
        self._assignees = allocation.assignees
        self._checked: dict[int, list[int]] = {}  # the open work that each waits to check
        self._turns: dict[int, int] = {}  # a check's turn comes after that of any check that it checks
        for turn, (check, work, _) in enumerate(instance.links.pairs[instance.links.pairs["checks"]].tolist()):
            self._checked.setdefault(check, []).append(work)
            self._turns.setdefault(check, turn)
        self._sure_to_do = self._find_who_is_sure_to_do()
        self._makers_to_be: dict[int, set[int]] = {}
        self._permitted_by_kind: dict[tuple[int, int, int], set[int]] = {}
        tasks = instance.tasks
        skilled = (instance.model.pace > 0).sum(axis=0)
        self._fewest_permitted = skilled[tasks["type"]] - (tasks["barred_to"] - tasks["barred_from"])

    def missing(self) -> list[int]:
        missing = []
        for checks in sorted(self._instance.checks.values(), key=self._turn_of):
            for t in checks:
                self._makers_to_be[t] = self._makers_of(t)
            # With people to spare for each, there is no need to work out who they are.
            if any(self._fewest_permitted[t] - len(self._makers_to_be[t]) <= len(checks) for t in checks):
                missing += self._unseated(checks)
        return missing

    def _find_who_is_sure_to_do(self) -> dict[int, int]:
        """By check, or work to be checked: it is pinned to them, they began it, or nobody else who is in can."""
        instance = self._instance
        model = instance.model
        concerned = np.array(list(set().union(*instance.checks.values(), *self._checked.values())))
        tasks = instance.tasks.take(concerned)
        assignees = self._assignees[concerned]
        today = only_takers(tasks, model.pace, model.barred, instance.available)
        sure = np.where(tasks["started"] | (today == assignees), assignees, NOBODY)
        sure = np.where(tasks["pin"] != NOBODY, tasks["pin"], sure)
        return dict(zip(concerned[sure >= 0].tolist(), sure[sure >= 0].tolist(), strict=True))

    def _turn_of(self, checks: Checks) -> int:
        return min(self._turns.get(t, -1) for t in checks)

    def _makers_of(self, t: int) -> set[int]:
        """Who is sure to work on what it checks, or on what that checks in turn."""
        makers = set()
        for work in self._checked.get(t, ()):
            makers |= self._makers_to_be.get(work, set())
            makers |= self._sure_maker(work)
        return makers

    def _sure_maker(self, work: int) -> set[int]:
        """One analyst, or none if it is still open who will do it."""
        if work in self._sure_to_do:
            return {self._sure_to_do[work]}
        ruled_out = self._makers_to_be.get(work, set())
        if self._fewest_permitted[work] - len(ruled_out) > 1:
            return set()
        allowed = self._permitted(work) - ruled_out
        if len(allowed) > 1:
            return set()
        return allowed

    def _unseated(self, checks: Checks) -> list[int]:
        instance = self._instance
        known = [t for t in checks if instance.tasks["type"][t] < len(instance.staff.type_names)]
        # What is in a queue keeps its person, so the one that is named is the one that is left out.
        known.sort(key=lambda t: (self._assignees[t] < 0, not instance.admitted[t], t))
        allowed = {t: self._permitted(t) - self._makers_to_be[t] for t in known}
        seating = Seating(checks, lambda t: sorted(allowed[t]))
        for t in known:
            if self._sure_to_do.get(t) in allowed[t]:
                seating.claim(t, self._sure_to_do[t], is_firm=True)
        return [t for t in known if t not in seating.seats and not seating.find(t)]

    def _permitted(self, t: int) -> set[int]:
        instance = self._instance
        task = instance.tasks[t]
        kind = (task["type"], task["barred_from"], task["barred_to"])
        if kind not in self._permitted_by_kind:
            skilled = np.flatnonzero(instance.model.pace[:, task["type"]] > 0).tolist()
            barred = (analyst for analyst, obstacle in instance.bars_of(t).tolist() if obstacle in _LASTING)
            self._permitted_by_kind[kind] = set(skilled).difference(barred)
        return self._permitted_by_kind[kind]
