"""The room that is left: a CP-SAT schedule that knows every arrival, true duration and absence of the day."""

from multiprocessing import get_context

import numpy as np

from benchmarks import families
from benchmarks.common import heading, row
from scheduler.model.shifts import within, without
from scheduler.search.warm_up import warm_up
from scheduler.simulation.policies import Arm, play_day
from shared.units import HOUR, MINUTE

_SEEDS = range(3000, 3006)
_SECONDS = 3


def _best(day, worth):
    """The most worth that it finds can be finished in time. No task is handed on part-done."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    choices = {job.id: [] for job in day.jobs}
    for person in day.people:
        windows = without(person.windows, [person.absence] if person.absence else [])

        def minutes_until(time, windows=windows):
            return round(sum(end - start for start, end in within(windows, (0, time))) / MINUTE)

        intervals = []
        loads = []
        for job in day.jobs:
            efficiency = person.efficiency(job.type)
            length = round(job.true_work / efficiency / MINUTE) if efficiency else None
            earliest = minutes_until(job.arrives)
            latest = minutes_until(job.due or day.end)
            if length is not None and earliest + length <= latest:
                chosen = model.new_bool_var("")
                start = model.new_int_var(earliest, latest - length, "")
                intervals.append(model.new_optional_fixed_size_interval_var(start, length, chosen, ""))
                loads.append((latest, length * chosen))
                choices[job.id].append(chosen)
        model.add_no_overlap(intervals)
        for limit in {latest for latest, _ in loads}:  # implied, but it guides the solver
            model.add(sum(load for latest, load in loads if latest <= limit) <= limit)
    for chosen in choices.values():
        model.add_at_most_one(chosen)
    model.maximize(sum(worth(job) * sum(choices[job.id]) for job in day.jobs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = _SECONDS
    solver.parameters.num_workers = 1
    solver.solve(model)
    return solver.objective_value


def _day(family, seed):
    day = family.days.day(seed)
    measure = "missed_due" if "missed_due" in family.aims else "work_hours"
    if measure == "missed_due":
        best = len(day.jobs) - _best(day, lambda job: 1)
    else:
        best = _best(day, lambda job: round(day.task_types[job.type].mean_seconds)) / HOUR
    return *(play_day(day, Arm(name), seed)[measure] for name in (family.rivals[0], "evenhand")), best


def hindsight():
    warm_up()
    heading("Days", "Measure", "Rival", "Evenhand", "With hindsight")
    with get_context("fork").Pool() as pool:
        for name, family in (families.generated() | families.dated()).items():
            means = np.mean(pool.starmap(_day, [(family, seed) for seed in _SEEDS]), axis=0)
            row(
                name,
                "Due times missed" if "missed_due" in family.aims else "Hours of work",
                *(f"{x:.1f}" for x in means),
            )


SECTIONS = {"hindsight": hindsight}
