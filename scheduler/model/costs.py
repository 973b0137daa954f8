"""The figures that the kernel's costs are worked from. docs/model.md says what each cost is for."""

from typing import NamedTuple

import numpy as np

from scheduler.kernel.layout import BANDS, SCORES, SIZE, Array, Flags, Floats
from scheduler.model.backlog import SECONDS, TIMED, WEIGHT, WEIGHTED_SCORES, Backlog
from scheduler.model.shifts import Shifts
from scheduler.model.staff import Staff
from shared.settings import Settings
from shared.units import HOUR

# The paper's utility is highest for someone with no work at all. This outweighs that, where no padding does.
_UNPADDED_IDLE_COST = 20.0
_LONGEST_SHIFT = 12 * HOUR  # hours with no end in sight are still worked a day at a time
_BUSIEST = 0.95  # the share of a team's time, past which its backlog would never clear
_TINY = 1e-9


class Prices(NamedTuple):
    band_weights: Floats  # for each second that a task waits
    band_stakes: Floats  # for a task left unfinished
    stake_of_work: float  # for each second of it


def task_length(staff: Staff, shifts: Shifts, records: Array, pace: Floats, backlog: Backlog | None) -> float:
    """The mean seconds of the shift's tasks, open and finished. None counts for more than anyone has left."""
    lengths = (records["size"] * pace[records["type"]])[records["type"] < len(staff.type_names)]
    lengths = lengths.clip(max=shifts.available.max(initial=0) or None)
    count = len(lengths) + staff.done_count.sum()
    seconds = lengths.sum() + staff.done_seconds.sum()
    if backlog:
        count += backlog.totals[TIMED]
        seconds += backlog.totals[SECONDS]
    return max(float(seconds / max(count, 1)), _TINY)


def shift_length(shifts: Shifts, task_length: float) -> float:
    """The unit of waiting. One task moves a day's well-being by its share of a shift, so its wait counts likewise."""
    lengths = (shifts.worked + shifts.available)[shifts.available > 0].clip(max=_LONGEST_SHIFT)
    return max(float(lengths.mean()) if len(lengths) else 0.0, task_length)


def price_waits(staff: Staff, records: Array, seconds: Floats, shift: float) -> Prices:
    """Fill in each task's band, weight and stake."""
    tuning = staff.tuning
    urgency = staff.settings.urgency
    waits = urgency * tuning.urgent_wait * tuning.lesser_wait ** np.arange(BANDS)
    prices = Prices(waits / shift, waits * tuning.unfinished_wait, urgency * tuning.unfinished_work / shift)
    bands = np.where(records["due"] <= 0, 0, np.minimum(records["priority"], BANDS) - 1)
    records["weight"] = prices.band_weights[bands]
    records["stake"] = prices.band_stakes[bands] + prices.stake_of_work * seconds
    records["band"] = np.where(records["in_hand"] | (records["next"] > 0), 0, bands)
    return prices


def time_prices(staff: Staff, shifts: Shifts, weight: float, queued: int, length: float) -> Floats:
    """A second of someone's time delays all that comes before the team next runs out of work. `weight` prices that.

    So the busier the team, the longer a task waits for someone who is quick at it. A fast person's time is worth more,
    or they would be given everything.
    """
    present = shifts.available > 0
    people = max(int(present.sum()), 1)
    busy = min(staff.done_seconds[present].sum() / (shifts.worked[present].sum() + people * length), _BUSIEST)
    coming = busy * min(queued / (1 - busy), shifts.available.sum() / length) / people
    speeds = staff.records["usual_speed"]
    prices: Floats = staff.tuning.crowding * weight * coming * speeds / max(speeds[present].sum() / people, _TINY)
    return prices


def is_the_papers(settings: Settings) -> bool:
    """Whether the utility is to be maximised as it stands."""
    return not (settings.urgency or settings.balance)


def idle_costs(staff: Staff, shifts: Shifts) -> Floats:
    cost = _UNPADDED_IDLE_COST if is_the_papers(staff.settings) else staff.tuning.idle
    return np.where(shifts.at_work(), cost, 0.0)


def padding(staff: Staff, shifts: Shifts, length: float) -> Floats:
    """A mean over someone's first few tasks swings widely, and says little of how their day will end."""
    if is_the_papers(staff.settings):
        return np.zeros(len(staff.ids))
    tasks = np.maximum(staff.tuning.padding * shifts.available.clip(max=_LONGEST_SHIFT) / length, 1)
    sizes: Floats = tasks * (length if staff.settings.averaging == "by_time" else 1)
    return sizes


def usual_scores(staff: Staff, scores: Floats, seconds: Floats, backlog: Backlog | None) -> Floats:
    """The means over the shift's tasks, open and finished."""
    sizes = seconds if staff.settings.averaging == "by_time" else np.ones(len(seconds))
    total = sizes @ scores + staff.done[:, SCORES:].sum(axis=0)
    size = sizes.sum() + staff.done[:, SIZE].sum()
    if backlog:
        total += backlog.totals[WEIGHTED_SCORES:]
        size += backlog.totals[WEIGHT]
    means: Floats = total / max(size, _TINY)
    return means


def fair_shares(staff: Staff, shifts: Shifts, queued: float) -> Floats:
    """A part of the queued work for the time they have left, less how far they are ahead for the time they were in."""
    present: Flags = shifts.available > 0
    done = staff.done_seconds * present
    worked = (shifts.worked + _TINY) * shifts.has_begun() * present
    ahead = done - done.sum() * worked / max(worked.sum(), _TINY)
    shares: Floats = queued * shifts.available / max(shifts.available.sum(), _TINY) - ahead
    return shares


def day_length(staff: Staff, shifts: Shifts, queued: float, length: float) -> float:
    present = shifts.available > 0
    return max(float(staff.done_seconds[present].sum() + queued) / max(int(present.sum()), 1), length)
