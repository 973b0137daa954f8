"""In a busy team, work waits for whoever is quick at it."""

import numpy as np
import pytest

from scheduler.model.tuning import TUNED
from scheduler.simulation.day import Day, Job, SimulatedAnalyst
from scheduler.simulation.evenhand_policy import Evenhand
from scheduler.simulation.generate import MONDAY
from scheduler.simulation.policies import Arm
from scheduler.simulation.world import World
from shared.problem import Profile, TaskType
from shared.settings import Settings


def share_done_by_the_quicker(tuning):
    random = np.random.default_rng(0)
    arrivals = MONDAY + random.exponential(300, 150).cumsum()
    jobs = [Job(f"t{n}", "ab"[random.integers(2)], 2, 0.5, at, 600.0) for n, at in enumerate(arrivals)]
    end = arrivals[-1] + 3600
    profiles = [Profile(id=quick, efficiency={"a": 0.9, "b": 0.9} | {quick: 1.1}) for quick in "ab"]
    people = [SimulatedAnalyst(profile, [(MONDAY, end)]) for profile in profiles]
    types = dict.fromkeys("ab", TaskType(mean_seconds=600, sd_seconds=60))
    world = World(Arm("evenhand").applied_to(Day(types, Settings(), people, jobs, MONDAY, end, np.inf)))
    world.play(Evenhand(tuning=tuning))
    return np.mean([task.analyst == task.job.type for task in world.tasks.values()])


@pytest.mark.long
def test_more_work_goes_to_whoever_is_quick_at_it_than_if_time_had_no_price():
    assert share_done_by_the_quicker(TUNED) > share_done_by_the_quicker(TUNED._replace(crowding=0)) + 0.05
