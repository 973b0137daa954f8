"""Advice for a fund: each candidate is sent to a copy of the team, and kept if the forecast is then clearly better.

The best of many tries owes some of its lead to luck. So candidates are picked on futures of their own, and the chances
that are stated come from others: those of the board, which the manager then sees come about.

Most ways to help one fund take time from others, often a little from each of many. So the cost is summed over all of
them, though only a clear loser is named.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from pydantic_core import to_json

from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.previews.advice_candidates import Candidate, candidates_for
from scheduler.previews.what_if import try_out
from scheduler.search.budget import Budget
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.chances.fund_chances import FundChance, fund_chances
from shared.errors import BadInput
from shared.events import parse_event
from shared.forecast import Advice, AdvisedAction, AdvisedEvent, CostToFund

# The budget is a count, so that the same team gets the same advice on any machine.
_MOST_TRIED = 20
_FEWEST_TRIED = 2
_RECORDS_COPIED = 10_000  # tasks and analysts, over all the tries
_SEARCH_SECONDS = 0.1  # at most, for the one generation that a try's search gets
_PICKING_SEEDS = (1, 2, 3)
_LEAST_CHANGE = 0.05  # in a chance, that is worth a manager's attention
_EVIDENCE = 3.0  # standard errors; with fewer, one of twenty useless tries would often pass
# Of a fund's gain, that others may lose between them. It is under 1 because their later work is only partly foreseen.
_MOST_COST = 0.5
_MOST_ADVISED = 3


class _Estimate(NamedTuple):
    chance: float
    futures: int


class _Helpful(NamedTuple):
    worth: float  # how many more funds are on time, on average
    candidate: Candidate
    team_after: Mirror
    losers: list[str]


def advice_for(mirror: Mirror, now: float, id_: str) -> Advice:
    team = mirror.team
    forecast = ShiftForecast(mirror, now)
    funds = fund_chances(forecast)
    fund = funds.get(id_)
    if fund is None or fund.chance is None or fund.due <= 0 or fund.chance > 1 - _LEAST_CHANGE:
        return Advice(tried=0, actions=[])
    affordable = _RECORDS_COPIED // (len(team.tasks) + len(team.analysts) + 1)
    candidates = candidates_for(forecast, fund)[: min(max(affordable, _FEWEST_TRIED), _MOST_TRIED)]
    seeds = _PICKING_SEEDS if affordable >= _FEWEST_TRIED else _PICKING_SEEDS[:1]
    standing = _estimates([_funds(mirror, now, seed) for seed in seeds])

    best_of_kind: dict[str, _Helpful] = {}
    for candidate in candidates:
        found = _tried(mirror, now, candidate, id_, standing, seeds)
        rival = best_of_kind.get(candidate.kind)
        if found and (rival is None or found.worth > rival.worth):
            best_of_kind[candidate.kind] = found
    best = sorted(best_of_kind.values(), key=_merit, reverse=True)[:_MOST_ADVISED]
    actions = [action for found in best if (action := _stated(found, funds, id_))]
    return Advice(tried=len(candidates), actions=actions)


def _merit(found: _Helpful) -> float:
    """Asking more of people must be worth a manager's attention too."""
    return found.worth - _LEAST_CHANGE * (len(found.candidate.events) > 1)


def _tried(
    mirror: Mirror, now: float, candidate: Candidate, id_: str, standing: dict[str, _Estimate], seeds: Sequence[int]
) -> _Helpful | None:
    copy = _after(mirror, now, candidate.events)
    if copy is None:
        return None
    first = _funds(copy, copy.team.now, seeds[0])
    if id_ not in standing or id_ not in first or (first[id_].chance or 0) <= standing[id_].chance:
        return None  # as most are, so they are spared the other futures
    then = _estimates([first, *(_funds(copy, copy.team.now, seed) for seed in seeds[1:])])
    changes = {each: _clear_change(standing[each], then[each]) for each in standing if each in then}
    gain = changes.get(id_, 0)
    worth = _more_on_time(standing, then)
    if gain <= 0 or gain - worth > _MOST_COST * gain:
        return None
    losers = sorted((each for each, change in changes.items() if change < 0), key=lambda each: changes[each])
    return _Helpful(worth, candidate, copy, losers)


def _after(mirror: Mirror, now: float, events: list[AdvisedEvent]) -> Mirror | None:
    """A copy of the team that has taken these events, unless it would refuse one."""
    envelopes = [
        {"specversion": "1.0", "source": "evenhand-advice", "id": str(number)} | event.model_dump()
        for number, event in enumerate(events)
    ]
    copy = Mirror(mirror.team.copy(), mirror.staff.tuning)
    copy.has_readers = False
    budget = partial(Budget, 0, generations=1, most_seconds=_SEARCH_SECONDS)
    try:
        try_out(copy, now, [parse_event(to_json(envelope), now) for envelope in envelopes], budget)
    except BadInput:
        return None
    return copy


def _funds(mirror: Mirror, now: float, seed: int) -> dict[str, FundChance]:
    return fund_chances(ShiftForecast(mirror, now, seed))


def _estimates(forecasts: list[dict[str, FundChance]]) -> dict[str, _Estimate]:
    """Of each fund that has a chance, over the futures of all those forecasts."""
    estimates = {}
    for id_, fund in forecasts[0].items():
        chances = [chance for funds in forecasts if (chance := funds[id_].chance) is not None]
        if len(chances) == len(forecasts):
            estimates[id_] = _Estimate(sum(chances) / len(forecasts), len(fund.ends) * len(forecasts))
    return estimates


def _more_on_time(before: dict[str, _Estimate], after: dict[str, _Estimate]) -> float:
    return sum(after[each].chance - before[each].chance for each in before if each in after)


def _clear_change(before: _Estimate, after: _Estimate) -> float:
    """0 if it is small, or could be luck. The two are not taken as paired, which errs towards saying nothing."""
    change = after.chance - before.chance
    pooled = (before.chance + after.chance) / 2
    error = math.sqrt(pooled * (1 - pooled) * (1 / before.futures + 1 / after.futures))
    return change if abs(change) >= max(_LEAST_CHANGE, _EVIDENCE * error) else 0.0


def _stated(found: _Helpful, funds: dict[str, FundChance], id_: str) -> AdvisedAction | None:
    """None unless the board's futures agree that it helps, both the fund and on the whole."""
    then = fund_chances(ShiftForecast(found.team_after, found.team_after.team.now))
    is_gain = (then[id_].chance or 0) > (funds[id_].chance or 0)
    if not is_gain or _more_on_time(_estimates([funds]), _estimates([then])) <= 0:
        return None
    costs = [
        CostToFund(id=each, name=funds[each].group.name, before=funds[each].chance or 0, after=then[each].chance or 0)
        for each in found.losers
    ]
    return AdvisedAction(
        words=found.candidate.words,
        events=found.candidate.events,
        before=funds[id_].chance or 0,
        after=then[id_].chance or 0,
        costs=[cost for cost in costs if cost.after < cost.before],
    )
