"""A report as rows, trends as a picture, and completed work as a log."""

import csv
import io
import math
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from shared.fields import moment
from shared.report import Counts, GroupsDay, Report, Trends
from worker.files.output.figures import figure_at

if TYPE_CHECKING:
    from scheduler.team.state.facts import Life

_OF_A_PERSON = ("hours_in", "hours_of_work", "well_being")
_FIGURES = (*Counts.model_fields, *_OF_A_PERSON)
_OF_A_CUT_OFF = ("cut_off", "cut_off_outcome", "first_cut_off", "extended_after_passing")
OUTCOMES = {True: "met", False: "missed", None: "still to come"}


def report_rows(report: Report) -> Iterator[tuple[Any, ...]]:
    yield "date", "kind", "id", "name", *_FIGURES, *_OF_A_CUT_OFF
    parts = [
        ("team", report),
        *(("group", each) for each in report.groups),
        *(("analyst", each) for each in report.analysts),
    ]
    for kind, part in parts:
        yield (
            str(report.date),
            kind,
            *(getattr(part, name, None) for name in ("id", "name", *_FIGURES)),
            *_cut_off(part, report),
        )


def _cut_off(part: Counts, report: Report) -> tuple[str | None, ...]:
    """In the report's zone. A fund that has two in one day has both in each cell."""
    cut_offs = part.cut_offs if isinstance(part, GroupsDay) else []

    def local(time: datetime | None) -> str:
        return f"{time.astimezone(ZoneInfo(report.timezone)):%Y-%m-%d %H:%M}" if time else ""

    columns = [
        [local(each.due) for each in cut_offs],
        [OUTCOMES[each.met] for each in cut_offs],
        [local(each.earlier[0]) for each in cut_offs if each.earlier],
        [local(each.extended) for each in cut_offs if each.extended],
    ]
    return tuple("; ".join(cells) or None for cells in columns)


def work_log(lives: Iterable["Life"]) -> bytes:
    """For a program, so nothing is guarded against a spreadsheet. Times are for a task of the usual size."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(("analyst", "type", "end", "seconds", "true_error"))
    for life in lives:
        if life.ending == "completed" and life.analyst and life.started is not None:
            seconds = (life.spent or life.ended - life.started) / life.complexity
            ended = moment(life.ended).isoformat(timespec="seconds")
            writer.writerow((life.analyst, life.type, ended, round(seconds), life.true_error))
    return text.getvalue().encode()


def draw_trends(trends: Trends, path: Path) -> None:
    mondays = [week.monday for week in trends.weeks]

    def values(name: str, part: str = "") -> list[float]:
        found = (getattr(week, name) for week in trends.weeks)
        return [math.nan if value is None else getattr(value, part) if part else value for value in found]

    def band(name: str) -> dict[str, list[float]]:
        return {f"{part.capitalize()}": values(name, part) for part in ("highest", "mean", "lowest")}

    plots = {
        "Share on time": {"Funds' cut-offs": values("cut_offs_met"), "Tasks' due times": values("due_times_met")},
        "Tasks open at the day's end": {"Mean": values("backlog")},
        "Their age, in hours": {"Mean": values("backlog_age_hours")},
        "Each person's hours of work over hours in": band("busy"),
        "Each person's well-being": band("well_being"),
        "Chance of a task being finished": {"Forecast": values("forecast_chance"), "Came true": values("came_true")},
    }
    with figure_at(path, 13, 7) as figure:
        for axes, (title, lines) in zip(figure.subplots(2, 3, sharex=True).flat, plots.items(), strict=True):
            for label, line in lines.items():
                axes.plot(mondays, line, marker="o", markersize=3, label=label)
            axes.set(title=title, ylim=(0, None))
            axes.tick_params(axis="x", labelrotation=30)
            axes.legend()
