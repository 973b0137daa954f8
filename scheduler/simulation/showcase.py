"""The day that the demo plays, with an urgent task and an absence, and how it compares with a shared queue's."""

from collections.abc import Mapping
from dataclasses import replace

from scheduler.simulation.day import Day, Job
from scheduler.simulation.fund_days import FundDays
from scheduler.simulation.policies import Arm, play_day
from shared.settings import Settings

URGENT = "URGENT-price"
_ANALYSTS = 6
_QUEUE = Arm("fund-queue")
_LABEL_WIDTH = 34

Measures = Mapping[str, float]


def showcase_day(number: int, start: float, tag: str = "") -> Day:
    day = FundDays(analysts=_ANALYSTS, start=start, tag=tag).day(number)
    last_fund = list(day.funds)[-1]
    urgent = Job(URGENT + tag, "price", 1, 0.95, start + 0.6 * (day.end - start), 1500, group=last_fund)
    settings = Settings(search_generations=1)  # a whole day passes in a minute, and should come out the same each time
    return replace(day, jobs=[*day.jobs, urgent], settings=settings)


def beside_the_queue(day: Day, ours: Measures) -> str:
    """The same people, tasks and luck, played again with each person taking from one queue."""
    queue = play_day(day, _QUEUE, 0)
    lines = [f"{'':<{_LABEL_WIDTH}}{'Evenhand':>9}{'Queue':>9}"]
    for label, name, form in [
        (f"Funds late, of {len(day.funds)}", "funds_late", ".0f"),
        ("Minutes late, over all funds", "fund_minutes_late", ".0f"),
        (f"Checks cleared, of {len(day.jobs)}", "tasks_done", ".0f"),
        ("Minutes to clear the urgent task", "urgent_minutes", ".0f"),
        ("Well-being", "well_being", ".0%"),
    ]:
        lines.append(f"{label:<{_LABEL_WIDTH}}{ours[name]:>9{form}}{queue[name]:>9{form}}")
    return "\n".join([*lines, "", _verdict(ours, queue)])


def _verdict(ours: Measures, queue: Measures) -> str:
    more = round(queue["funds_late"] - ours["funds_late"])
    if more == 0:
        return "The queue would have had as many funds on time."
    funds = "fund" if abs(more) == 1 else "funds"
    if more > 0:
        return f"The queue would have had {more} more {funds} late."
    return f"The queue would have done better, with {-more} more {funds} on time."
