"""Who had better have a task, and who had better not. Unlike a bar, a soft rule is only a cost."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from scheduler.kernel.layout import NO_GROUP, NOBODY, SOFT_RULE, Array, Floats
from scheduler.kernel.soft_rule_costs import ALREADY_ON_IT, NEW_TO_IT
from scheduler.model.obstacles import only_takers
from scheduler.model.staff import Staff
from scheduler.model.task_arrays import TaskArrays

# As much as a missed due time costs by default: it outweighs liking, balance and a move together.
RELUCTANCE = 10.0


class SoftRules(NamedTuple):
    records: Array
    groups: list[str]  # by number; NO_GROUP's name is empty
    only_checkers: Mapping[str, set[int]]  # by the task that they will be needed to check

    @property
    def cost_anything(self) -> bool:
        return len(self.records) > 0 or len(self.groups) > 1


_NONE = SoftRules(np.zeros(0, SOFT_RULE), [""], {})


def soft_rules_of(staff: Staff, available: Floats, tasks: TaskArrays, links: Array) -> SoftRules:
    """Fill in each task's group and its slice of soft rules."""
    if not tasks.terms:
        return _NONE
    records = tasks.records
    only_checkers = _only_checkers(staff, available, tasks, links)
    alike: defaultdict[tuple[str, frozenset[int]], list[int]] = defaultdict(list)
    owners: dict[str, Sequence[str]] = {}
    for t in sorted(tasks.terms.keys() | only_checkers.keys()):
        avoided = only_checkers.get(t, set())
        group = ""
        if terms := tasks.terms.get(t):
            group = terms.group or ""
            owners[group] = terms.owners
            avoided = avoided.union(_rows(staff, terms.avoided)) if terms.avoided else avoided
        if group or avoided:
            alike[group, frozenset(avoided)].append(t)

    numbers = {"": NO_GROUP}
    for (group, _), members in alike.items():
        records["group"][members] = numbers.setdefault(group, len(numbers))
    begun = _begun_by(records)
    rows: list[tuple[int, float, float]] = []
    for (group, shunned), members in alike.items():
        distances = dict.fromkeys([*staff.been_on.get(group, ()), *begun.get(numbers[group], ())], ALREADY_ON_IT)
        for rank, owner in enumerate(_rows(staff, dict.fromkeys(owners.get(group, ())))):
            distances[owner] = ALREADY_ON_IT * rank / (rank + 1)
        records["soft_from"][members] = len(rows)
        rows += [(a, distances.get(a, NEW_TO_IT), RELUCTANCE * (a in shunned)) for a in sorted({*distances, *shunned})]
        records["soft_to"][members] = len(rows)
    return SoftRules(
        np.array(rows, SOFT_RULE), list(numbers), {tasks.ids[t]: each for t, each in only_checkers.items()}
    )


def _rows(staff: Staff, analysts: Iterable[str]) -> list[int]:
    return [staff.index[analyst] for analyst in analysts if analyst in staff.index]


def _begun_by(records: Array) -> dict[int, list[int]]:
    """Who has started some of each group's open work."""
    begun = records[records["started"] & (records["incumbent"] >= 0) & (records["group"] != NO_GROUP)]
    analysts = defaultdict(list)
    for group, analyst in zip(begun["group"].tolist(), begun["incumbent"].tolist(), strict=True):
        analysts[group].append(analyst)
    return analysts


def _only_checkers(staff: Staff, available: Floats, tasks: TaskArrays, links: Array) -> dict[int, set[int]]:
    """For each task, whoever alone could check it: of those who are in, or failing any, of the whole team."""
    links = links[links["checks"]]
    if not len(links):
        return {}
    checks = tasks.records.take(links["dependent"])
    found = only_takers(checks, staff.pace, tasks.bars.barred, available)
    on_any_day = only_takers(checks, staff.pace, tasks.bars.barred, np.ones(len(available)))
    found = np.where(checks["pin"] >= 0, checks["pin"], np.where(found == NOBODY, on_any_day, found))
    checkers = defaultdict(set)
    for maker, analyst in zip(links["prerequisite"][found >= 0].tolist(), found[found >= 0].tolist(), strict=True):
        checkers[maker].add(analyst)
    return checkers
