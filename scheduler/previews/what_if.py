"""What would happen after these events: the real step and a real search, on a copy."""

from collections.abc import Callable, Sequence
from functools import partial

from msgspec.structs import replace

from scheduler.forecast.plan_chances import with_chances
from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.forecast.summary import summary_of
from scheduler.previews.fund_changes import chances_by_fund, fund_changes
from scheduler.previews.proposal_gain import proposal_of
from scheduler.search.budget import Budget
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.documents import published_plan
from scheduler.team.live_search import PATIENCE, search_team
from scheduler.team.publish import changes_between
from scheduler.team.search_requests import SearchRequests
from scheduler.team.step import step
from shared.board import WhatIf
from shared.errors import BadInput
from shared.events import Event

# Someone is waiting for the answer.
_SEARCH_SECONDS = 0.3
_MOST_SEARCH_SECONDS = 3.0  # for a team that counts its searches in generations


def what_if(copy: Mirror, now: float, events: Sequence[Event]) -> WhatIf:
    """What needs a manager's approval is left as the plan's proposal, as it would be."""
    team = copy.team
    before = ShiftForecast(copy, now)
    summary_before = summary_of(before.allocation, before.prospects)
    funds_before = chances_by_fund(before)
    assignees = dict(team.assignee)

    seconds = min(team.settings.search_seconds, _SEARCH_SECONDS)
    budget = partial(Budget, seconds, team.settings.search_generations, PATIENCE, most_seconds=_MOST_SEARCH_SECONDS)
    try_out(copy, now, events, budget)
    after = ShiftForecast(copy, team.now)
    plan = with_chances(published_plan(copy, team.now), after)
    plan.proposal = proposal_of(copy, team.now)
    return WhatIf(
        before=summary_before,
        after=summary_of(after.allocation, after.prospects),
        funds=fund_changes(funds_before, after),
        changes=changes_between(assignees, team.assignee),
        plan=plan,
    )


def try_out(copy: Mirror, now: float, events: Sequence[Event], budget: Callable[[], Budget]) -> None:
    """The real step, and any search that it asks for. BadInput if the team would refuse an event."""
    team = copy.team
    waiting = set(team.waiting)
    SearchRequests(team).abandon()
    taken = step(copy, [replace(event, received=now) for event in events], now)
    faults = [result.outcome.reason or "" for result in taken.results if result.outcome.needs_attention]
    faults += [f"{team.waiting[id_].needs} is unknown; check the id" for id_ in team.waiting.keys() - waiting]
    if faults:
        raise BadInput(*faults)
    if taken.search:
        step(copy, [], now, search_team(copy, taken.search, budget()))
