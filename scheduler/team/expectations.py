"""What the team's last days say of the rest of this shift: what will arrive, and what will be held."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from scheduler.kernel.layout import NO_GROUP, ON_HOLD, Array, Floats
from scheduler.look_ahead.expectations import ARRIVAL, Expectations, Holds
from scheduler.model.instance import Instance
from scheduler.model.shifts import Span
from scheduler.model.staff import Staff
from scheduler.team.state.arrivals import DAYS_KEPT, QUARTER, Arrivals
from scheduler.team.state.team import ONLY, Team
from shared.units import DAY

_MOST_ARRIVALS = 20_000  # played for one day; past it, tasks are played in lumps
_HOLD_GUESS = 2.0  # task lengths
_LEAST_COMPLEXITY = 1e-6


def group_numbers(team: Team, instance: Instance) -> dict[str, int]:
    """Those with open tasks are numbered as the instance has them, and the rest follow."""
    names = dict.fromkeys([*instance.soft_rules.groups, *sorted(team.groups)])
    return {name: number for number, name in enumerate(names) if number != NO_GROUP}


def expectations_of(team: Team, instance: Instance, now: float, most_days: int = DAYS_KEPT) -> Expectations:
    left = min(float(instance.shifts.ends().max(initial=0)), DAY)
    spans = [(now - days * DAY, now - days * DAY + left) for days in range(1, DAYS_KEPT + 1)]
    numbers = group_numbers(team, instance)
    cut_offs = {id_: (numbers[id_], group.due - now) for id_, group in team.groups.items() if group.due is not None}
    days = [_arrivals_in(team, instance.staff, span, cut_offs) for span in _recorded(team, spans, now)[:most_days]]
    protected = [numbers[id_] for id_, group in team.groups.items() if group.protected]
    return Expectations(days, _holds(team, instance, now), protected)


def _recorded(team: Team, spans: list[Span], now: float) -> list[Span]:
    """Those in which the team worked, and for most of which arrivals were being noted."""
    if not team.arrivals:
        return []
    noted_from = min(map(int, team.arrivals)) * QUARTER
    starts, ends = np.array(spans).T
    after_end = team.working_time.since(ends, now)
    worked = team.working_time.since(starts, now) - after_end
    noted = team.working_time.since(np.maximum(starts, noted_from), now) - after_end
    return [span for span, counts in zip(spans, (worked > 0) & (2 * noted >= worked), strict=True) if counts]


def _arrivals_in(team: Team, staff: Staff, span: Span, cut_offs: Mapping[str, tuple[int, float]]) -> Array:
    """With times counted from the span's start. `cut_offs` has each group's number and due time."""
    start, end = span
    rows = []
    counts = []
    for number in range(int(start // QUARTER), int(end // QUARTER) + 1):
        for kind, alike in team.arrivals.get(str(number), {}).items():
            priority, _, name = kind.partition(":")
            column = staff.column_of(name)
            came = number * QUARTER + alike.seconds / alike.count
            if start < came < end and column < len(staff.type_names):
                task_type = staff.types[column]
                work = task_type.mean_seconds * max(alike.complexity / alike.count, _LEAST_COMPLEXITY)
                for group, due, count in _by_cut_off(alike, came - start, cut_offs):
                    rows.append((came - start, work, task_type.sd_seconds**2, column, int(priority), group, due))
                    counts.append(count)
    jobs = np.array(rows, ARRIVAL)
    lumps = np.ceil(np.array(counts) / math.ceil(max(sum(counts), 1) / _MOST_ARRIVALS)).astype(int)
    jobs["work"] *= counts / np.maximum(lumps, 1)
    jobs = jobs.repeat(lumps)
    return jobs[np.argsort(jobs["ready"], kind="stable")]


def _by_cut_off(
    alike: Arrivals, comes_in: float, cut_offs: Mapping[str, tuple[int, float]]
) -> Iterator[tuple[int, float, int]]:
    """What comes after a group's cut-off is taken to be for its next."""
    rest = alike.count
    for group, count in alike.groups.items():
        if group in cut_offs and comes_in < cut_offs[group][1]:
            rest -= count
            yield *cut_offs[group], count
    if rest:
        yield NO_GROUP, math.inf, rest


def _holds(team: Team, instance: Instance, now: float) -> Holds:
    lengths = np.sort(team.hold_lengths.get(ONLY, [])).astype(float)
    so_far = {}
    for t in np.flatnonzero((instance.reasons == ON_HOLD) & (instance.tasks["ready"] == np.inf)).tolist():
        task = team.tasks[instance.task_ids[t]]
        if task.hold and task.id not in instance.links.unknown:
            so_far[t] = now - task.hold.since
    chances = _hold_chances(team, instance.staff) if len(lengths) else np.zeros(len(instance.staff.types))
    return Holds(lengths, chances, so_far, _HOLD_GUESS * instance.task_length)


def _hold_chances(team: Team, staff: Staff) -> Floats:
    by_kind: defaultdict[str, list[Arrivals]] = defaultdict(list)
    for quarter in team.arrivals.values():
        for kind, alike in quarter.items():
            by_kind[kind].append(alike)
    held, arrived = np.zeros((2, len(staff.types)))
    for kind, quarters in by_kind.items():
        column = staff.column_of(kind.partition(":")[2])
        held[column] += sum(alike.held for alike in quarters)
        arrived[column] += sum(alike.count for alike in quarters)
    chances: Floats = np.minimum(held / np.maximum(arrived, 1), 1)
    return chances
