"""How the shift will end, counting the work that is still to arrive or to become ready."""

import math
from functools import cached_property

from scheduler.explain.past import past_of
from scheduler.explain.summary import summary_of
from scheduler.model.allocation import Allocation
from scheduler.model.prospects import Playings, Prospects, as_played, if_nothing_arrives, play
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.state.facts import Foreseen
from scheduler.team.views import published
from shared.forecast import Forecast, TaskForecast

_SAMPLED = 25  # tasks


class Foresight:
    """The published plan played forward, once for all the questions that are asked of it."""

    def __init__(self, mirror: Mirror, now: float) -> None:
        self.team = mirror.team
        self.now = now
        self.allocation: Allocation = published(mirror, now)
        self._past = past_of(self.team, self.allocation.instance, now)

    @cached_property
    def playings(self) -> Playings:
        return play(self.allocation, self._past)

    @cached_property
    def prospects(self) -> Prospects:
        if self._past.days or self.allocation.instance.tasks["not_ready"].any():
            return as_played(self.allocation, self._past, self.playings)
        return if_nothing_arrives(self.allocation)


def forecast_of(mirror: Mirror, now: float) -> Forecast:
    foresight = Foresight(mirror, now)
    prospects = foresight.prospects
    summary = summary_of(foresight.allocation, prospects)
    instance = foresight.allocation.instance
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


def sample_forecast(mirror: Mirror, now: float) -> Foreseen:
    """Of tasks spread evenly through the usual order."""
    foresight = Foresight(mirror, now)
    instance = foresight.allocation.instance
    sampled = slice(None, None, len(instance.tasks) // _SAMPLED + 1)
    chances = zip(instance.task_ids[sampled], foresight.prospects.finished[sampled].round(3).tolist(), strict=True)
    return Foreseen(now, now + float(instance.shifts.ends().max(initial=0)), dict(chances))
