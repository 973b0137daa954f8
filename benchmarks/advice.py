"""The first advice for a fund at risk, followed and not followed on the same luck: is its gain what it said?"""

import os
import time
from collections import defaultdict
from multiprocessing import get_context
from typing import NamedTuple

import numpy as np

from benchmarks.common import heading, row, spread
from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.model.allocation_warnings import AT_RISK_BELOW
from scheduler.previews.advice import advice_for
from scheduler.search.warm_up import warm_up
from scheduler.simulation.fund_days import FundDays
from scheduler.team.chances.fund_chances import fund_chances
from tests.support.advised import StoppedDay
from tests.support.forecasts import with_history

SEEDS = range(3000, 3000 + int(os.environ.get("ADVICE_DAYS", 120)))
LUCKS = range(int(os.environ.get("ADVICE_LUCKS", 4)))  # ways in which each day goes on
_STOPS = (0.3, 0.45, 0.6, 0.75)  # as shares of the day


class _Case(NamedTuple):
    seconds: float  # of processor time, to work out the advice
    event: str | None = None  # none if nothing helps
    stated: float = 0.0
    real: float = 0.0
    more_funds_late: float = 0.0


def _case(seed):
    """For one of the funds at risk that have work open, taken at random."""
    day = with_history(FundDays(load=1.0), seed, 3)
    stopped = StoppedDay(day, day.start + round(_STOPS[seed % len(_STOPS)] * (day.end - day.start)))
    funds = fund_chances(ShiftForecast(stopped.mirror, stopped.now)).values()
    in_doubt = [fund for fund in funds if fund.chance is not None and fund.chance < AT_RISK_BELOW]
    at_risk = [fund.id for fund in in_doubt if fund.due > 0 and len(fund.tasks)]
    if not at_risk:
        return None
    fund = at_risk[np.random.default_rng(seed).integers(len(at_risk))]
    began = time.process_time()
    actions = advice_for(stopped.mirror, stopped.now, fund).actions
    seconds = time.process_time() - began
    if not actions:
        return _Case(seconds)
    first = actions[0]
    pairs = [(stopped.funds_late([seed, luck]), stopped.funds_late([seed, luck], first.events)) for luck in LUCKS]
    real = np.mean([(fund in ignored) - (fund in followed) for ignored, followed in pairs])
    more_late = np.mean([len(followed) - len(ignored) for ignored, followed in pairs])
    return _Case(seconds, first.events[0].type.removeprefix("evenhand."), first.after - first.before, real, more_late)


def advice():
    warm_up()
    with get_context("fork").Pool() as pool:
        cases = [case for case in pool.map(_case, SEEDS, chunksize=1) if case]
    by_event = defaultdict(list)
    for case in cases:
        if case.event:
            by_event["Any"].append(case)
            by_event[f"`{case.event}`"].append(case)
    seconds = [case.seconds for case in cases]
    print(f"{len(by_event['Any'])} of {len(cases)} funds at risk got advice.", end=" ")
    print(f"It took {np.median(seconds):.1f} s, and at most {max(seconds):.1f} s.\n")
    heading("First advice", "Funds", "Stated gain, points", "Real gain", "Real less stated", "Change in funds late")
    for label, chosen in by_event.items():
        if len(chosen) > 1:
            gains = 100 * np.array([(case.stated, case.real, case.real - case.stated) for case in chosen])
            late = spread([case.more_funds_late for case in chosen], "+.2f")
            row(label, len(chosen), *(spread(column, "+.0f") for column in gains.T), late)


SECTIONS = {"advice": advice}
