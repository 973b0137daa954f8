"""The routes that look back."""

import asyncio
from collections.abc import AsyncIterator
from datetime import date, datetime
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Depends, HTTPException, Query, Response
from pydantic_core import to_json

from scheduler.reports.day_report import report_of, span_of
from scheduler.reports.fact_columns import with_margins
from scheduler.reports.latest_facts import latest_lives
from scheduler.reports.present import Present, names_in, present_of
from scheduler.reports.trends import first_monday, trends_of
from shared import limits
from shared.errors import BadInput, Fault, Unavailable, quoted
from shared.fields import midnight
from shared.report import Happening, Report, Trends
from shared.units import DAY
from worker.archive.task_history import history_from
from worker.archive.trail_reader import TrailReader
from worker.files.output.report_files import report_rows, work_log
from worker.files.output.spreadsheets import as_csv, as_workbook
from worker.files.tables.dialect import zone_named
from worker.web.auth.access import Manager
from worker.web.context import Context, Service, TeamName
from worker.web.problem_details import documented
from worker.web.process_pool import in_pool

AT_ONCE = 3  # of their lane's calls, so that those which wait for the archive leave room for boards
_TURN_WITHIN = 4.5  # seconds


async def _turn(_: Manager, service: Service) -> AsyncIterator[None]:
    try:
        await asyncio.wait_for(service.report_turns.acquire(), _TURN_WITHIN)
    except TimeoutError:
        raise Unavailable("too many reports are being made at once; try again") from None
    try:
        yield
    finally:
        service.report_turns.release()


router = APIRouter(
    prefix="/v1/teams/{team}",
    responses=documented(401, 403, 404, 422, 503),
    dependencies=[Depends(_turn, scope="function")],
)
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


async def _zone(timezone: Annotated[str, Query(description="Such as Europe/London")] = "UTC") -> ZoneInfo:
    try:
        zone_named(timezone)
        return ZoneInfo(timezone)
    except (BadInput, LookupError, ValueError):
        raise BadInput(
            Fault("timezone", f"{quoted(timezone)} is not known; give a name such as Europe/London")
        ) from None


Zone = Annotated[ZoneInfo, Depends(_zone)]
Day = Annotated[
    date | None, Query(alias="date", ge=date(1970, 1, 2), le=date(8999, 1, 1), description="Today if left out")
]


@router.get("/tasks/{id:path}/history", response_model=list[Happening])
@in_pool("thinking")
def get_task_history(_: Manager, service: Service, team: TeamName, id: str) -> Response:
    """Its events, and each assignment with its cause, oldest first. The header Evenhand-Source is archive or redis."""
    with service.reader.read(team) as (mirror, _now):
        names = names_in(mirror.team)
        is_open = id in mirror.team.tasks
    trail = TrailReader(service.redis, service.archive, team)
    history = history_from(trail.about(id), names)
    if not (history or is_open):
        raise HTTPException(
            404, f"nothing is known of task {quoted(id)}; check the id. {trail.sourced.note or ''}".strip()
        )
    return _json(history, trail)


@router.get("/report", response_model=Report, responses={200: {"content": {"text/csv": {}, _XLSX: {}}}})
@in_pool("thinking")
def get_report(
    _: Manager,
    service: Service,
    team: TeamName,
    zone: Zone,
    day: Day = None,
    format: Literal["json", "csv", "xlsx"] = "json",
) -> Response:
    """What arrived, was completed, missed its due time and was carried over in one day, by analyst and by group."""
    present = _present(service, team)
    day = day or datetime.fromtimestamp(present.now, zone).date()
    trail = TrailReader(service.redis, service.archive, team)
    facts = trail.facts(with_margins(span_of(day, zone)))
    report = report_of(present, facts, day, zone).model_copy(update=dict(trail.sourced))
    if format == "json":
        return _json(report, trail)
    content = as_csv(report_rows(report)) if format == "csv" else as_workbook(report_rows(report), "Report")
    headers = _headers(trail) | {"Content-Disposition": f'attachment; filename="{team}-{day}.{format}"'}
    return Response(content, headers=headers, media_type="text/csv" if format == "csv" else _XLSX)


@router.get("/trends", response_model=Trends)
@in_pool("thinking")
def get_trends(
    _: Manager,
    service: Service,
    team: TeamName,
    zone: Zone,
    weeks: Annotated[int, Query(ge=1, le=limits.REPORT_WEEKS)] = 12,
) -> Response:
    """Week by week: due times met, the backlog, how evenly work was shared, and how forecasts came true."""
    present = _present(service, team)
    trail = TrailReader(service.redis, service.archive, team)
    facts = trail.facts(with_margins((midnight(first_monday(present.now, weeks, zone), zone), present.now)))
    return _json(trends_of(present, facts, weeks, zone).model_copy(update=dict(trail.sourced)), trail)


@router.get("/work-log", include_in_schema=False)
@in_pool("thinking")
def get_work_log(_: Manager, service: Service, team: TeamName) -> Response:
    """The last year's, for `learn` and `simulate`."""
    now = _present(service, team).now
    trail = TrailReader(service.redis, service.archive, team)
    lives = latest_lives(trail.facts((now - 366 * DAY, now)).lives)
    return Response(work_log(lives), headers=_headers(trail), media_type="text/csv")


def _present(service: Context, team: str) -> Present:
    """It is read before the audit trail, so a task that ends between the two is in both and not in neither."""
    with service.reader.read(team) as (mirror, now):
        return present_of(mirror.team, now)


def _json(document: object, trail: TrailReader) -> Response:
    return Response(to_json(document), headers=_headers(trail), media_type="application/json")


def _headers(trail: TrailReader) -> dict[str, str]:
    note = trail.sourced.note
    return {"Evenhand-Source": trail.sourced.source} | ({"Evenhand-Note": note} if note else {})
