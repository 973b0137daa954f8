"""Forecasts made during simulated days, beside what then happened."""

from dataclasses import replace

import numpy as np

from scheduler.explain.forecast import forecast_of
from scheduler.simulation.ours import Evenhand
from scheduler.simulation.trial import Arm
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
            earlier.append(replace(job, id=f"{back}-{job.id}", arrives=arrives, due=None))
    people = [
        replace(
            person,
            windows=[(s - back * DAY, e - back * DAY) for back in range(days, -1, -1) for s, e in person.windows],
        )
        for person in today.people
    ]
    return replace(today, people=people, earlier=earlier)


class _Forecasting(Evenhand):
    def __init__(self):
        super().__init__()
        self.forecasts = []
        self._due_at = 0

    def tell(self, now, events):
        super().tell(now, events)
        if now >= self._due_at:
            self._due_at = now + HOUR
            self.forecasts += forecast_of(self.mirror, now).tasks


def chances_and_outcomes(day):
    """A row for each open task at each hour: its forecast chance of being finished, and whether it was."""
    world = World(Arm("evenhand").applied_to(day))
    policy = _Forecasting()
    world.play(policy)
    return np.array([(task.finish_probability, bool(world.tasks[task.id].finished)) for task in policy.forecasts])
