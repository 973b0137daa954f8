"""The arrays on which futures are played."""

from typing import NamedTuple

import numpy as np

from scheduler.kernel.layout import Array, Floats, Ints

NO_JOB = -1
NO_DEADLINE = -1
# How firmly a job is its owner's.
ANNOUNCED, STARTED, LOCKED, FIRST = range(4)

JOB = np.dtype(
    [
        ("work", "f8"),  # mean seconds left at efficiency 1
        ("variance", "f8"),
        ("ready", "f8"),  # seconds from now
        ("due", "f8"),  # in time for what waits for it
        ("rank", "f8"),
        ("latest_start", "f8"),
        ("precision", "f8"),
        ("weight", "f8"),  # the cost of each second until it is finished
        ("stake", "f8"),  # and of its not being finished
        ("type", "i4"),
        ("priority", "i4"),
        ("barred_from", "i4"),
        ("barred_to", "i4"),
        ("soft_from", "i4"),
        ("soft_to", "i4"),
        ("group", "i4"),
        ("deadline", "i4"),
        ("waits", "i4"),  # for so many jobs
        ("links_from", "i4"),  # the slice of links in which it is the prerequisite
        ("links_to", "i4"),
        ("rival", "i4"),  # the next in a ring of checks of one task
        ("then", "i4"),  # the next of its incident, which whoever finishes this goes on to
    ],
    align=True,
)
# What a plan says of an open job.
PLACE = np.dtype([("owner", "i4"), ("bond", "i4"), ("behind", "i4")])
# A job in one future. The open jobs come first, in the same places in each.
DRAW = np.dtype([("job", "i4"), ("work", "f8"), ("ready", "f8"), ("hold", "f8")], align=True)
# Jobs that are on time or late together: a fund's day, or a task with a due time of its own.
DEADLINE = np.dtype([("due", "f8"), ("weight", "f8")])
STATE = np.dtype(
    [
        ("key", "f8"),
        ("work", "f8"),  # as it will turn out
        ("expected", "f8"),
        ("ready", "f8"),
        ("hold", "f8"),
        ("makers", "i8"),  # a bit for each; past 63 people, some share one
        ("job", "i4"),
        ("waits", "i4"),
        ("owner", "i4"),
        ("bond", "i4"),
        ("is_taken", "?"),
    ],
    align=True,
)
PERSON = np.dtype(
    [("free_at", "f8"), ("count", "f8"), ("precision", "f8"), ("liking", "f8"), ("head", "i4")], align=True
)
SORTED_AMONG = 400  # ready jobs, beyond which their order is not kept
CARRYING_ON = 3.0  # horizons off the rank of the rest of an incident, so that only a better priority comes between
UNFITTING = 1e12  # added to the rank of a job that they would not finish


class Rule(NamedTuple):
    """How people choose, with ranks in seconds; and what it costs, in the units of the search's objective."""

    misfit: Floats  # [analyst, type]
    lean: float
    ownership: float  # for each unit of distance from a fund, and of reluctance
    pull: float  # off the rank of a job at its latest start, if next to nothing else is left for its deadline
    brink: float  # the seconds either side of that in which the pull is over half
    too_much: float  # the work left for a deadline at which there is no pull, and past which the job gives way
    keeps_order: bool  # whether only the first of their own queue is a choice
    may_move: bool
    horizon: float  # when the last person leaves
    smoothing: float  # the seconds over which a deadline turns from met to missed
    per_second_late: float  # as a share of the deadline's weight
    well_being: float
    per_second_worked: float  # time saved is time for work that nobody foresaw


class Scene(NamedTuple):
    jobs: Array
    links: Array
    deadlines: Array
    draws: Array  # [future, place]


class Choices(NamedTuple):
    """What is in question: the plan, and which deadlines go first."""

    places: Array
    heads: Ints  # each analyst's first job
    offsets: Floats  # by deadline


class Played(NamedTuple):
    """By future. An end is infinite for what is not finished this shift."""

    costs: Floats
    starts: Floats  # [future, place]
    ends: Floats
    takers: Ints  # who began it
    deadline_ends: Floats  # [future, deadline]


class Future(NamedTuple):
    """One future, as it is played."""

    state: Array
    people: Array
    free: Array  # a heap of analysts
    coming: Array  # a heap of jobs that become ready at a known time
    ready: Ints  # the lowest rank last
    idle: Ints
    sizes: Ints  # of those four
    work_left: Floats  # by deadline


FREE, COMING, READY, IDLE = range(4)
