"""How a team has done, week by week."""

from collections import defaultdict
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from scheduler.kernel.layout import Flags, Floats
from scheduler.model.shifts import Span
from scheduler.reports.due_times import DueTimes
from scheduler.reports.fact_columns import FactColumns
from scheduler.reports.present import Facts, Present
from shared.fields import midnight
from shared.report import Spread, Trends, Week
from shared.units import HOUR

_WEEK = timedelta(weeks=1)


def first_monday(now: float, weeks: int, zone: ZoneInfo) -> date:
    today = datetime.fromtimestamp(now, zone).date()
    return today - timedelta(days=today.weekday(), weeks=weeks - 1)


def trends_of(present: Present, recorded: Facts, weeks: int, zone: ZoneInfo) -> Trends:
    """It begins with the first of those weeks in which the team had any task."""
    past = FactColumns(present, recorded, zone)
    due_times = DueTimes(past)
    forecasts = _forecasts(past)
    first = first_monday(present.now, weeks, zone)
    mondays = [first + number * _WEEK for number in range(weeks)]
    began = past.began.min(initial=np.inf)
    mondays = [monday for monday in mondays if midnight(monday + _WEEK, zone) > began]
    found = [_week(past, due_times, forecasts, monday) for monday in mondays]
    return Trends(timezone=zone.key, weeks=found)


def _week(past: FactColumns, due_times: DueTimes, forecasts: Floats, monday: date) -> Week:
    midnights = [midnight(monday + timedelta(days), past.zone) for days in range(8)]
    span = midnights[0], midnights[-1]
    completed = past.completed_in(span)
    ages = _ages_at(past, span, sorted({min(end, past.now + 1) for end in midnights[1:]}))
    seconds_in = past.seconds_in(span)
    was_in = seconds_in > 0
    made_at, chances, came_true = forecasts
    in_week = (span[0] <= made_at) & (made_at < span[1])
    hours = _mean(np.concatenate(ages) / HOUR)
    return Week(
        monday=monday,
        completed=completed.sum(),
        due_times_met=_mean(due_times.met_in(span)),
        cut_offs_met=_mean(due_times.cut_offs_met_in(span)),
        backlog=round(float(np.mean([len(each) for each in ages])), 1),
        backlog_age_hours=hours,
        busy=_spread(past.seconds_of_work(span)[was_in] / seconds_in[was_in]),
        well_being=_spread(past.well_being(completed)),
        forecast_chance=_mean(chances[in_week]),
        came_true=_mean(came_true[in_week]),
    )


def _ages_at(past: FactColumns, span: Span, moments: list[float]) -> list[Floats]:
    near = (past.began < span[1]) & (past.ended >= span[0]) & ~past.was_split
    began = past.began[near]
    ended = past.ended[near]
    return [moment - began[(began < moment) & (ended >= moment)] for moment in moments]


def _forecasts(past: FactColumns) -> Floats:
    """When each chance was given, what it was, and whether it came true. A task cancelled or split is left out."""
    asked = {task for foreseen in past.forecasts for task in foreseen.chances}
    lives = defaultdict(list)
    for life in past.lives:
        if life.task in asked:
            lives[life.task].append(life)
    rows = [
        (foreseen.at, chance, life.ended <= foreseen.shift_ends)
        for foreseen in past.forecasts
        if foreseen.shift_ends <= past.now
        for task, chance in foreseen.chances.items()
        for life in lives[task]
        if life.began <= foreseen.at < life.ended and (life.ending == "completed" or life.ended > foreseen.shift_ends)
    ]
    return np.array(rows, float).reshape(-1, 3).T


def _mean(values: Floats | Flags) -> float | None:
    return round(float(values.mean()), 3) if len(values) else None


def _spread(values: Floats) -> Spread | None:
    known = values[~np.isnan(values)]
    if not len(known):
        return None
    return Spread(lowest=round(known.min(), 3), mean=round(known.mean(), 3), highest=round(known.max(), 3))
