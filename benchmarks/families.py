"""The kinds of day that Evenhand is tuned and measured on, each with its rivals and what it aims for against them."""

import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

from scheduler.learning.from_log import left_open
from scheduler.simulation.day import Days
from scheduler.simulation.fund_days import MONTH_END, FundDays
from scheduler.simulation.generate import Conditions
from scheduler.simulation.replay import Replay
from worker.files.logs.work_log import read_work_log
from worker.files.tables.dialect import Dialect
from worker.files.tables.text import read_source

LOADS = (0.9, 1.05, 1.4)


class Family(NamedTuple):
    days: Days
    aims: dict[str, float]  # as changes from the best of the rivals
    rivals: tuple[str, ...] = ("affinity",)


def _aims(work, well_being, worst, urgent, flow, moves):
    return {
        "work_hours": work,
        "tasks_done": 0,
        "well_being": well_being,
        "worst_well_being": worst,
        "urgent_minutes": urgent,
        "flow_minutes": flow,
        "unfinished_1": 0,
        "unfinished_2": 0,
        "moves_per_task": moves,
    }


def generated():
    full = _aims(0.04, 0, 0.15, 0, -0.03, 0.2)
    return {
        "Paper's, load 0.7": Family(Conditions(load=0.7), _aims(0, 0.03, 0.15, 0, -0.06, 0.1)),
        "Paper's, 1.05": Family(Conditions(load=1.05), full),
        "Paper's, 1.4": Family(Conditions(load=1.4), full),
        "Heavy tails, 1.05": Family(Conditions(durations="heavy"), full),
        "Sparse skills, 1.05": Family(Conditions(skills="sparse"), full),
    }


def dated():
    return {
        f"{due.capitalize()}, load {load}": Family(
            Conditions(load=load, due=due),
            {"missed_due": -0.2 if load < 1.4 else 0, "moves_per_task": 0.4},
            ("atc", "pull-due"),
        )
        for due in ("cut-offs", "limits")
        for load in LOADS
    }


def funds():
    return {
        f"Fund days, load {load}": Family(FundDays(load), {"funds_late": -0.25}, ("fund-triage", "fund-queue"))
        for load in (0.9, 1.0)
    }


def month_ends():
    """Nothing is tuned on these."""
    return {
        f"Month ends, load {load}": Family(FundDays(load, shape=MONTH_END), {}, ("fund-triage", "fund-queue"))
        for load in (0.9, 1.0)
    }


class InTurn(NamedTuple):
    kinds: list[Days]

    def day(self, seed):
        return self.kinds[seed % len(self.kinds)].day(seed)


def dated_in_turn():
    """A day with due times is slow to play, so the tuner takes their six families as one."""
    each = list(dated().values())
    aims = {name: sum(family.aims[name] for family in each) / len(each) for name in each[0].aims}
    return {"Due times": Family(InTurn([family.days for family in each]), aims, each[0].rivals)}


def logged(most_people=None):
    """None unless TEST_DATA names the folder of real logs."""
    if not (log := real_log("BPIC_2012_W.csv.gz")):
        return {}
    return {
        "BPIC 2012 as logged": Family(Replay(log, None, most_people), _aims(0, 0.25, 0.25, -0.3, -0.1, 0.12)),
        "The same at load 1": Family(Replay(log, 1.0, most_people), _aims(0, 0.15, 0.1, 0, -0.03, 0.2)),
    }


@cache
def real_log(name):
    path = Path(os.environ.get("TEST_DATA", ""), name)
    if not path.exists():
        return None
    log = read_work_log(read_source(path), Dialect()).log
    log = log.rows(log.seconds > 0)
    return log.rows(~left_open(log))
