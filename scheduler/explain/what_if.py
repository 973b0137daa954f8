"""What would happen after these events: the real step and a real search, on a copy."""

from collections.abc import Sequence

from scheduler.explain.summary import summary_of
from scheduler.search.budget import Budget
from scheduler.team.mirror import Mirror
from scheduler.team.searching import search_team
from scheduler.team.step import step
from scheduler.team.views import published, published_plan
from shared.board import WhatIf
from shared.errors import BadInput
from shared.events import Event
from shared.plan import Change

_SEARCH_SECONDS = 0.3


def what_if(copy: Mirror, now: float, events: Sequence[Event]) -> WhatIf:
    team, ledger = copy.team, copy.team.ledger
    before, was, waiting = summary_of(published(copy, now)), dict(team.assignee), set(team.waiting)
    team.settings.review, ledger.ticket = "off", None
    for event in events:
        event.received = now
    outcome = step(copy, events, now)
    unknown = [f"{team.waiting[id_].needs} is unknown; check the id" for id_ in team.waiting.keys() - waiting]
    if faults := [rejection.reason for rejection in outcome.rejections] + unknown:
        raise BadInput(*faults)
    if outcome.search:
        step(copy, [], now, search_team(copy, outcome.search, Budget(_SEARCH_SECONDS, patience=6)))
    changes: list[Change] = [
        {"task": task, "from": was.get(task), "to": team.assignee.get(task)}
        for task in sorted({task for task, _ in was.items() ^ team.assignee.items()})
    ]
    after = summary_of(published(copy, ledger.now))
    return WhatIf(before=before, after=after, changes=changes, plan=published_plan(copy, ledger.now))
