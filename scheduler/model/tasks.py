"""Open tasks as the arrays that the kernel reads."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scheduler.kernel.layout import NOBODY, POOL, STRANGER, Floats, Ints, Records
from scheduler.model.staff import Staff
from shared.task import NewTask

_SMALLEST_SIZE = 1e-9  # seconds; sizes are divided by
_MOST_CELLS = 1_000_000  # analysts × pools with someone barred; about 20 MB and 5 ms


class TaskRow(NamedTuple):
    """A row of layout.TASK, which says what each field means. The instance fills in those with defaults."""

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
    may_pass: bool = False
    pressing: bool = False
    locked: bool = False
    level: int = 0
    barred_from: int = 0
    barred_to: int = 0
    band: int = 0
    weight: float = 0.0
    stake: float = 0.0


def task_row(
    staff: Staff,
    task: NewTask,
    *,
    complexity: float,
    due: float | None,
    incumbent: str | None,
    inertia: float,
    in_hand: bool = False,
    started: bool = False,
    withdrawn: bool = False,
) -> TaskRow:
    column = staff.column_of(task.type)
    task_type = staff.types[column]
    left = 1 - task.progress
    size = max(task_type.mean_seconds * complexity, _SMALLEST_SIZE)
    return TaskRow(
        work=left * size,
        variance=left * task_type.sd_seconds**2,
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


class Bars(NamedTuple):
    barred: Ints
    pools: Records


@dataclass
class Tasks:
    """Oldest first."""

    ids: Records
    records: Records
    scores: Floats
    bars: Bars
    ages: Floats  # seconds since each arrived, or NaN where that is not known


def bar(staff: Staff, records: Records, excluded: Mapping[int, Collection[str]]) -> Bars:
    """Give each of these tasks its slice of barred analysts, and its pool.

    If there is no room for every pool, screening overlooks the bars that shut out fewest people. They still hold.
    """
    alike: defaultdict[tuple[int, frozenset[int]], list[int]] = defaultdict(list)
    for t, analysts in sorted(excluded.items()):
        rows = frozenset(staff.index[analyst] for analyst in analysts if analyst in staff.index)
        if rows:
            alike[records["type"].item(t), rows].append(t)
    barred: list[int] = []
    pools = [(column, 0, 0) for column in range(len(staff.types))]
    most_pools = len(pools) + _MOST_CELLS // max(len(staff.ids), 1)
    for (column, rows), tasks in sorted(alike.items(), key=lambda item: -len(item[0][1])):
        begins = len(barred)
        barred += rows
        records["barred_from"][tasks] = begins
        records["barred_to"][tasks] = len(barred)
        if len(pools) < most_pools:
            records["pool"][tasks] = len(pools)
            pools.append((column, begins, len(barred)))
    return Bars(np.array(barred, np.int32), np.array(pools, POOL))
