"""A seeded search for Evenhand's tuned numbers, and by the same method for its rivals'.

    python -m benchmarks.tuning evenhand|evenhand-funds|affinity|atc|atc-triage|fund-queue|fund-triage [ROUNDS] [PAIRS]

A day is noisy and takes seconds, so no candidate is played for long. Instead each day is played twice, with every
number pushed up or down at random and then the opposite way. Regression over all such pairs gives the slope of each
measure in each family, and a round ends with a short step towards the families' aims.
"""

import multiprocessing
import os
import sys
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from scipy.optimize import minimize

from benchmarks import families
from scheduler.model.tuning import TUNED
from scheduler.search.warm_up import warm_up
from scheduler.simulation.evenhand_policy import Evenhand
from scheduler.simulation.measures import MEASURES
from scheduler.simulation.policies import Arm, play_day, queue_by
from scheduler.simulation.rivals import Affinity, LatestStart, TardinessCost

_FIRST_SEED = 45  # the benchmarks play later seeds, and the log's last 40 days
_LOG_DAYS = 43
_LOG_PEOPLE = 8  # of about 25, for speed
_PUSH = 0.6  # on the logarithm of each number
_CAUTION = 2.0  # the price of a step's square, against the shortfall
_RIDGE = 1.0
_FOR_FUNDS = TUNED._fields[TUNED._fields.index("ahead_speed") :]  # these change no other day
# Past these, plain cases in the tests go wrong: someone idles beside work, or two people keep work that both dislike.
_LIMITS = {"idle": (0.7, 20), "ordinary_inertia": (1, 4.5), "padding": (0.01, 0.125), "doubt": (0.01, 0.15)}
# How much of each measure counts as one unit of shortfall. A negative unit is for a measure that should fall.
_UNITS = {
    "work_hours": 0.015,
    "tasks_done": 0.02,
    "well_being": 0.04,
    "worst_well_being": 0.15,
    "urgent_minutes": -0.05,
    "flow_minutes": -0.04,
    "unfinished_1": -0.2,
    "unfinished_2": -0.3,
    "missed_due": -0.05,
    "funds_late": -0.05,
    "moves_per_task": -0.08,
}


class Subject(NamedTuple):
    start: NamedTuple
    maker: Callable
    families: dict
    only: tuple[str, ...] = ()  # the numbers to tune, if not all

    @property
    def names(self):
        return self.only or [name for name, value in self.start._asdict().items() if isinstance(value, float)]

    def at(self, logs):
        return self.start._replace(
            **{name: float(f"{x:.3g}") for name, x in zip(self.names, np.exp(logs), strict=True)}
        )


def _evenhand_with(tuning):
    return lambda world, seed: Evenhand(tuning=tuning)


def _subject(name):
    undated = families.generated() | families.logged(_LOG_PEOPLE)
    general = tuple(name for name in TUNED._fields if name not in _FOR_FUNDS)
    return {
        "evenhand": Subject(TUNED, _evenhand_with, undated | families.dated_in_turn(), general),
        "evenhand-funds": Subject(TUNED, _evenhand_with, families.funds(), _FOR_FUNDS),
        "affinity": Subject(Affinity(shortness=0.05), queue_by, undated),
        "atc": Subject(TardinessCost(), queue_by, families.dated()),
        "atc-triage": Subject(TardinessCost(hopeless_last=True), queue_by, families.dated()),
        "fund-queue": Subject(LatestStart(), queue_by, families.funds()),
        "fund-triage": Subject(LatestStart(hopeless_last=True), queue_by, families.funds()),
    }[name]


def _play_pair(job):
    """The measures of the rival, and of the two pushed candidates."""
    name, seed, centre, push = job
    family = SUBJECT.families[name]
    is_logged = hasattr(family.days, "dates")
    day = family.days.day(_FIRST_SEED + (seed % _LOG_DAYS if is_logged else seed))
    makers = [None, SUBJECT.maker(SUBJECT.at(centre + push)), SUBJECT.maker(SUBJECT.at(centre - push))]
    played = [play_day(day, Arm(family.rivals[0]), seed, maker) for maker in makers]
    return [[measures[measure] for measure in family.aims] for measures in played]


def _shortfalls(family, pairs):
    """A linear model of how far each measure is from its aim, in units: its level at the origin, and its slopes."""
    centres, pushes, played = map(np.array, zip(*pairs, strict=True))
    rival, up, down = played.transpose(1, 0, 2)
    scale = np.where([MEASURES[name].relative for name in family.aims], rival.mean(axis=0), 1)
    ridge = _RIDGE * np.eye(pushes.shape[1])
    slopes = np.linalg.solve(pushes.T @ pushes + ridge, pushes.T @ (up - down) / 2 / scale)
    level = (((up + down) / 2 - rival) / scale - centres @ slopes).mean(axis=0)
    units = np.array([_UNITS[name] for name in family.aims])
    return (np.array(list(family.aims.values())) - level) / units, -slopes / units


def _step(centre, models):
    def cost(logs):
        shortfall = sum(np.logaddexp(0, 2 * (level + logs @ slopes)).sum() / 2 for level, slopes in models)
        return shortfall + _CAUTION * ((logs - centre) ** 2).sum()

    lowest, highest = np.log([_LIMITS.get(name, (1e-3, 1e3)) for name in SUBJECT.names]).T
    bounds = zip(np.maximum(centre - _PUSH, lowest), np.minimum(centre + _PUSH, highest), strict=True)
    found = minimize(cost, centre, bounds=list(bounds))
    return found.x, cost(centre)


def search(rounds, pairs):
    random = np.random.default_rng(0)
    centre = np.log([getattr(SUBJECT.start, name) for name in SUBJECT.names])
    evidence = defaultdict(list)
    with multiprocessing.get_context("fork").Pool() as pool:
        for round_ in range(rounds):
            seeds = range(round_ * pairs, (round_ + 1) * pairs)
            jobs = [
                (name, seed, centre, _PUSH * random.choice([-1, 1], len(centre)))
                for seed in seeds
                for name in SUBJECT.families
            ]
            for (name, _, _, push), played in zip(jobs, pool.imap(_play_pair, jobs), strict=True):
                evidence[name].append((centre, push, played))
            models = [_shortfalls(family, evidence[name]) for name, family in SUBJECT.families.items()]
            centre, shortfall = _step(centre, models)
            print(f"Round {round_ + 1}: a shortfall of {shortfall:.1f} led to {SUBJECT.at(centre)}", flush=True)


if __name__ == "__main__":
    SUBJECT = _subject(sys.argv[1])
    warm_up()
    search(*map(int, sys.argv[2:] or (4, 10)))
