"""The routes under /v1/teams/TEAM that programs read."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from sse_starlette import EventSourceResponse

from scheduler.forecast.fund_forecasts import groups_of
from scheduler.forecast.plan_chances import with_chances
from scheduler.forecast.shift_forecast import ShiftForecast, forecast_of
from scheduler.pages.analyst_desk import Desks
from scheduler.previews.proposal_gain import proposal_of
from scheduler.team.documents import learned_by, problem_of, published_plan
from shared import limits
from shared.forecast import Forecast, GroupForecast
from shared.learned import Learned
from shared.plan import Plan
from shared.problem import Problem
from shared.status import Status
from worker.store import inbox
from worker.store.tokens import Role, Token
from worker.web.auth.access import Credentials, Manager, allow, is_still
from worker.web.auth.roles import OwnRevisions, own_plan
from worker.web.context import Context, Service, TeamName
from worker.web.openapi import REVISIONS
from worker.web.problem_details import documented
from worker.web.process_pool import in_pool
from worker.web.team_reader import json_response, unknown_team

router = APIRouter(prefix="/v1/teams/{team}", responses=documented(401, 403, 404, 422, 503))
PlanReader = Annotated[Token, Depends(allow(Role.NOTIFIER, Role.ANALYST))]


@router.get("/plan", response_model=Plan)
@in_pool("reading")
def get_plan(caller: PlanReader, service: Service, team: TeamName) -> Response:
    """The published plan, scored as of now. An analyst gets their own part."""
    with service.reader.read(team) as (mirror, now):
        plan = with_chances(published_plan(mirror, now), ShiftForecast(mirror, now))
        plan.proposal = proposal_of(mirror, now) if caller.role in (Role.MANAGER, Role.AUDITOR) else None
    return json_response(own_plan(plan, caller.analyst) if caller.analyst else plan)


@router.get("/problem", response_model=Problem)
@in_pool("reading")
def get_problem(_: Manager, service: Service, team: TeamName) -> Response:
    """The team's state as a problem that `evenhand solve` accepts."""
    with service.reader.read(team) as (mirror, now):
        return json_response(problem_of(mirror, now), exclude_none=True)


@router.get("/forecast", response_model=Forecast)
@in_pool("thinking")
def get_forecast(_: Manager, service: Service, team: TeamName) -> Response:
    """Each open task's chances this shift, counting the work that the team's last days say is still to arrive."""
    with service.reader.read(team) as (mirror, now):
        return json_response(forecast_of(mirror, now))


@router.get("/groups")
@in_pool("thinking")
def get_groups(_: Manager, service: Service, team: TeamName) -> list[GroupForecast]:
    """Each fund's chance of making its cut-off, the most at risk first."""
    with service.reader.read(team) as (mirror, now):
        return groups_of(ShiftForecast(mirror, now))


@router.get("/learned")
@in_pool("reading")
def get_learned(_: Manager, service: Service, team: TeamName) -> Learned:
    """The estimates that `learning` has moved, beside what was configured."""
    with service.reader.read(team) as (mirror, _now):
        return learned_by(mirror.team)


@router.get("/status", dependencies=[Depends(allow(*set(Role) - {Role.MANAGER}))])
def get_status(service: Service, team: TeamName) -> Status:
    """How far the team's events have been dealt with."""
    if status := inbox.status(service.redis, team):
        return status
    raise unknown_team(team)


@router.get("/allocations", response_class=Response, responses={200: REVISIONS})
async def follow_allocations(
    caller: PlanReader,
    request: Request,
    credentials: Credentials,
    service: Service,
    team: TeamName,
    after: Annotated[int, Query(ge=0, le=limits.SERIAL, description="The last revision you have")] = 0,
    last_event_id: Annotated[int, Header(ge=0, le=limits.SERIAL, description="Takes the place of `after`")] = 0,
) -> Response:
    """Every revision after the one given, as server-sent events whose ids are revision numbers.

    One named `resync` tells of a gap.
    """
    service.feeds.check_room()
    view: Callable[[str], str] = str
    if caller.analyst:
        view = OwnRevisions(
            caller.analyst, await service.pool.ask("reading", _offers_to, team=team, analyst=caller.analyst)
        )
    is_allowed = partial(is_still, caller, request, service, credentials)
    events = service.feeds.revisions_after(team, last_event_id or after, view, is_allowed)
    return EventSourceResponse(events, ping=5, send_timeout=30)


def _offers_to(service: Context, team: str, analyst: str) -> set[str]:
    with service.reader.shared(team, Desks) as (desks, _):
        return set(desks.offers_to(analyst))
