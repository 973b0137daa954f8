"""Keeping a task from someone whose qualification for it ends before they could finish."""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from scheduler.kernel.layout import Array, Floats
from scheduler.model.shifts import Shifts
from scheduler.model.staff import Staff
from scheduler.model.task_arrays import Terms
from shared.units import HOUR


def expiring_first(
    staff: Staff, shifts: Shifts, records: Array, terms: Mapping[int, Terms], now: float
) -> dict[int, set[int]]:
    """By task, those who could not finish it while qualified. Only where someone else could finish it this shift."""
    if not terms:
        return {}
    first_expiry = staff.bar_cache.next_expiry(now)
    if first_expiry == math.inf:
        return {}
    rest = staff.settings.rest_hours * HOUR
    in_hand = _seconds_in_hand(staff, records)
    is_in = shifts.available > 0
    longest = records["work"].max() * staff.pace.max()
    if (shifts.working_before(np.full(len(is_in), first_expiry - now), rest) - in_hand >= longest)[is_in].all():
        return {}

    alike = defaultdict(list)
    for t, each in terms.items():
        if each.hard_rules.requires and not records["not_ready"][t]:
            alike[records["type"].item(t), each.hard_rules].append(t)
    found = {}
    for (column, hard_rules), tasks in alike.items():
        is_able = is_in & (staff.pace[:, column] > 0)
        is_able[staff.bar_cache.bars(hard_rules, now)["analyst"]] = False
        able = np.flatnonzero(is_able)
        pace = staff.pace[able, column]
        while_qualified = shifts.working_before(staff.bar_cache.expiries(hard_rules.requires, now) - now, rest)
        most_while_qualified = (while_qualified - in_hand)[able] / pace
        most_this_shift = (np.minimum(while_qualified, shifts.available) - in_hand)[able] / pace
        work = records["work"][tasks]
        is_at_stake = (work > most_while_qualified.min(initial=math.inf)) & (work <= most_this_shift.max(initial=0))
        for t in np.array(tasks)[is_at_stake].tolist():
            too_late = set(able[most_while_qualified < records["work"][t]].tolist())
            too_late.discard(records["pin"].item(t))
            if records["started"][t]:
                too_late.discard(records["incumbent"].item(t))
            if too_late:
                found[t] = too_late
    return found


def _seconds_in_hand(staff: Staff, records: Array) -> Floats:
    tasks = records[records["in_hand"] & (records["incumbent"] >= 0)]
    seconds = tasks["work"] * staff.pace[tasks["incumbent"], tasks["type"]]
    return np.bincount(tasks["incumbent"], seconds, len(staff.ids)).astype(float)
