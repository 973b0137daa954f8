"""How the shift will end, counting the work that is still to arrive or to become ready."""

import math
from functools import cached_property

from scheduler.forecast.expectations import expectations_of
from scheduler.forecast.summary import summary_of
from scheduler.model.allocation import Allocation
from scheduler.model.prospects import Playings, Prospects, as_played, if_nothing_arrives, play
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.documents import published
from scheduler.team.state.facts import ForecastSample
from shared.forecast import Forecast, TaskForecast

_SAMPLED = 25  # tasks


class ShiftForecast:
    """The published plan played forward, once for all the questions that are asked of it."""

    def __init__(self, mirror: Mirror, now: float) -> None:
        self.team = mirror.team
        self.now = now
        self.allocation: Allocation = published(mirror, now)
        self._past = expectations_of(self.team, self.allocation.instance, now)

    @cached_property
    def playings(self) -> Playings:
        return play(self.allocation, self._past)

    @cached_property
    def prospects(self) -> Prospects:
        if self._past.days or self.allocation.instance.tasks["not_ready"].any():
            return as_played(self.allocation, self._past, self.playings)
        return if_nothing_arrives(self.allocation)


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
