"""What has arrived in the last days, by quarter of an hour. The forecast expects more of the same."""

from dataclasses import dataclass, field

from scheduler.team.state.table import Table
from scheduler.team.state.task_state import TaskState
from shared.personal import Key
from shared.units import DAY, MINUTE

QUARTER = 15 * MINUTE
DAYS_KEPT = 14


@dataclass(slots=True)
class Arrivals:
    """Of one type and priority, in one quarter."""

    count: int = 0
    complexity: float = 0.0  # their total
    seconds: float = 0.0  # the total of how far into the quarter each came
    held: int = 0  # how many were put on hold later
    groups: dict[Key[str], int] = field(default_factory=dict)  # how many were each one's


Quarter = dict[Key[str], Arrivals]  # by PRIORITY:TYPE


def note_arrival(quarters: Table[Quarter], task: TaskState, now: float) -> None:
    oldest = now - (DAYS_KEPT + 1) * DAY
    if task.arrived < oldest:
        return
    number, seconds = divmod(task.arrived, QUARTER)
    id_ = str(int(number))
    quarter = quarters.get(id_)
    if quarter is None:
        for other in [other for other in quarters if not oldest - QUARTER <= int(other) * QUARTER <= now]:
            quarters.drop(other)
        quarter = {}
        quarters.put(id_, quarter)
    kind = _kind_of(task)
    alike = quarter.get(kind) or quarter.setdefault(kind, Arrivals())
    alike.count += 1
    alike.complexity += task.complexity * (1 - task.progress)
    alike.seconds += seconds
    if task.group is not None:
        alike.groups[task.group] = alike.groups.get(task.group, 0) + 1
    quarters.touch(id_)


def forget_arrival(quarters: Table[Quarter], task: TaskState) -> None:
    """For one that was undone."""
    number, seconds = divmod(task.arrived, QUARTER)
    id_ = str(int(number))
    alike = quarters.get(id_, {}).get(_kind_of(task))
    if alike is None:
        return
    alike.count -= 1
    alike.complexity -= task.complexity * (1 - task.progress)
    alike.seconds -= seconds
    if task.group in alike.groups:
        alike.groups[task.group] -= 1
        alike.groups = {group: count for group, count in alike.groups.items() if count}
    if not alike.count:
        del quarters[id_][_kind_of(task)]
    quarters.put_or_drop(id_, quarters[id_] or None)


def note_hold(quarters: Table[Quarter], task: TaskState, count: int = 1) -> None:
    id_ = str(int(task.arrived // QUARTER))
    if alike := quarters.get(id_, {}).get(_kind_of(task)):
        alike.held = max(alike.held + count, 0)
        quarters.touch(id_)


def _kind_of(task: TaskState) -> str:
    return f"{task.priority}:{task.type}"
