"""The numbers that are chosen rather than derived.

They lie halfway, by ratio, between where `benchmarks/tuning.py` began and where ten rounds took it. On other days than
it played, that point fell short of the aims by a little less than either end.

None is a length of time: each is in the team's own shifts or task lengths.
"""

from typing import NamedTuple


class Tuning(NamedTuple):
    # The cost of waiting for a whole shift.
    wait_of_priority_1: float = 7.7
    wait_of_priority_2: float = 1.7
    wait_of_the_rest: float = 0.3
    # A task left unfinished counts as waiting this many shifts more, and costs this much for each shift of its work.
    unfinished_wait: float = 0.54
    unfinished_work: float = 1.1
    idle: float = 0.7  # the cost of someone at work with an empty queue
    ordinary_inertia: float = 4.2  # how many times harder it is to move a task below priority 1
    move_growth: float = 1.0  # how many more times a move costs for each task length until the task would start
    padding: float = 0.048  # the share of a person's remaining time that is assumed to fill with the usual work
    doubt: float = 0.073  # the spread that unforeseen events add to a finishing time, as a share of it
    # A task is queued as if it had arrived this many of its own lengths later, so that shorter ones pass it.
    urgent_lag: float = 5.0
    ordinary_lag: float = 2.7
    # For a task of a fund or a chain: the chance of a miss that waiting one task length adds when it has no slack,
    # and the slack, in task lengths, over which that falls by a factor of e.
    haste: float = 0.5
    setback: float = 6.0


TUNED = Tuning()
