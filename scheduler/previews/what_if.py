"""What would happen after these events: the real step and a real search, on a copy."""

from collections.abc import Sequence

from msgspec.structs import replace

from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.forecast.summary import summary_of
from scheduler.search.budget import Budget
from scheduler.team.arrays.mirror import Mirror
from scheduler.team.documents import published_plan
from scheduler.team.live_search import PATIENCE, search_team
from scheduler.team.publish import changes_between
from scheduler.team.search_requests import SearchRequests
from scheduler.team.step import step
from shared.board import Summary, WhatIf
from shared.errors import BadInput
from shared.events import Event

_SEARCH_SECONDS = 0.3  # someone is waiting for the answer


def what_if(copy: Mirror, now: float, events: Sequence[Event]) -> WhatIf:
    team = copy.team
    before = _summary(copy, now)
    assignees = dict(team.assignee)
    waiting = set(team.waiting)
    team.settings.review = "off"
    SearchRequests(team).abandon()

    taken = step(copy, [replace(event, received=now) for event in events], now)
    faults = [result.outcome.reason or "" for result in taken.results if result.outcome.needs_attention]
    faults += [f"{team.waiting[id_].needs} is unknown; check the id" for id_ in team.waiting.keys() - waiting]
    if faults:
        raise BadInput(*faults)
    if taken.search:
        step(copy, [], now, search_team(copy, taken.search, Budget(_SEARCH_SECONDS, patience=PATIENCE)))
    return WhatIf(
        before=before,
        after=_summary(copy, team.now),
        changes=changes_between(assignees, team.assignee),
        plan=published_plan(copy, team.now),
    )


def _summary(mirror: Mirror, now: float) -> Summary:
    forecast = ShiftForecast(mirror, now)
    return summary_of(forecast.allocation, forecast.prospects)
