"""The routes under /v1/teams/TEAM."""

from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Response
from pydantic import BaseModel
from sse_starlette import EventSourceResponse

from scheduler.team.views import problem_of, published_plan
from shared.plan import Plan
from shared.problem import Problem
from shared.status import Rejected, Status
from worker.store import inbox
from worker.web.context import Service, TeamName
from worker.web.feed import revisions_after
from worker.web.intake import body_of, events_in
from worker.web.openapi import EVENTS_BODY
from worker.web.problems import documented
from worker.web.reading import unknown_team

router = APIRouter(prefix="/v1/teams/{team}", responses=documented(404, 422, 503))


class Accepted(BaseModel):
    accepted: int


def json_response(document: BaseModel) -> Response:
    return Response(document.model_dump_json(exclude_none=True), media_type="application/json")


@router.post("/events", status_code=202, responses=documented(413, 429), openapi_extra=EVENTS_BODY)
def send_events(service: Service, team: TeamName, body: Annotated[bytes, Depends(body_of)]) -> Accepted:
    """Store one event or an array of them: all, or none if any is bad."""
    events = events_in(body)
    inbox.append(service.redis, team, [event.raw for event in events])
    return Accepted(accepted=len(events))


@router.get("/plan", response_model=Plan)
def get_plan(service: Service, team: TeamName) -> Response:
    """The published plan, scored as of now."""
    with service.reader.read(team) as (mirror, now):
        return json_response(published_plan(mirror, now))


@router.get("/problem", response_model=Problem)
def get_problem(service: Service, team: TeamName) -> Response:
    """The team's state as a problem that `evenhand solve` accepts."""
    with service.reader.read(team) as (mirror, now):
        return json_response(problem_of(mirror, now))


@router.get("/status")
def get_status(service: Service, team: TeamName) -> Status:
    """How far the team's events have been dealt with."""
    if status := inbox.status(service.redis, team):
        return status
    raise unknown_team(team)


@router.get("/rejected")
def get_rejected(
    service: Service,
    team: TeamName,
    after: Annotated[str, Query(pattern=r"^[0-9]{1,18}-[0-9]{1,18}$", description="The last id you have")] = "0-0",
    limit: Annotated[int, Query(ge=1, le=10_000)] = 1_000,
) -> list[Rejected]:
    """Events that could not be applied, oldest first."""
    if not inbox.exists(service.redis, team):
        raise unknown_team(team)
    return inbox.rejected(service.redis, team, after, limit)


@router.get("/allocations", response_class=Response, responses={200: {"content": {"text/event-stream": {}}}})
async def follow_allocations(
    service: Service,
    team: TeamName,
    after: Annotated[int, Query(ge=0, le=2**53, description="The last revision you have")] = 0,
    last_event_id: Annotated[int | None, Header(ge=0, le=2**53)] = None,
) -> Response:
    """Every revision after the one given, as server-sent events whose ids are revision numbers."""
    await service.streaming_redis.ping()
    start = after if last_event_id is None else last_event_id
    return EventSourceResponse(revisions_after(service.streaming_redis, team, start), ping=5, send_timeout=30)
