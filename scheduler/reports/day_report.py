"""The day's report."""

import math
from datetime import date, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from scheduler.kernel.layout import Array, Flags
from scheduler.model.shifts import Span
from scheduler.reports.fact_columns import FactColumns, Facts, Present
from shared.fields import midnight
from shared.report import AnalystsDay, GroupsDay, Report
from shared.units import HOUR


def span_of(day: date, zone: ZoneInfo) -> Span:
    return midnight(day, zone), midnight(day + timedelta(days=1), zone)


def report_of(present: Present, recorded: Facts, day: date, zone: ZoneInfo) -> Report:
    past = FactColumns(present, recorded)
    span = span_of(day, zone)
    counted = _counted(past, span)
    by_analyst = _tallies(counted, past.analysts, len(past.analyst_ids))
    by_group = _tallies(counted, past.groups, len(past.group_ids))
    hours_in = past.seconds_in(span) / HOUR
    hours_of_work = past.seconds_of_work(counted["completed"]) / HOUR
    well_being = past.well_being(counted["completed"])
    analysts = [
        AnalystsDay(
            id=id_,
            name=present.analysts.get(id_),
            hours_in=round(hours_in[row], 2),
            hours_of_work=round(hours_of_work[row], 2),
            well_being=None if math.isnan(well_being[row]) else round(well_being[row], 3),
            **by_analyst[row],
        )
        for row, id_ in enumerate(past.analyst_ids)
        if id_ and (hours_in[row] or any(by_analyst[row].values()))
    ]
    groups = [
        GroupsDay(id=id_, name=present.groups.get(id_), **by_group[row])
        for row, id_ in enumerate(past.group_ids)
        if id_ and any(by_group[row].values())
    ]
    totals: dict[str, Any] = {name: int(flags.sum()) for name, flags in counted.items()}
    return Report(date=day, timezone=zone.key, analysts=analysts, groups=groups, **totals)


def _counted(past: FactColumns, span: Span) -> dict[str, Flags]:
    """A task that is closed and reopened on one day arrives once, and has only its last ending."""
    start, end = span
    today = np.flatnonzero((past.began < end) & (past.ended >= start))
    in_order = today[np.argsort(past.began[today], kind="stable")].tolist()
    first = {past.lives[row].task: row for row in reversed(in_order)}
    last = {past.lives[row].task: row for row in in_order}
    is_first = np.zeros(len(past.lives), bool)
    is_first[[row for row in first.values() if not past.lives[row].is_part]] = True
    is_last = np.zeros(len(past.lives), bool)
    is_last[list(last.values())] = True
    return {
        "arrived": is_first & (past.began >= start),
        "completed": is_last & past.completed_in(span),
        "cancelled": is_last & past.cancelled & (past.ended < end),
        "missed_due": is_last & past.missed_due_in(span),
        "carried_over": past.open_at(end) & (start <= past.now),
    }


def _tallies(counted: dict[str, Flags], owners: Array, size: int) -> list[dict[str, int]]:
    columns = {name: np.bincount(owners[flags], minlength=size).tolist() for name, flags in counted.items()}
    return [{name: column[row] for name, column in columns.items()} for row in range(size)]
