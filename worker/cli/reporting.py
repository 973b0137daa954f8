"""Commands that look back."""

import json
from pathlib import Path
from typing import Annotated
from urllib.parse import quote
from zoneinfo import ZoneInfo

import typer
from rich import box
from rich.table import Table
from tzlocal import get_localzone_name

from shared import limits
from shared.report import Counts, CutOff, Happening, Report, Spread, Trends
from worker.cli.api_client import Client
from worker.cli.common_options import DEFAULT_URL, Json, Secret, Team, Timezone, Url
from worker.cli.terminal import console, in_local_time, printable
from worker.files.output.figures import check_figure_path
from worker.files.output.report_files import OUTCOMES, draw_trends, report_rows
from worker.files.output.spreadsheets import check_out_path, write_out

_COUNTS = ("Arrived", "Cleared", "Cancelled", "Late", "Carried over")


def history(
    team: Team,
    task: Annotated[str, typer.Argument(help="Its id.")],
    url: Url = DEFAULT_URL,
    token: Secret = "",
    as_json: Json = False,
) -> None:
    """Show all that happened to a task, and why it went to each person."""
    document = Client(url, team, token).get(f"/tasks/{quote(task, safe='').replace('.', '%2E')}/history")
    if as_json:
        print(json.dumps(document))
        return
    table = Table("When", "What", "By", "Details", box=box.SIMPLE_HEAD)
    for each in map(Happening.model_validate, document):
        what = each.type.removeprefix("evenhand.task.").removeprefix("evenhand.event.")
        if each.undone:
            what += " (undone)"
        elif each.outcome != "applied":
            what += f" ({each.outcome})"
        stated = ", ".join(
            f"{name} {round(value, 2) if isinstance(value, float) else value}"
            for name, value in each.data.items()
            if name != "id"
        )
        details = [stated, each.reason] if each.type.startswith("evenhand.") else [each.reason]
        cells = what, each.by, in_local_time("; ".join(filter(None, details)))
        table.add_row(f"{each.time.astimezone():%Y-%m-%d %H:%M:%S}", *map(printable, cells))
    console().print(table)


def report(
    team: Team,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="By default, today.")] = None,
    out: Annotated[Path | None, typer.Option(help="Write it to a .csv, .xlsx or .json file.")] = None,
    timezone: Timezone = None,
    url: Url = DEFAULT_URL,
    token: Secret = "",
    as_json: Json = False,
) -> None:
    """Show what arrived, was cleared, was late and was carried over in a day."""
    if out:
        check_out_path(out)
    document = Client(url, team, token).get("/report", timezone=_zone(timezone), **({"date": date} if date else {}))
    found = Report.model_validate(document)
    if out:
        write_out(out, report_rows(found), "Report", json.dumps(document))
    if as_json:
        print(json.dumps(document))
    elif not out:
        _show_report(found)


def trends(
    team: Team,
    weeks: Annotated[int, typer.Option(min=1, max=limits.REPORT_WEEKS, help="How many, up to this one.")] = 12,
    plot: Annotated[Path | None, typer.Option(help="Draw them to this PNG, SVG or PDF file.")] = None,
    timezone: Timezone = None,
    url: Url = DEFAULT_URL,
    token: Secret = "",
    as_json: Json = False,
) -> None:
    """Show cut-offs met, the backlog, evenness and forecasts, week by week."""
    if plot:
        check_figure_path(plot)
    document = Client(url, team, token).get("/trends", timezone=_zone(timezone), weeks=str(weeks))
    found = Trends.model_validate(document)
    if as_json:
        print(json.dumps(document))
    else:
        _show_trends(found)
    if plot:
        draw_trends(found, plot)


def _zone(named: str | None) -> str:
    try:
        return named or get_localzone_name() or "UTC"
    except (LookupError, ValueError):
        return "UTC"


def _show_report(found: Report) -> None:
    def counts(part: Counts) -> list[str]:
        return [str(getattr(part, name)) for name in Counts.model_fields]

    table = Table(f"{found.date}, {found.timezone}", *_COUNTS, "Hours in", "Of work", "Well-being", box=box.SIMPLE_HEAD)
    table.add_row("The team", *counts(found), end_section=True)
    for group in found.groups:
        table.add_row(printable(group.name or group.id), *counts(group))
    table.add_section()
    for person in found.analysts:
        hours = f"{person.hours_in:.1f}", f"{person.hours_of_work:.1f}"
        table.add_row(printable(person.name or person.id), *counts(person), *hours, _percent(person.well_being))
    console().print(table)
    for group in found.groups:
        for cut_off in group.cut_offs:
            print(printable(f"{group.name or group.id}: {_cut_off_in_words(cut_off, ZoneInfo(found.timezone))}"))
    for check in found.checks:
        makers = ", ".join(check.makers) or "nobody known"
        print(
            printable(
                f"{check.work}: made by {makers}, and checked by {check.analyst or 'nobody known'} in {check.task}."
            )
        )
    for breach in found.breaches:
        print(printable(f"Against the rules: {breach.analyst} completed {breach.task}, though {breach.reason}."))


def _cut_off_in_words(cut_off: CutOff, zone: ZoneInfo) -> str:
    words = f"its cut-off at {cut_off.due.astimezone(zone):%H:%M}"
    if cut_off.earlier:
        words += f" (first set for {cut_off.earlier[0].astimezone(zone):%Y-%m-%d %H:%M})"
    if cut_off.extended:
        words += f", moved at {cut_off.extended.astimezone(zone):%H:%M} after it had passed"
    return f"{words}: {OUTCOMES[cut_off.met]}."


def _show_trends(found: Trends) -> None:
    def between(spread: Spread | None) -> str:
        return f"{spread.lowest:.0%} to {spread.highest:.0%}" if spread else "–"

    headings = (
        "Cleared",
        "Cut-offs met",
        "Due times met",
        "Backlog",
        "Its age",
        "Busy",
        "Well-being",
        "Forecast",
        "Came true",
    )
    table = Table("Week of", *headings, box=box.SIMPLE_HEAD)
    for week in found.weeks:
        met = _percent(week.cut_offs_met), _percent(week.due_times_met)
        backlog = f"{week.backlog:g}", "–" if week.backlog_age_hours is None else f"{week.backlog_age_hours:.0f} h"
        forecast = _percent(week.forecast_chance), _percent(week.came_true)
        table.add_row(
            str(week.monday),
            str(week.completed),
            *met,
            *backlog,
            between(week.busy),
            between(week.well_being),
            *forecast,
        )
    console().print(table)


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{share:.0%}"
