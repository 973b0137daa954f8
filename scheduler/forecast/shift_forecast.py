"""The forecast of a live team's published plan, and the documents that give it."""

import math

from scheduler.forecast.summary import summary_of
from scheduler.model.allocation import Allocation
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.chances.played_plan import PlayedPlan
from scheduler.team.publish import published
from scheduler.team.state.facts import ForecastSample
from shared.forecast import Forecast, TaskForecast

_SAMPLED = 25  # tasks


class ShiftForecast(PlayedPlan):
    def __init__(self, mirror: Mirror, now: float, seed: int = 0, *, allocation: Allocation | None = None) -> None:
        """`allocation` is a plan to play in place of the published one, on an instance that nothing else is using."""
        super().__init__(mirror.team, allocation or published(mirror, now), now, seed)


def forecast_of(mirror: Mirror, now: float) -> Forecast:
    forecast = ShiftForecast(mirror, now)
    prospects = forecast.prospects
    summary = summary_of(forecast.allocation, prospects)
    instance = forecast.allocation.instance
    tasks = [
        TaskForecast(
            id=id_,
            finish_probability=prospects.finished[t],
            on_time_probability=prospects.on_time[t] if instance.stated_due[t] < math.inf else None,
        )
        for t, id_ in enumerate(instance.task_ids)
    ]
    return Forecast(
        days_of_history=prospects.days,
        expected_arrival_hours=summary.expected_arrival_hours,
        missing_hours=summary.missing_hours,
        tasks=tasks,
    )


def sample_forecast(mirror: Mirror, now: float) -> ForecastSample:
    """Of tasks spread evenly through the usual order."""
    forecast = ShiftForecast(mirror, now)
    instance = forecast.allocation.instance
    sampled = slice(None, None, len(instance.tasks) // _SAMPLED + 1)
    chances = zip(instance.task_ids[sampled], forecast.prospects.finished[sampled].round(3).tolist(), strict=True)
    return ForecastSample(now, now + float(instance.shifts.ends().max(initial=0)), dict(chances))
