"""A fund administrator's day: staggered cut-offs, reviews by a second person, sign-offs, and waits on a custodian."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scheduler.simulation.day import Day, Fund, Job, SimulatedAnalyst, Wait
from scheduler.simulation.generate import MONDAY, Conditions, Random, send_one_home, true_work, typical_roster
from shared.problem import TaskType
from shared.settings import Settings
from shared.units import HOUR, MINUTE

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
_TYPES = {
    name: TaskType(mean_seconds=minutes * MINUTE, sd_seconds=0.35 * minutes * MINUTE, precision=precision)
    for name, (minutes, precision) in _MINUTES_AND_PRECISION.items()
}
_MADE = {"price": 0.35, "cash": 0.3, "fee": 0.2, "dividend": 0.15}  # how often each kind of first task comes
_FUNDS_A_PERSON = 2
_REVIEWED = 0.5
_HELD = 0.12
_SIGNERS = 0.4
_SPREAD_OF_EFFICIENCY = 0.2
_CUT_OFFS = np.linspace(0.375, 1, 6)  # as shares of the day
_LEAD = 0.45  # of the day: how long before its cut-off a fund's data comes
_STRAGGLING = 0.1  # of the day: how much later than that its last task may be raised


@dataclass(frozen=True)
class FundDays:
    load: float = FUND_LOAD
    analysts: int = 10
    start: float = MONDAY
    tag: str = ""  # ends each task's id, so that one team can be sent several days

    def day(self, seed: int) -> Day:
        random = np.random.default_rng(seed)
        names = [f"F{number:02}" for number in range(1, _FUNDS_A_PERSON * self.analysts + 1)]
        work = {name: list(self._jobs_of(name, random)) for name in names}
        seconds = sum(_TYPES[job.type].mean_seconds for jobs in work.values() for job in jobs)
        people = self._people(seconds / self.load, random)
        length = max(person.windows[-1][1] for person in people) - self.start
        send_one_home(people, self.start, length, random)
        ids = [person.profile.id for person in people]
        funds = {}
        jobs = []
        for number, name in enumerate(names):
            cut_off = _CUT_OFFS[number * len(_CUT_OFFS) // len(names)]
            owners = ids[number % len(ids)], ids[(number + 1) % len(ids)]
            funds[name] = Fund(owners, self.start + cut_off * length // MINUTE * MINUTE)
            for job in work[name]:
                jobs.append(replace(job, arrives=self.start + max(cut_off - _LEAD + job.arrives, 0) * length))
        return Day(_TYPES, Settings(), people, jobs, self.start, self.start + length, 2 * HOUR, funds=funds)

    def _people(self, seconds: float, random: Random) -> list[SimulatedAnalyst]:
        conditions = Conditions(analysts=self.analysts)
        roster = typical_roster(conditions, list(_TYPES), seconds, random, _SPREAD_OF_EFFICIENCY)
        for number, (profile, _) in enumerate(roster, start=1):
            profile.id = f"analyst-{number}"
            if number <= max(round(_SIGNERS * len(roster)), 2):
                profile.qualifications = {"sign-off": None}
        return [
            SimulatedAnalyst(profile, [(self.start + s, self.start + e) for s, e in windows])
            for profile, windows in roster
        ]

    def _jobs_of(self, fund: str, random: Random) -> Iterator[Job]:
        """Each `arrives` is a share of the day, from when the fund's data comes."""

        def job(name: str, kind: str, arrives: float, **rules: Any) -> Job:
            precision = round(_TYPES[kind].precision + random.uniform(-0.2, 0.2), 2)
            work = true_work(_TYPES[kind], random)
            return Job(f"{fund}-{name}{self.tag}", kind, 2, precision, arrives, work, group=fund, **rules)

        last = []
        arrivals = np.sort(random.uniform(0, _STRAGGLING, random.integers(3, 7))).tolist()
        for number, arrives in enumerate(arrivals, start=1):
            kind = str(random.choice(list(_MADE), p=list(_MADE.values())))
            wait = Wait(random.uniform(0.2, 0.7), random.uniform(20, 80) * MINUTE, random.random() < 0.5)
            made = job(f"{kind}-{number}", kind, arrives, wait=wait if random.random() < _HELD else None)
            yield made
            if random.random() < _REVIEWED:
                made = job(f"review-{number}", "review", arrives, checks=made.id)
                yield made
            last.append(made.id)
        yield job("sign-off", "sign-off", arrivals[-1], after=tuple(last), requires=("sign-off",))
