"""Open tasks as the arrays that the kernel reads."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scheduler.kernel.layout import BAR, BLOCKED, NOBODY, ON_HOLD, POOL, STRANGER, TASK, Array, Floats
from scheduler.model.backlog import Backlog
from scheduler.model.hard_rules import NO_HARD_RULES, HardRules
from scheduler.model.staff import Staff
from shared.task import NewTask

_SMALLEST_SIZE = 1e-9  # seconds; sizes are divided by
_MOST_CELLS = 1_000_000  # analysts × pools with someone barred; about 20 MB and 5 ms
_NO_BARS = np.zeros(0, BAR)


class KernelRow(NamedTuple):
    """The fields of layout.TASK that a task has by itself. The instance fills in the rest."""

    work: float
    variance: float
    size: float
    due: float
    inertia: float
    type: int
    pool: int
    priority: int
    incumbent: int
    pin: int
    in_hand: bool
    started: bool
    withdrawn: bool


_ROW_FIELDS = list(KernelRow._fields)


def task_row(
    staff: Staff,
    task: NewTask,
    *,
    complexity: float,
    share: float,
    due: float | None,
    incumbent: str | None,
    inertia: float,
    in_hand: bool = False,
    started: bool = False,
    withdrawn: bool = False,
) -> KernelRow:
    column = staff.column_of(task.type)
    task_type = staff.types[column]
    left = 1 - task.progress
    size = max(task_type.mean_seconds * complexity, _SMALLEST_SIZE)
    return KernelRow(
        work=left * size,
        variance=left * share * task_type.sd_seconds**2,
        size=size,
        due=math.inf if due is None else due,
        inertia=inertia,
        type=column,
        pool=column,
        priority=task.priority,
        incumbent=staff.index.get(incumbent or "", NOBODY),
        pin=staff.index.get(task.pinned_to, STRANGER) if task.pinned_to else NOBODY,
        in_hand=in_hand,
        started=started or in_hand or task.progress > 0,
        withdrawn=withdrawn,
    )


def records_of(rows: Sequence[KernelRow]) -> Array:
    records = np.zeros(len(rows), TASK)
    records["keeper"] = NOBODY
    if rows:
        records[_ROW_FIELDS] = rows
    return records


class Terms(NamedTuple):
    """What binds a task to people, to other tasks and to the clock. A team that uses none of it pays nothing."""

    hard_rules: HardRules = NO_HARD_RULES
    group: str | None = None
    owners: Sequence[str] = ()  # of its group
    ready_at: float = -math.inf  # when its hold ends
    waits_for: Sequence[str] = ()  # tasks that are not over, whether or not they have arrived
    checked: Sequence[str] = ()  # those of them that it checks
    is_held_up: bool = False  # by a stale check, until a person decides
    checks: str | None = None  # the task that it checks, even if that is over
    whole: str = ""  # of a check: its own id, or that of the check that it was split from
    next: int = 0
    avoided: Sequence[str] = ()  # analysts who had it and did not start, or who made an earlier draft of its work
    incident: str | None = None


class Bars(NamedTuple):
    barred: Array
    pools: Array


@dataclass
class TaskArrays:
    """Oldest first."""

    ids: Array
    records: Array
    scores: Floats
    ages: Floats  # seconds since each arrived, or NaN where that is not known
    terms: Mapping[int, Terms]
    bars: Bars
    now: float
    rows: Array | None = None  # where a live team keeps each
    backlog: Backlog | None = None


def bind(staff: Staff, records: Array, terms: Mapping[int, Terms], now: float) -> Bars:
    """Fill in whether each task is ready, and who may not take it."""
    if terms:
        bound = list(terms)
        ready = np.maximum(np.array([each.ready_at for each in terms.values()]) - now, 0)
        is_blocked = np.array([bool(each.waits_for) for each in terms.values()])
        is_held_up = np.array([each.is_held_up for each in terms.values()])
        records["ready"][bound] = np.where(is_held_up, np.inf, ready)
        records["not_ready"][bound] = np.where(ready > 0, ON_HOLD, BLOCKED * (is_blocked | is_held_up))
        records["next"][bound] = [each.next for each in terms.values()]
    return _bar(staff, records, terms, now)


def _bar(staff: Staff, records: Array, terms: Mapping[int, Terms], now: float) -> Bars:
    """Give each restricted task its slice of barred analysts, and its pool.

    If there is no room for every pool, screening overlooks the bars that shut out fewest people. They still hold.
    """
    alike: defaultdict[tuple[int, HardRules], list[int]] = defaultdict(list)
    for t, each in terms.items():
        if each.hard_rules != NO_HARD_RULES:
            alike[records["type"].item(t), each.hard_rules].append(t)
    kinds = [(staff.bar_cache.bars(hard_rules, now), column, tasks) for (column, hard_rules), tasks in alike.items()]
    kinds.sort(key=lambda kind: (-len(kind[0]), min(kind[2])))
    pools = [(column, 0, 0) for column in range(len(staff.types))]
    most_pools = _most_pools(staff)
    ends = 0
    for bars, column, tasks in kinds:
        begins = ends
        ends += len(bars)
        records["barred_from"][tasks] = begins
        records["barred_to"][tasks] = ends
        if len(bars) and len(pools) < most_pools:
            records["pool"][tasks] = len(pools)
            pools.append((column, begins, ends))
    barred = np.frombuffer(bytearray().join(bars.tobytes() for bars, _, _ in kinds), BAR) if ends else _NO_BARS
    return Bars(barred, np.array(pools, POOL))


def add_bars(staff: Staff, records: Array, bars: Bars, added: Mapping[int, Mapping[int, int]]) -> Bars:
    """`added` has obstacles by task and analyst. Someone who is barred already keeps the obstacle that they have."""
    alike = defaultdict(list)
    for t, obstacles in added.items():
        if obstacles:
            bounds = records["barred_from"].item(t), records["barred_to"].item(t)
            alike[records["type"].item(t), bounds, frozenset(obstacles.items())].append(t)
    if not alike:
        return bars
    barred: list[tuple[int, int]] = []
    pools = bars.pools.tolist()
    for (column, bounds, pairs), tasks in alike.items():
        begins = len(bars.barred) + len(barred)
        barred += sorted((dict(pairs) | dict(bars.barred[slice(*bounds)].tolist())).items())
        ends = len(bars.barred) + len(barred)
        records["barred_from"][tasks] = begins
        records["barred_to"][tasks] = ends
        if len(pools) < _most_pools(staff):
            records["pool"][tasks] = len(pools)
            pools.append((column, begins, ends))
    return Bars(np.concatenate([bars.barred, np.array(barred, BAR)]), np.array(pools, POOL))


def _most_pools(staff: Staff) -> int:
    return len(staff.types) + _MOST_CELLS // max(len(staff.ids), 1)
