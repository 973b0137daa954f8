"""Each open task's chance of being finished this shift, and on time."""

from typing import NamedTuple

import numpy as np

from scheduler.kernel.layout import Flags, Floats
from scheduler.model.allocation import Allocation


class Prospects(NamedTuple):
    finished: Floats  # by task
    on_time: Floats  # by task; it means nothing for one with no due time
    all_urgent_finished: float
    arriving_seconds: float = 0.0  # of work still to come
    days: int = 0  # that the arrivals were learned from


def completion(allocation: Allocation, chosen: Flags | bool = True) -> Floats:
    """Each analyst's chance of finishing all of the chosen tasks in their queue."""
    chances = np.ones(len(allocation.instance.available))
    counted = (allocation.assignees >= 0) & chosen
    np.minimum.at(chances, allocation.assignees[counted], allocation.outlook["probability"][counted])
    return chances


def if_nothing_arrives(allocation: Allocation) -> Prospects:
    urgent = allocation.instance.priorities == 1
    all_assigned = (allocation.assignees[urgent] >= 0).all()
    all_urgent = float(completion(allocation, urgent).prod()) if all_assigned else 0.0
    return Prospects(allocation.outlook["probability"], allocation.outlook["on_time"], all_urgent)
