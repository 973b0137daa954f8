"""A live team's choices between finishing and well-being, each with the chances that the board would then show."""

from scheduler.forecast.plan_chances import with_chances
from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.model.allocation import Allocation
from scheduler.search.tradeoffs import tradeoffs
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.documents import problem_of
from shared.plan import TradeOff

_SEARCH_SECONDS = 0.15  # for each plan


def trade_offs_of(copy: Mirror, now: float) -> list[TradeOff]:
    choices = tradeoffs(problem_of(copy, now), _SEARCH_SECONDS)
    for choice in choices:
        instance = copy.instance(now)
        assignees = instance.assignees_from(
            {task.id: queue.id for queue in choice.plan.analysts for task in queue.tasks}
        )
        with_chances(choice.plan, ShiftForecast(copy, now, allocation=Allocation.of(instance, assignees)))
    return choices
