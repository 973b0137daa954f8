"""Forecasts made during simulated days, beside what then happened."""

from dataclasses import replace

import numpy as np

from scheduler.forecast.fund_forecasts import groups_of
from scheduler.forecast.shift_forecast import ShiftForecast, forecast_of
from scheduler.simulation.evenhand_policy import Evenhand
from scheduler.simulation.policies import Arm
from scheduler.simulation.world import World
from shared.units import DAY, HOUR


def with_history(conditions, seed, days):
    """A day whose team has worked the same hours on the days before, with other tasks."""
    today = conditions.day(seed)
    earlier = []
    for back in range(1, days + 1):
        other = conditions.day(seed + 100_000 * back)
        scale = (today.end - today.start) / (other.end - other.start)
        for job in other.jobs:
            arrives = today.start - back * DAY + (job.arrives - other.start) * scale
            earlier.append(replace(job, id=f"{back}-{job.id}", arrives=arrives, due=None, after=(), checks=None))
    people = [
        replace(
            person,
            windows=[(s - back * DAY, e - back * DAY) for back in range(days, -1, -1) for s, e in person.windows],
        )
        for person in today.people
    ]
    return replace(today, people=people, earlier=earlier)


class _Forecasting(Evenhand):
    def __init__(self, ask):
        super().__init__()
        self.forecasts = []
        self._ask = ask
        self._due_at = 0

    def tell(self, now, events):
        super().tell(now, events)
        if now >= self._due_at:
            self._due_at = now + HOUR
            self.forecasts += self._ask(self.mirror, now)


def _played(day, ask):
    world = World(Arm("evenhand").applied_to(day))
    policy = _Forecasting(ask)
    world.play(policy)
    return world, policy.forecasts


def chances_and_outcomes(day):
    """A row for each open task at each hour: its forecast chance of being finished, and whether it was."""
    world, forecasts = _played(day, lambda mirror, now: forecast_of(mirror, now).tasks)
    return np.array([(task.finish_probability, bool(world.tasks[task.id].finished)) for task in forecasts])


def fund_chances_and_outcomes(day):
    """The same for each fund with open work and a cut-off ahead, and whether it made that."""

    def ask(mirror, now):
        return [fund for fund in groups_of(ShiftForecast(mirror, now)) if fund.open and fund.due.timestamp() > now]

    world, forecasts = _played(day, ask)
    late = {t.job.group for t in world.tasks.values() if (t.finished or np.inf) > day.funds[t.job.group].due}
    return np.array([(fund.on_time_probability, fund.id not in late) for fund in forecasts])
