"""The day that the demo plays: a small fund-accounting team, with an urgent task and an absence."""

import numpy as np

from scheduler.simulation.day import Day, Job, Person
from shared.problem import Profile, TaskType
from shared.settings import Settings
from shared.units import HOUR

URGENT = "URGENT-price"
_TYPES = {
    "price": TaskType(mean_seconds=1800, sd_seconds=400, precision=0.35),
    "cash": TaskType(mean_seconds=2700, sd_seconds=700, precision=0.55),
    "fee": TaskType(mean_seconds=3600, sd_seconds=800, precision=0.45),
    "dividend": TaskType(mean_seconds=6000, sd_seconds=1200, precision=0.75),
}


def showcase_day(start: float, first_number: int = 1) -> Day:
    random = np.random.default_rng(3)
    full = [(0, 3.5), (4.25, 8)]
    part = [(0.0, 5.0)]
    people = []
    for number, hours in enumerate([full, full, full, full, part, full], start=1):
        profile = Profile(
            id=f"analyst-{number}",
            efficiency={name: round(random.uniform(0.8, 1.25), 2) for name in _TYPES},
            preference={name: int(random.integers(1, 6)) for name in _TYPES},
        )
        windows = [(start + begins * HOUR, start + ends * HOUR) for begins, ends in hours]
        people.append(Person(profile, windows, (start + 3 * HOUR, start + 8 * HOUR) if number == 3 else None))
    jobs = [Job(URGENT, "price", 1, 0.95, start + 5 * HOUR, 1500, due=start + 6.5 * HOUR)]
    for number in range(1, 45):
        name = str(random.choice(list(_TYPES), p=[0.35, 0.3, 0.2, 0.15]))
        kind = _TYPES[name]
        arrives = start + (number > 30) * (number - 30) * 0.35 * HOUR
        priority = int(random.choice([1, 2, 3], p=[0.15, 0.45, 0.4]))
        precision = kind.precision + random.uniform(-0.2, 0.2)
        work = max(random.normal(kind.mean_seconds, kind.sd_seconds), 300)
        jobs.append(Job(f"{name}-{number + first_number - 1}", name, priority, round(precision, 2), arrives, work))
    return Day(_TYPES, Settings(), people, jobs, start, start + 8 * HOUR)
