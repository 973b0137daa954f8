"""How the shift will end, counting the work that the team's last days say is still to arrive."""

import math

import numpy as np

from scheduler.explain.summary import summary_of
from scheduler.kernel.layout import NOBODY, Records
from scheduler.kernel.rehearsal import JOB
from scheduler.model.allocation import Allocation
from scheduler.model.prospects import Prospects, with_arrivals
from scheduler.model.shifts import Span
from scheduler.model.staff import Staff
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.state.arrivals import DAYS_KEPT, QUARTER
from scheduler.team.state.team import Team
from scheduler.team.views import published
from shared.forecast import Forecast, TaskForecast
from shared.units import DAY

_MOST_ARRIVALS = 20_000  # played for one day; past it, tasks are played in lumps
_LEAST_COMPLEXITY = 1e-6


def forecast_of(mirror: Mirror, now: float) -> Forecast:
    allocation = published(mirror, now)
    prospects = prospects_of(mirror.team, allocation, now)
    summary = summary_of(allocation, prospects)
    instance = allocation.instance
    tasks = [
        TaskForecast(
            id=id_,
            finish_probability=prospects.finished[t],
            on_time_probability=prospects.on_time[t] if instance.tasks["due"][t] < math.inf else None,
        )
        for t, id_ in enumerate(instance.task_ids)
    ]
    return Forecast(
        days_of_history=prospects.days,
        expected_arrival_hours=summary.expected_arrival_hours,
        missing_hours=summary.missing_hours,
        tasks=tasks,
    )


def prospects_of(team: Team, allocation: Allocation, now: float) -> Prospects:
    instance = allocation.instance
    left = min(float(instance.shifts.ends().max(initial=0)), DAY)
    spans = [(now - days * DAY, now - days * DAY + left) for days in range(1, DAYS_KEPT + 1)]
    days = [_arrivals_in(team, instance.staff, span) for span in _recorded(team, spans, now)]
    return with_arrivals(allocation, days)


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


def _arrivals_in(team: Team, staff: Staff, span: Span) -> Records:
    """As jobs, with times counted from the span's start."""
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
                rows.append((came - start, work, task_type.sd_seconds**2, column, int(priority)))
                counts.append(alike.count)
    jobs = np.zeros(len(rows), JOB)
    for name, values in zip(("ready", "work", "variance", "type", "priority"), zip(*rows, strict=True), strict=False):
        jobs[name] = values
    jobs["due"] = np.inf
    jobs["task"] = NOBODY
    jobs["analyst"] = NOBODY
    lumps = np.ceil(np.array(counts) / math.ceil(max(sum(counts), 1) / _MOST_ARRIVALS)).astype(int)
    jobs["work"] *= counts / np.maximum(lumps, 1)
    jobs = jobs.repeat(lumps)
    return jobs[np.argsort(jobs["ready"], kind="stable")]
