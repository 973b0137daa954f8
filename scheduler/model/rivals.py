"""Rivals: checks of one task, of which nobody may have two. Parts of one split check are not rivals.

Bars keep each from whoever has a rival, or must be left for one. Rivals can still be placed on the same third person
at once, and `repair.keep_rivals_apart` parts them. Their seats are one way that always works.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from scheduler.kernel.eligibility import HAS_RIVAL, NEEDED_FOR_RIVAL, NO_OBSTACLE, NO_TIME
from scheduler.kernel.layout import NOBODY, Array, Floats, Ints
from scheduler.model.obstacles import obstacles
from scheduler.model.seating import Seating
from scheduler.model.task_arrays import Terms

Checks = dict[int, str]
"""The checks of one task, each with the id of the whole check that it is, or is a part of."""

_ROUNDING = 1e-9  # more than screening allows, so that whoever has the time by its count is a candidate


def checks_by_task(terms: Mapping[int, Terms]) -> dict[str, Checks]:
    found: defaultdict[str, Checks] = defaultdict(dict)
    for t, each in terms.items():
        if each.checks:
            found[each.checks][t] = each.whole
    return found


class Rivals:
    def __init__(
        self,
        checks: Mapping[str, Checks],
        records: Array,
        pace: Floats,
        barred: Array,
        available: Floats,
        expiring: dict[int, set[int]],
    ) -> None:
        """A check is taken out of `expiring` if all who could finish it in time are needed for its rivals."""
        self.sets = [each for each in checks.values() if len(each) > 1 and len(set(each.values())) > 1]
        self.seats: dict[int, int] = {}  # every rival that is admitted has one
        self.bars: dict[int, dict[int, int]] = {}  # by task, each barred analyst's obstacle
        self._set_of = {t: rivals for rivals in self.sets for t in rivals}
        self._records = records
        self._pace = pace
        self._barred = barred
        self._available = available
        self._expiring = expiring
        if self.sets:
            self._claimants = self._find_claimants()
            is_ready = (records["not_ready"] == 0).tolist()
            for rivals in self.sets:
                if ready := [t for t in rivals if is_ready[t]]:
                    self._seat(rivals, ready)

    def analysts_with_a_rival(self, t: int, assignees: Ints) -> set[int]:
        rivals = self._set_of.get(t, {})
        return {assignees.item(other) for other, whole in rivals.items() if whole != rivals[t]} - {NOBODY}

    def clashing(self, assignees: Ints) -> Iterator[Checks]:
        """The sets in which someone has two."""
        for rivals in self.sets:
            given = {(assignees.item(t), whole) for t, whole in rivals.items() if assignees.item(t) >= 0}
            if len(given) > len(dict(given)):
                yield rivals

    def _find_claimants(self) -> dict[int, int]:
        """Whom each is pinned to, or else who has it, if they may. A pin counts even while it has to wait."""
        tasks = np.array(list(self._set_of))
        records = self._records.take(tasks)
        is_pinned = records["pin"] != NOBODY
        analysts = np.where(is_pinned, records["pin"], records["incumbent"])
        named = (analysts >= 0) & (is_pinned | (records["not_ready"] == 0))
        found = obstacles(records[named], analysts[named], self._pace, self._barred, self._available)
        may = (found == NO_OBSTACLE) | (is_pinned[named] & (found == NO_TIME))
        return dict(zip(tasks[named][may].tolist(), analysts[named][may].tolist(), strict=True))

    def _seat(self, rivals: Checks, ready: list[int]) -> None:
        seating = Seating(rivals, self._candidates)
        for t in sorted(rivals.keys() & self._claimants.keys(), key=self._strength_of_claim):
            if self._claimants[t] not in self._expiring.get(t, ()):
                seating.claim(t, self._claimants[t], self._is_locked(t))
        unseated = []
        for t in ready:
            if t not in seating.seats and self._records["pin"][t] == NOBODY and not self._find_seat(seating, t):
                unseated.append(t)
        self.seats |= seating.seats
        self._bar(ready, seating)
        for t in unseated:
            self.bars[t] = dict.fromkeys(self._candidates(t), NEEDED_FOR_RIVAL) | self.bars[t]

    def _find_seat(self, seating: Seating, t: int) -> bool:
        if seating.find(t):
            return True
        if not self._expiring.pop(t, None):
            return False
        if t in self._claimants and seating.claim(t, self._claimants[t], is_firm=False):
            return True
        return seating.find(t)

    def _bar(self, ready: list[int], seating: Seating) -> None:
        kept = {seat: HAS_RIVAL for t, seat in seating.seats.items() if seat == self._claimants.get(t)}
        for t, seat in seating.seats.items():
            if seat in kept:
                continue
            others = (analyst for analyst in self._candidates(t) if analyst != seat)
            if all(analyst in kept and not seating.is_open(t, analyst) for analyst in others):
                kept[seat] = NEEDED_FOR_RIVAL
        for t in ready:
            self.bars[t] = {analyst: why for analyst, why in kept.items() if not seating.is_open(t, analyst)}
            if t in self._claimants and not seating.is_open(t, self._claimants[t]):
                self.bars[t].setdefault(self._claimants[t], NEEDED_FOR_RIVAL)

    def _is_locked(self, t: int) -> bool:
        return bool(self._records["pin"][t] != NOBODY or self._records["started"][t])

    def _strength_of_claim(self, t: int) -> tuple[bool, bool, bool, bool, int]:
        """Strongest first: started, then pinned, and of two pins the one that is in their queue already."""
        task = self._records[t]
        has_it = task["incumbent"] == self._claimants[t]
        return not (task["started"] and has_it), task["pin"] == NOBODY, task["not_ready"] > 0, not has_it, t

    def _candidates(self, t: int) -> list[int]:
        """Those who may take it, and have the time."""
        task = self._records[t]
        pace = self._pace[:, task["type"]]
        is_able = (pace > 0) & (self._available > 0)
        if not task["started"]:
            is_able &= task["work"] * pace <= self._available * (1 + _ROUNDING)
        is_able[self._barred["analyst"][task["barred_from"] : task["barred_to"]]] = False
        is_able[list(self._expiring.get(t, ()))] = False
        return np.flatnonzero(is_able).tolist()
