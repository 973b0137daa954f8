"""The look-ahead in a live team's step, and what is kept of its decisions."""

from collections.abc import Mapping
from functools import partial
from typing import TypeVar

from scheduler.look_ahead.budget import seconds_within
from scheduler.look_ahead.last_word import LookAhead
from scheduler.model.instance import Instance
from scheduler.team.expectations import expectations_of
from scheduler.team.state.table import Table
from scheduler.team.state.team import Team

V = TypeVar("V")
_DAYS_BORROWED = 4


def look_ahead(team: Team, instance: Instance) -> LookAhead:
    expect = partial(expectations_of, team, now=team.now, most_days=_DAYS_BORROWED)
    # Other luck each time, or the funds' order would come to suit one set of futures.
    return LookAhead(instance, team.fund_offsets, expect, team.ledger.counts.applied, seconds_within(team.settings))


def keep_decisions(team: Team, ahead: LookAhead) -> None:
    """Once the plan that it decided on is published."""
    instance = ahead.instance
    if instance.up_next or team.up_next:
        starts = {instance.staff.ids[analyst]: instance.task_ids[t] for analyst, t in instance.up_next.items()}
        _set_to(team.up_next, starts)
    _set_to(team.fund_offsets, ahead.offsets)


def _set_to(table: Table[V], values: Mapping[str, V]) -> None:
    for id_ in table.keys() | values.keys():
        if table.get(id_) != values.get(id_):
            table.put_or_drop(id_, values.get(id_))
