"""Due times, seen across the whole team: which can all be met, and which tasks need raising to meet them.

The team is taken as one pool of time here. Who does what is left to the search, which counts skills and breaks.
"""

import heapq

import numpy as np
from numpy.typing import NDArray

from scheduler.kernel.layout import Floats, Records

# Giving up is hedged, because work often takes less than its estimate. So is waiting, because it often takes more.
_POOL_STRETCH, _TASK_STRETCH = 1.03, 1.2
_POOL_TRUSTED, _OWN_MARGIN = 0.5, 1.5
_LONGEST_FIRST = 1e-4  # settles equal due times
_AFTER_THE_DATED = 1e13


def order_by_due(
    records: Records, seconds: Floats, available: Floats, breaks: Floats, horizon: float, may_raise: bool
) -> None:
    """Set each task's place within its priority, and with `may_raise` its priority too."""
    dated = np.flatnonzero(records["due"] < np.inf)
    dated = dated[np.argsort(records["due"][dated], kind="stable")]
    due, length = records["due"][dated], seconds[dated]
    times, capacities = _capacity(available, breaks)
    capacity = np.interp(due, times, capacities)
    pressing = due <= horizon
    in_hand = records["in_hand"][dated]
    # Work in hand is done first whatever its due time.
    room = _POOL_STRETCH * capacity - _done_by(due, seconds[records["in_hand"]])
    lost = pressing & ~in_hand & _given_up(np.where(in_hand, 0, length), due, room)
    records["sequence"][dated] = np.where(lost, due + _AFTER_THE_DATED, due) - _LONGEST_FIRST * length
    records["urgent"][dated[lost]] = False
    if may_raise:
        records["priority"][dated[due <= 0]] = 1
        priority = records["priority"][dated]
        level_needed = _level_needed(
            records, seconds, length * ~(lost | in_hand), length, room, int((available > 0).sum())
        )
        priority = np.where(pressing & ~lost, np.minimum(priority, level_needed), priority)
        records["priority"][dated] = priority


def shift_ends(available: Floats, breaks: Floats) -> Floats:
    ends = available.copy()
    for start, end in breaks.transpose(1, 2, 0):
        inside = start < ends
        ends[inside] += end[inside] - start[inside]
    return ends


def _capacity(available: Floats, breaks: Floats) -> tuple[Floats, Floats]:
    """The team's working seconds from now until each time at which someone starts or stops."""
    ends = shift_ends(available, breaks)
    pauses = np.minimum(breaks, ends[:, None, None])
    times = np.concatenate([[0.0], ends, pauses[..., 0].ravel(), pauses[..., 1].ravel()])
    changes = np.concatenate([[len(ends)], -np.ones(len(ends) + pauses[..., 0].size), np.ones(pauses[..., 1].size)])
    order = np.argsort(times, kind="stable")
    times, working = times[order], changes[order].cumsum()
    return times, np.concatenate([[0.0], (working[:-1] * np.diff(times)).cumsum()])


def _done_by(times: Floats, lengths: Floats) -> Floats:
    """The seconds spent by each time on tasks that all run from now."""
    lengths = np.sort(lengths)
    over = np.searchsorted(lengths, times)
    spent: Floats = np.concatenate([[0.0], lengths.cumsum()])[over] + (len(lengths) - over) * np.maximum(times, 0)
    return spent


def _given_up(length: Floats, due: Floats, room: Floats) -> NDArray[np.bool_]:
    """Moore and Hodgson's rule: when not all can be on time, letting the longest go saves the most."""
    lost = length > _TASK_STRETCH * due
    if (np.where(lost, 0, length).cumsum() <= room).all():
        return lost
    kept: list[tuple[float, int]] = []
    total, lengths, rooms = 0.0, length.tolist(), room.tolist()
    for i in np.flatnonzero(~lost).tolist():
        heapq.heappush(kept, (-lengths[i], i))
        total += lengths[i]
        while kept and total > rooms[i]:
            _, longest = heapq.heappop(kept)
            lost[longest], total = True, total - lengths[longest]
    return lost


def _level_needed(records: Records, seconds: Floats, kept: Floats, own: Floats, room: Floats, analysts: int) -> Records:
    """For each dated task, the lowest priority at which the work ahead of it still leaves it slack."""
    through = np.bincount(records["priority"], seconds * ~records["in_hand"]).cumsum()
    spare = _POOL_TRUSTED * room - kept.cumsum() - _OWN_MARGIN * own * max(analysts - 1, 0)
    levels: Records = np.maximum(np.searchsorted(through, spare, side="right"), 1)
    return levels
