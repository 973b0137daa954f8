"""Each open task's chance of being finished this shift, and on time."""

from typing import NamedTuple

from scheduler.kernel.layout import Flags, Floats


class Prospects(NamedTuple):
    is_finished: Flags  # [future, task]
    finished: Floats  # by task
    on_time: Floats  # by task; it means nothing for one with no due time
    arriving_seconds: float  # of work still to come
    days: int  # that the arrivals were learned from

    def all_finished(self, tasks: Flags | list[int]) -> float:
        """The chance that every one of them is, by whoever does it in the end."""
        return float(self.is_finished[:, tasks].all(axis=1).mean())
