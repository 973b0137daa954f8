"""The arrays that the kernel works on. Nothing is tasks × analysts: it all factors through the type."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Flags = NDArray[np.bool_]
Array = NDArray[Any]

NOBODY = -1
STRANGER = -2  # named by a pin, but not on the team

# Screening's verdict on a task: admitted, or the reason for deferring it.
ADMITTED, OVERLOAD, TOO_LONG, NO_SKILL, NO_ONE_AVAILABLE, PINNED_ANALYST_ABSENT, UNKNOWN_TYPE = range(7)
ON_HOLD, BLOCKED, NOT_PERMITTED, DECLINED = range(7, 11)

NO_GROUP = 0

# What every trial of the search reads comes first, to share a cache line.
TASK = np.dtype(
    [
        ("work", "f8"),  # mean seconds left at efficiency 1
        ("variance", "f8"),
        ("size", "f8"),  # mean seconds from start to finish at efficiency 1
        ("inertia", "f8"),  # how many times the move cost it takes to move
        ("type", "i4"),  # column of Model.pace; the last one stands for unknown types
        ("incumbent", "i4"),  # who has it in the published plan
        ("level", "i4"),  # rank of the priority among those in use
        ("band", "i4"),  # which of the BANDS of weight it is in
        ("barred_from", "i4"),  # its slice of Model.barred
        ("barred_to", "i4"),
        ("locked", "?"),  # it must stay with its incumbent
        ("pressing", "?"),  # it has a due time that no later shift can meet
        ("due", "f8"),  # seconds from now
        ("ready", "f8"),  # seconds until a hold ends; infinite if that, or a task that it waits for, is not known
        ("pool", "i4"),  # row of Model.pools
        ("priority", "i4"),
        ("pin", "i4"),
        ("next", "i8"),  # above 0 if a manager put it first; the highest leads
        ("keeper", "i4"),  # whom it goes back to once it is ready
        ("not_ready", "i1"),  # ON_HOLD or BLOCKED, or else 0
        ("in_hand", "?"),
        ("silent", "?"),  # in hand, and not reported on for far longer than it should take
        ("started", "?"),
        ("withdrawn", "?"),  # given out before, and now deferred for want of room
        ("may_pass", "?"),  # started, but its holder is away until too late, so it may be handed on
        ("group", "i4"),
        ("soft_from", "i4"),  # its slice of Model.soft_rules
        ("soft_to", "i4"),
        ("weight", "f8"),  # the cost of each second until it is finished
        ("stake", "f8"),  # the cost of its not being finished this shift
    ],
    align=True,
)
# Tasks that the same people can take at the same pace. The first pools are the types, with nobody barred.
POOL = np.dtype([("type", "i4"), ("barred_from", "i4"), ("barred_to", "i4")])
# Someone who may not take a task, and why. Like soft rules, they are kept in slices that are sorted by analyst.
BAR = np.dtype([("analyst", "i4"), ("obstacle", "i4")])
SOFT_RULE = np.dtype(
    [
        ("analyst", "i4"),
        ("distance", "f8"),  # from the task's group: 0 for its first owner
        ("reluctance", "f8"),  # the cost of giving them this very task
    ],
    align=True,
)
LINK = np.dtype(
    [("dependent", "i4"), ("prerequisite", "i4"), ("checks", "?")], align=True
)  # the one waits for the other
ANALYST = np.dtype(
    [
        ("available", "f8"),
        ("fair_share", "f8"),  # the seconds of queued work that would make their day as full as the team's
        ("idle_cost", "f8"),
        ("time_price", "f8"),  # of each second of their queue, for the wait that it adds to work still to come
        ("padding", "f8"),  # the size of the work that their day is assumed to gain
        ("usual_liking", "f8"),  # for that work
        ("usual_speed", "f8"),  # over the types that they can do
        ("completion_weight", "f8"),
        ("preference_weight", "f8"),
    ],
    align=True,
)
OUTLOOK = np.dtype(
    [
        ("start", "f8"),  # seconds from now
        ("end", "f8"),
        ("probability", "f8"),  # of being finished this shift
        ("on_time", "f8"),  # the chance of meeting its due time, or NaN if it has none
    ]
)

# Columns of an analyst's sums. PRICE totals the costs that belong to single tasks.
# Each score's sum follows, then a mean and a variance for each level.
COUNT, MEAN, VARIANCE, PRICE, SIZE, LIKING, SCORES = range(7)
# A timed model's sums end with a count and a mean for each band, and the count of due times still to meet.
BANDS = 3  # priority 1 and overdue, priority 2, and the rest
TIMED_COLUMNS = 2 * BANDS + 1


class Model(NamedTuple):
    tasks: Array  # in the usual order, so a queue is a sorted list of indices until a due time changes it
    analysts: Array
    pace: Floats  # [analyst, type]: 1 / efficiency, or 0 for "cannot"
    liking: Floats  # [analyst, type]
    scores: Floats  # [task, score]; precision comes first
    weights: Floats  # [analyst, score]
    done: Floats  # [analyst, column]: the sums over work finished this shift
    breaks: Floats  # [analyst, break, from or to], in order
    barred: Array
    soft_rules: Array
    pools: Array
    level_weights: Floats
    band_weights: Floats
    band_stakes: Floats
    stake_of_work: float
    usual_scores: Floats  # of the work that pads a day
    by_time: bool
    timed: bool  # whether any cost depends on the order of a queue
    has_soft_rules: bool  # whether any task has a group or a soft rule
    ownership: float
    balance: float
    day_length: float  # the seconds of work in one person's day, on average
    move_cost: float
    move_growth: float  # for each second until a moved task would start
    lateness: float
    doubt: float  # the spread that unforeseen events add to a finishing time, as a share of it


class Queues(NamedTuple):
    """An allocation with the running sums that let a move be scored from the two analysts it touches."""

    assignee: Ints  # by task
    sums: Floats  # [analyst, column]; two spare rows hold the move being tried
    value: Floats  # each analyst's share of the objective
    delay: Floats  # the part of that which depends on the order of the queue
    first: Ints  # where each queue starts in `slots`
    length: Ints
    slots: Ints
    line: Ints  # scratch: one queue in working order
    by_deadline: Ints  # scratch: those of its tasks that have a due time to meet
    deadline: Floats  # scratch, by task: the working seconds that it must be finished within
    met: Flags  # scratch, by group: whether a queue has had one of its tasks yet


SLACK = 16  # free slots that every queue has after a lay-out
_SLOTS_A_TASK = 4  # a lay-out gives each queue twice its own length, and twice the mean length


def empty_queues(model: Model) -> Queues:
    tasks = len(model.tasks)
    analysts = len(model.analysts)
    columns = SCORES + model.scores.shape[1] + 2 * len(model.level_weights) + TIMED_COLUMNS * model.timed
    return Queues(
        assignee=np.full(tasks, NOBODY, np.int32),
        sums=np.zeros((analysts + 2, columns)),
        value=np.zeros(analysts),
        delay=np.zeros(analysts),
        first=np.zeros(analysts + 1, np.int32),
        length=np.zeros(analysts, np.int32),
        slots=np.zeros(_SLOTS_A_TASK * tasks + SLACK * analysts, np.int32),
        line=np.empty(tasks, np.int32),
        by_deadline=np.empty(tasks, np.int32),
        deadline=np.empty(tasks),
        met=np.zeros(tasks + 1, np.bool_),
    )
