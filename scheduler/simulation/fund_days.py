"""A fund administrator's day: staggered cut-offs, reviews by a second person, sign-offs, and waits on a custodian."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from scheduler.simulation.day import Day, Fund, Job, SimulatedAnalyst, Wait
from scheduler.simulation.generate import MONDAY, Conditions, Random, send_one_home, true_work, typical_roster
from shared.problem import TaskType
from shared.settings import Settings
from shared.units import HOUR, MINUTE

T = TypeVar("T")
# All of these figures are made up, to be like a day's valuation work.
FUND_LOAD = 0.9
_MINUTES_AND_PRECISION = {
    "price": (25, 0.35),
    "cash": (35, 0.55),
    "fee": (30, 0.45),
    "dividend": (50, 0.75),
    "review": (12, 0.4),
    "sign-off": (15, 0.5),
}
_MADE = {"price": 0.35, "cash": 0.3, "fee": 0.2, "dividend": 0.15}  # how often each kind of first task comes
_HELD = 0.12
_SPREAD_OF_EFFICIENCY = 0.2
_STRAGGLING = 0.1  # of the day: how much later than its data a fund's last task may be raised


class Shape(NamedTuple):
    funds_a_person: float
    first_tasks: tuple[int, int]  # in a fund: the fewest and the most
    corrected: float  # the share of those that a second task follows, before any review
    reviewed: float
    is_sign_off_checked: bool
    priorities: Mapping[int, float]
    spread: float  # of a task's time, as a share of its mean
    signers: float
    cut_offs: Sequence[float]  # as shares of the day
    lead: float  # of the day: how long before its cut-off a fund's data comes


DAILY = Shape(2, (3, 6), 0, 0.5, False, {2: 1}, 0.35, 0.4, np.linspace(0.375, 1, 6).tolist(), 0.45)
# Nothing is tuned on this one.
MONTH_END = Shape(2, (2, 4), 0.4, 0.6, True, {1: 0.1, 2: 0.6, 3: 0.3}, 0.7, 0.25, (0.5, 0.65, 0.8, 0.9, 1), 0.65)


@dataclass(frozen=True)
class FundDays:
    load: float = FUND_LOAD
    analysts: int = 10
    start: float = MONDAY
    tag: str = ""  # ends each task's id, so that one team can be sent several days
    shape: Shape = DAILY

    @cached_property
    def _types(self) -> dict[str, TaskType]:
        return {
            name: TaskType(
                mean_seconds=minutes * MINUTE, sd_seconds=self.shape.spread * minutes * MINUTE, precision=precision
            )
            for name, (minutes, precision) in _MINUTES_AND_PRECISION.items()
        }

    def day(self, seed: int) -> Day:
        shape = self.shape
        random = np.random.default_rng(seed)
        names = [f"F{number:02}" for number in range(1, round(shape.funds_a_person * self.analysts) + 1)]
        work = {name: list(self._jobs_of(name, random)) for name in names}
        seconds = sum(self._types[job.type].mean_seconds for jobs in work.values() for job in jobs)
        people = self._people(seconds / self.load, random)
        length = max(person.windows[-1][1] for person in people) - self.start
        send_one_home(people, self.start, length, random)
        ids = [person.profile.id for person in people]
        funds = {}
        jobs = []
        for number, name in enumerate(names):
            cut_off = shape.cut_offs[number * len(shape.cut_offs) // len(names)]
            owners = ids[number % len(ids)], ids[(number + 1) % len(ids)]
            funds[name] = Fund(owners, self.start + cut_off * length // MINUTE * MINUTE)
            for job in work[name]:
                jobs.append(replace(job, arrives=self.start + max(cut_off - shape.lead + job.arrives, 0) * length))
        return Day(self._types, Settings(), people, jobs, self.start, self.start + length, 2 * HOUR, funds=funds)

    def _people(self, seconds: float, random: Random) -> list[SimulatedAnalyst]:
        conditions = Conditions(analysts=self.analysts)
        roster = typical_roster(conditions, list(self._types), seconds, random, _SPREAD_OF_EFFICIENCY)
        for number, (profile, _) in enumerate(roster, start=1):
            profile.id = f"analyst-{number}"
            if number <= max(round(self.shape.signers * len(roster)), 2):
                profile.qualifications = {"sign-off": None}
        return [
            SimulatedAnalyst(profile, [(self.start + s, self.start + e) for s, e in windows])
            for profile, windows in roster
        ]

    def _jobs_of(self, fund: str, random: Random) -> Iterator[Job]:
        """Each `arrives` is a share of the day, from when the fund's data comes."""

        shape = self.shape

        def job(name: str, kind: str, arrives: float, priority: int = 2, **rules: Any) -> Job:
            precision = round(self._types[kind].precision + random.uniform(-0.2, 0.2), 2)
            work = true_work(self._types[kind], random)
            return Job(f"{fund}-{name}{self.tag}", kind, priority, precision, arrives, work, group=fund, **rules)

        last = []
        count = random.integers(shape.first_tasks[0], shape.first_tasks[1] + 1)
        arrivals = np.sort(random.uniform(0, _STRAGGLING, count)).tolist()
        for number, arrives in enumerate(arrivals, start=1):
            kind = _one_of(_MADE, random)
            priority = _one_of(shape.priorities, random)
            wait = Wait(random.uniform(0.2, 0.7), random.uniform(20, 80) * MINUTE, random.random() < 0.5)
            made = job(f"{kind}-{number}", kind, arrives, priority, wait=wait if random.random() < _HELD else None)
            yield made
            if shape.corrected and random.random() < shape.corrected:
                made = job(f"correction-{number}", _one_of(_MADE, random), arrives, priority, after=(made.id,))
                yield made
            if random.random() < shape.reviewed:
                made = job(f"review-{number}", "review", arrives, priority, checks=made.id)
                yield made
            last.append(made.id)
        signed = job("sign-off", "sign-off", arrivals[-1], after=tuple(last), requires=("sign-off",))
        yield signed
        if shape.is_sign_off_checked:
            yield job("release", "review", arrivals[-1], checks=signed.id)


def _one_of(odds: Mapping[T, float], random: Random) -> T:
    options = list(odds)
    return options[random.choice(len(options), p=list(odds.values())) if len(options) > 1 else 0]
