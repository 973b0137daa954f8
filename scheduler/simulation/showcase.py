"""The day that the demo plays: a small fund-accounting team, with an urgent task and an absence."""

from dataclasses import replace

from scheduler.simulation.day import Day, Job
from scheduler.simulation.fund_days import FundDays
from shared.settings import Settings

URGENT = "URGENT-price"
_SEED = 2  # chosen as a day that shows well; docs/benchmarks.md has days that were not chosen
_LOAD = 0.8
_ANALYSTS = 6


def showcase_day(start: float, tag: str = "") -> Day:
    day = FundDays(_LOAD, analysts=_ANALYSTS, start=start, tag=tag).day(_SEED)
    last_fund = list(day.funds)[-1]
    urgent = Job(URGENT + tag, "price", 1, 0.95, start + 0.6 * (day.end - start), 1500, group=last_fund)
    settings = Settings(search_generations=1)  # a whole day passes in a minute, and should come out the same each time
    return replace(day, jobs=[*day.jobs, urgent], settings=settings)
