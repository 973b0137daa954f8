"""The day's report."""

import math
from collections import defaultdict
from datetime import date, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from scheduler.kernel.layout import Array, Flags
from scheduler.model.shifts import Span
from scheduler.reports.due_times import DueTimes
from scheduler.reports.fact_columns import FactColumns, inside
from scheduler.reports.present import Facts, Present
from shared.fields import midnight, moment
from shared.report import AnalystsDay, BreachDone, CheckDone, CutOff, GroupsDay, Report
from shared.units import HOUR


def span_of(day: date, zone: ZoneInfo) -> Span:
    return midnight(day, zone), midnight(day + timedelta(days=1), zone)


def report_of(present: Present, recorded: Facts, day: date, zone: ZoneInfo) -> Report:
    past = FactColumns(present, recorded, zone)
    due_times = DueTimes(past)
    span = span_of(day, zone)
    counted = {
        "arrived": past.arrived_in(span),
        "completed": past.completed_in(span),
        "cancelled": past.cancelled_in(span),
        "missed_due": due_times.missed_in(span),
        "carried_over": past.open_at(span[1]) & (span[0] <= past.now),
    }
    cut_offs = _cut_offs(due_times, span)
    by_analyst = _tallies(counted, past.analysts, len(past.analyst_ids))
    by_group = _tallies(counted, past.groups, len(past.group_ids))
    hours_in = past.seconds_in(span) / HOUR
    hours_of_work = past.seconds_of_work(span) / HOUR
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
        if id_ and (hours_in[row] or hours_of_work[row] or any(by_analyst[row].values()))
    ]
    groups = [
        GroupsDay(id=id_, name=present.groups.get(id_), cut_offs=cut_offs[id_], **by_group[row])
        for row, id_ in enumerate(past.group_ids)
        if id_ and (cut_offs[id_] or any(by_group[row].values()))
    ]
    totals: dict[str, Any] = {name: int(flags.sum()) for name, flags in counted.items()}
    report = Report(date=day, timezone=zone.key, analysts=analysts, groups=groups, **totals)
    _add_checks_and_breaches(report, past, span)
    return report


def _add_checks_and_breaches(report: Report, past: FactColumns, span: Span) -> None:
    """Of every life that was completed, even one that was reopened, since it still happened."""
    places = np.flatnonzero(past.was_completed & inside(past.ended, span))
    for life in (past.lives[place] for place in places[np.argsort(past.ended[places], kind="stable")]):
        at = moment(life.ended)
        if life.checks:
            done = CheckDone(task=life.task, work=life.checks, at=at, analyst=life.analyst, makers=list(life.makers))
            report.checks.append(done)
        if life.breach and life.analyst:
            report.breaches.append(BreachDone(task=life.task, at=at, analyst=life.analyst, reason=life.breach))


def _cut_offs(due_times: DueTimes, span: Span) -> dict[str, list[CutOff]]:
    by_group = defaultdict(list)
    for day, met in due_times.outcomes:
        if span[0] <= day.cut_off < span[1]:
            earlier = list(map(moment, day.earlier))
            extended = moment(day.extended) if day.extended else None
            by_group[day.group].append(CutOff(due=moment(day.cut_off), earlier=earlier, extended=extended, met=met))
    return by_group


def _tallies(counted: dict[str, Flags], owners: Array, size: int) -> list[dict[str, int]]:
    columns = {name: np.bincount(owners[flags], minlength=size).tolist() for name, flags in counted.items()}
    return [{name: column[row] for name, column in columns.items()} for row in range(size)]
