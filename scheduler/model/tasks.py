"""Open tasks as the arrays that the kernel reads."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scheduler.kernel.layout import NOBODY, STRANGER, Floats, Ints, Records
from scheduler.model.staff import Staff
from shared.task import NewTask

_SMALLEST_SIZE = 1e-9  # seconds; sizes are divided by


class TaskRow(NamedTuple):
    """A row of layout.TASK, which says what each field means. The instance fills in those with defaults."""

    work: float
    variance: float
    size: float
    due: float
    inertia: float
    type: int
    priority: int
    incumbent: int
    pin: int
    in_hand: bool
    started: bool
    urgent: bool
    locked: bool = False
    level: int = 0
    barred_from: int = 0
    barred_to: int = 0
    sequence: float = math.inf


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
        priority=task.priority,
        incumbent=staff.index.get(incumbent or "", NOBODY),
        pin=staff.index.get(task.pinned_to, STRANGER) if task.pinned_to else NOBODY,
        in_hand=in_hand,
        started=started or in_hand or task.progress > 0,
        urgent=task.priority == 1,
    )


@dataclass
class Tasks:
    """Oldest first."""

    ids: Records
    records: Records
    scores: Floats
    barred: Ints


def bar(staff: Staff, records: Records, excluded: Mapping[int, Collection[str]]) -> Ints:
    """Give each of these tasks its slice of the array of barred analysts that is returned."""
    barred: list[int] = []
    for t, analysts in excluded.items():
        records["barred_from"][t] = len(barred)
        barred += [staff.index[analyst] for analyst in analysts if analyst in staff.index]
        records["barred_to"][t] = len(barred)
    return np.array(barred, np.int32)
