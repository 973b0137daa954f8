"""What has arrived in the last days, by quarter of an hour. The forecast expects more of the same."""

from dataclasses import dataclass

from scheduler.team.state.records import Task
from scheduler.team.state.table import Table
from shared.units import DAY, MINUTE

QUARTER = 15 * MINUTE
DAYS_KEPT = 14


@dataclass(slots=True)
class Arrivals:
    """Of one type and priority, in one quarter."""

    count: int = 0
    complexity: float = 0.0  # their total
    seconds: float = 0.0  # the total of how far into the quarter each came


Quarter = dict[str, Arrivals]  # by PRIORITY:TYPE


def note_arrival(quarters: Table[Quarter], task: Task, now: float) -> None:
    oldest = now - (DAYS_KEPT + 1) * DAY
    if task.arrived < oldest:
        return
    number, seconds = divmod(task.arrived, QUARTER)
    id_ = str(int(number))
    if id_ not in quarters:
        for other in [other for other in quarters if not oldest - QUARTER <= int(other) * QUARTER <= now]:
            quarters.drop(other)
        quarters.put(id_, {})
    alike = quarters[id_].setdefault(f"{task.priority}:{task.type}", Arrivals())
    alike.count += 1
    alike.complexity += task.complexity * (1 - task.progress)
    alike.seconds += seconds
    quarters.touch(id_)
