"""The numbers that are chosen rather than derived.

They lie about halfway, by ratio, between where `benchmarks/tuning.py` began and where ten rounds took it: on other days
than it played, that fell short of the aims by a little less than either end. The look-ahead's ranks were
fitted by CMA-ES to the rule played alone, on daily fund days at loads 0.9 and 1. Its costs are the best of a few tries.

None is a length of time: each is in the team's own shifts or task lengths.
"""

from typing import NamedTuple


class Tuning(NamedTuple):
    urgent_wait: float = 7.7  # the cost of a priority-1 task's waiting for a whole shift
    lesser_wait: float = 0.21  # the share of that for priority 2, and the share of that again for the rest
    # A task left unfinished counts as waiting this many shifts more, and costs this much for each shift of its work.
    unfinished_wait: float = 0.54
    unfinished_work: float = 1.1
    idle: float = 0.7  # the cost of someone at work with an empty queue
    ordinary_inertia: float = 4.2  # how many times harder it is to move a task below priority 1
    padding: float = 0.048  # the share of a person's remaining time that is assumed to fill with the usual work
    doubt: float = 0.073  # the spread that unforeseen events add to a finishing time, as a share of it
    # A task is queued as if it had arrived this many of its own lengths later, so that shorter ones pass it.
    lag: float = 3.7
    crowding: float = 3.0  # the weight of the wait that queued work adds to work still to come, over priority 2's

    # The look-ahead's. Ranks are in task lengths, and costs in the units of the search's objective.
    ahead_speed: float = 21.0  # off the rank, for being e times as fast at a type as the team
    ahead_liking: float = 4.5  # for liking it wholly, where the team does not at all
    ahead_ownership: float = 1.0  # on the rank, for each unit of the costs of ownership and reluctance
    lean: float = 1.7  # off the rank, for its being in their queue
    scarcity: float = 0.5  # off the rank of a task that next to nobody may do
    between_steps: float = 0.6  # the share of the work that must follow a task which is allowed again for waits
    surprise: float = 1.0  # allowed for what may turn up in a task that nobody has opened, such as a hold
    fund_size: float = 0.15  # on the rank, as a share of the work left in its fund, so that funds get finished
    pull: float = 8.0  # off the rank at its latest start
    brink: float = 1.2  # either side of which that is halved
    too_much: float = 1.1  # the work left in a fund, for each person in, at which there is no pull
    whim: float = 2.4  # the gap in rank over which a person takes a type e times as often
    shortness: float = 0.5  # on the rank of a task with no due time, as a share of its work
    priority_gap: float = 0.5  # between dated tasks' priorities below the first
    offset_step: float = 3.0  # by which a fund is put sooner
    smoothing: float = 0.5  # either side of a deadline, over which it turns from met to missed
    late_length: float = 0.35  # what being a task's length late adds, as a share of a miss
    busy: float = 6.0  # the cost of a task's length of anyone's time
    ahead_well_being: float = 1.0  # the weight of well-being, over what the search gives it
    evidence: float = 1.0  # the standard errors by which a choice must beat the rule's
    search_evidence: float = 3.0  # and by which a search's moves must


TUNED = Tuning()
