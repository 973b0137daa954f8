"""Days on which many of the tasks come in bursts with one cause, such as the breaks from one stale price."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from scheduler.simulation.day import Day, Days, Job
from scheduler.simulation.generate import true_work

_SIZES = (4, 16)  # tasks
_ARRIVING_WITHIN = 300.0  # seconds


@dataclass(frozen=True)
class IncidentDays:
    days: Days
    share: float = 0.5  # of the work, were each task done from the beginning
    is_marked: bool = True  # whether the detector says which have one cause

    def day(self, seed: int) -> Day:
        """Each incident is of one of the day's shorter kinds of task, and takes the place of as much other work."""
        day = self.days.day(seed)
        random = np.random.default_rng([seed, 1])
        means = {name: kind.mean_seconds for name, kind in day.task_types.items()}
        median = np.median([means[job.type] for job in day.jobs])
        spare = [job for job in day.jobs if not job.group]
        spare = [spare[i] for i in random.permutation(len(spare))]
        models = [job for job in day.jobs if means[job.type] <= median and not job.prerequisites]
        added: list[Job] = []
        wanted = self.share * sum(job.true_work for job in day.jobs)
        while sum(job.true_work for job in added) < wanted:
            model = models[random.integers(len(models))]
            cause = f"incident-{len(added)}"
            for number in range(random.integers(*_SIZES)):
                job = replace(model, id=f"{cause}-{number}", cause=cause, incident=cause if self.is_marked else None)
                arrives = model.arrives + random.uniform(0, _ARRIVING_WITHIN)
                added.append(replace(job, arrives=arrives, true_work=true_work(day.task_types[job.type], random)))
        as_much = np.cumsum([job.true_work for job in spare]) <= sum(job.true_work for job in added)
        dropped = {job.id for job in compress(spare, as_much)}
        return replace(day, jobs=[*(job for job in day.jobs if job.id not in dropped), *added])
