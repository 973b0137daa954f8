"""Seeded days: the paper's tasks and a typical roster, or a user's own team."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from scheduler.model.shifts import Span, windows_around
from scheduler.simulation.day import Day, Job, SimulatedAnalyst
from scheduler.simulation.paper_types import PAPER_FREQUENCIES, PAPER_TYPES
from shared.problem import Analyst, Problem, Profile, TaskType
from shared.settings import Settings
from shared.units import DAY, HOUR

MONDAY = 1_772_438_400.0  # 08:00 UTC
DEFAULT_LOAD = 1.05
_ARRIVING_LATER = 0.45
_ARRIVALS_END = 0.7
_CUT_OFFS = (0.4, 0.7, 1.0)
_PART_TIME = 0.6
_LUNCH = 0.75 * HOUR
Random = np.random.Generator
Draw = tuple[str, int, float]  # a task's type, priority and precision


@dataclass(frozen=True)
class Conditions:
    load: float | None = None  # mean work over rostered time
    tasks: int | None = None  # a shift
    analysts: int = 10
    durations: Literal["normal", "heavy"] = "normal"
    skills: Literal["all", "sparse"] = "all"
    due: Literal["none", "cut-offs", "limits"] = "none"
    shifts: int = 1  # in a row, with unfinished work carried over
    team: Problem | None = None

    def day(self, seed: int) -> Day:
        return generate_day(self, seed)


def generate_day(conditions: Conditions, seed: int) -> Day:
    random = np.random.default_rng(seed)
    team = conditions.team
    types = dict(team.task_types if team else PAPER_TYPES)
    if conditions.durations == "heavy":
        types = {
            n: t.model_copy(update={"sd_seconds": t.mean_seconds * random.uniform(1, 2.5)}) for n, t in types.items()
        }
    draws = [_draw_tasks(conditions, types, random) for _ in range(conditions.shifts)]
    if team:
        roster = [
            (_profile_of(analyst), windows_around(analyst.available_seconds, analyst.breaks))
            for analyst in team.analysts
            if analyst.available_seconds
        ]
    else:
        work = sum(types[name].mean_seconds for shift in draws for name, _, _ in shift) / conditions.shifts
        roster = typical_roster(conditions, list(types), work / (conditions.load or DEFAULT_LOAD), random)
    length = max(windows[-1][1] for _, windows in roster)
    starts = [MONDAY + shift * max(DAY, length + DAY / 2) for shift in range(conditions.shifts)]
    people = [
        SimulatedAnalyst(profile, [(at + s, at + e) for at in starts for s, e in windows])
        for profile, windows in roster
    ]
    send_one_home(people, starts[len(starts) // 2], length, random)
    jobs = [
        _job(f"t{shift}-{i}", draw, types[draw[0]], (start, start + length), conditions, random)
        for shift, start in enumerate(starts)
        for i, draw in enumerate(draws[shift])
    ]
    return Day(types, team.settings if team else Settings(), people, jobs, MONDAY, starts[-1] + length, 2 * HOUR)


def send_one_home(people: list[SimulatedAnalyst], start: float, length: float, random: Random) -> None:
    """Around the middle of that shift."""
    if len(people) > 2:
        leaver = int(random.integers(len(people)))
        people[leaver] = replace(people[leaver], absence=(start + random.uniform(0.45, 0.55) * length, start + length))


def _draw_tasks(conditions: Conditions, types: dict[str, TaskType], random: Random) -> list[Draw]:
    if team := conditions.team:
        mix = [
            (task.type, task.priority, types[task.type].precision if task.precision is None else task.precision)
            for task in team.tasks
            if task.type in types
        ]
        count = conditions.tasks or (0 if conditions.load else len(mix))
        mix = mix or [(name, priority, kind.precision) for name, kind in types.items() for priority in (1, 2, 3)]
        time = sum(a.available_seconds for a in team.analysts)
        mean = np.mean([types[d[0]].mean_seconds for d in mix])
        count = count or max(round((conditions.load or DEFAULT_LOAD) * time / mean), 1)
        return [mix[i] for i in random.integers(len(mix), size=count)]
    odds = np.array(list(PAPER_FREQUENCIES.values()))
    names = random.choice(
        list(PAPER_FREQUENCIES), conditions.tasks or round(6.5 * conditions.analysts), p=odds / odds.sum()
    )
    return [(str(name), int(random.integers(1, 4)), random.uniform(0.05, 0.95)) for name in names]


def typical_roster(
    conditions: Conditions, names: list[str], seconds: float, random: Random, spread: float = 0.1
) -> list[tuple[Profile, list[Span]]]:
    """One in five works part time, mornings and afternoons in turn. The rest have a staggered lunch."""
    count = conditions.analysts
    full = seconds / (count - (1 - _PART_TIME) * (count // 5))
    skilled = np.ones((count, len(names)), bool)
    if conditions.skills == "sparse":
        skilled = random.random(skilled.shape) < 0.35
        for row in range(max(count, 2 * len(names))):  # everyone has a skill, and every type has two people
            skilled[row % count, row % len(names)] = True
    roster = []
    for row in range(count):
        profile = Profile(
            id=f"a{row}",
            efficiency={
                name: random.uniform(1 - spread, 1 + spread) * bool(skilled[row, k]) for k, name in enumerate(names)
            },
            preference={name: int(random.integers(1, 6)) for name in names},
        )
        lunch = random.uniform(0.4, 0.6) * full
        windows = [(0.0, lunch), (lunch + _LUNCH, full + _LUNCH)]
        if row % 5 == 4:
            begins = (full * (1 - _PART_TIME) + _LUNCH) * (row % 2)
            windows = [(begins, begins + _PART_TIME * full)]
        roster.append((profile, windows))
    return roster


def _profile_of(analyst: Analyst) -> Profile:
    return Profile(**{name: getattr(analyst, name) for name in Profile.model_fields})


def _job(id_: str, draw: Draw, kind: TaskType, shift: Span, conditions: Conditions, random: Random) -> Job:
    (start, end) = shift
    mean = kind.mean_seconds
    arrives = start + (random.random() < _ARRIVING_LATER) * random.uniform(0, _ARRIVALS_END) * (end - start)
    work = true_work(kind, random)
    due = None
    if conditions.due == "cut-offs":
        cut_offs = [start + share * (end - start) for share in _CUT_OFFS]
        due = float(random.choice([at for at in cut_offs if at >= arrives + 1.5 * mean] or [end]))
    elif conditions.due == "limits":
        due = min(arrives + 1.5 * mean + random.uniform(0.1, 0.6) * (end - start), end)
    return Job(id_, *draw, arrives, work, due)


def true_work(kind: TaskType, random: Random) -> float:
    mean = kind.mean_seconds
    if kind.sd_seconds > mean / 3:  # a normal this wide would go below zero
        variance = math.log1p((kind.sd_seconds / mean) ** 2)
        return max(random.lognormal(math.log(mean) - variance / 2, math.sqrt(variance)), 1.0)
    return max(random.normal(mean, kind.sd_seconds), mean / 10, 1.0)
