"""Each fund as it is shown."""

import math

import numpy as np

from scheduler.forecast.fund_obstacles import FundObstacles
from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.model.allocation_warnings import AT_RISK_BELOW
from scheduler.team.chances.fund_chances import FundChance, fund_chances
from shared.fields import moment
from shared.forecast import GroupForecast
from shared.units import MINUTE

_MOST_EXPLAINED = 50  # groups, the most at risk first


def groups_of(forecast: ShiftForecast) -> list[GroupForecast]:
    """The most at risk first."""
    obstacles = FundObstacles(forecast)
    funds = enumerate(fund_chances(forecast).values())
    return [_document(forecast, fund, obstacles if place < _MOST_EXPLAINED else None) for place, fund in funds]


def _document(forecast: ShiftForecast, fund: FundChance, obstacles: FundObstacles | None) -> GroupForecast:
    team = forecast.team
    group = fund.group
    usual_end = float(np.sort(fund.ends)[len(fund.ends) // 2])
    is_at_risk = fund.chance is not None and fund.chance < AT_RISK_BELOW
    in_its_way = []
    gives_way = is_at_risk and not group.protected and fund.id in forecast.playings.giving_way
    if is_at_risk and obstacles:
        in_its_way = obstacles.in_words(fund)
        gives_way &= not in_its_way  # going first would not save it
        in_its_way = in_its_way or [_lack_of_time(fund.due, usual_end)]
    return GroupForecast(
        id=fund.id,
        name=group.name,
        due=None if group.due is None else moment(group.due),
        open=fund.open,
        left_over=sum(team.tasks[id_].day is not None for id_ in forecast.allocation.instance.task_ids[fund.tasks]),
        expected_finish=moment(round(forecast.now + usual_end)) if 0 < usual_end < math.inf else None,
        on_time_probability=fund.chance,
        would_help=in_its_way,
        left_until_last=gives_way,
        protected=group.protected,
        owners=list(group.owners),
        requires=list(group.requires),
    )


def _lack_of_time(due: float, usual_end: float) -> str:
    if usual_end == math.inf:
        return "Its work is unlikely to be finished this shift."
    if usual_end > due:
        return f"It is about {math.ceil((usual_end - due) / MINUTE):,} min short."
    return f"It has only about {math.ceil((due - usual_end) / MINUTE):,} min to spare."
