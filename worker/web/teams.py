"""The routes under /v1/teams/TEAM that programs use."""

from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Depends, Header, HTTPException, Path, Query, Request, Response
from pydantic import BaseModel
from sse_starlette import EventSourceResponse

from scheduler.explain.proposal import proposal_of
from scheduler.team.views import learned_by, problem_of, published_plan
from shared.learned import Learned
from shared.plan import Plan
from shared.problem import Problem
from shared.status import Rejected, Status
from worker.store import inbox
from worker.store.tokens import Role, Token
from worker.web.access import Credentials, Manager, allow
from worker.web.context import Service, TeamName
from worker.web.feed import revisions_after
from worker.web.intake import body_of, events_in
from worker.web.openapi import EVENTS_BODY
from worker.web.problems import documented
from worker.web.reading import unknown_team
from worker.web.roles import OwnRevisions, own_plan, permitted

router = APIRouter(prefix="/v1/teams/{team}", responses=documented(401, 403, 404, 422, 503))
_STREAM_ID = r"^[0-9]{1,18}-[0-9]{1,18}$"
Sender = Annotated[Token, Depends(allow(Role.PRODUCER, Role.ANALYST))]
Follower = Annotated[Token, Depends(allow(Role.NOTIFIER, Role.ANALYST))]


class Accepted(BaseModel):
    accepted: int


def json_response(document: BaseModel, exclude_none: bool = False) -> Response:
    return Response(document.model_dump_json(exclude_none=exclude_none), media_type="application/json")


@router.post("/events", status_code=202, responses=documented(413, 429), openapi_extra=EVENTS_BODY)
def send_events(
    caller: Sender, request: Request, service: Service, team: TeamName, body: Annotated[bytes, Depends(body_of)]
) -> Accepted:
    """Store one event or an array of them: all, or none if any is bad. CloudEvents' binary mode works too."""
    events = [permitted(caller, event).raw for event in events_in(body, request.headers)]
    inbox.append(service.redis, team, events, by=caller.bearer if caller.id else None)
    return Accepted(accepted=len(events))


@router.get("/plan", response_model=Plan)
def get_plan(caller: Follower, service: Service, team: TeamName) -> Response:
    """The published plan, scored as of now. An analyst gets their own part."""
    with service.reader.read(team) as (mirror, now):
        plan = published_plan(mirror, now)
        plan.proposal = proposal_of(mirror, now) if caller.role == Role.MANAGER else None
    return json_response(own_plan(plan, caller.analyst) if caller.analyst else plan)


@router.get("/problem", response_model=Problem)
def get_problem(_: Manager, service: Service, team: TeamName) -> Response:
    """The team's state as a problem that `evenhand solve` accepts."""
    with service.reader.read(team) as (mirror, now):
        return json_response(problem_of(mirror, now), exclude_none=True)


@router.get("/learned")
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


@router.get("/rejected")
def get_rejected(
    _: Manager,
    service: Service,
    team: TeamName,
    after: Annotated[str, Query(pattern=_STREAM_ID, description="The last id you have")] = "0-0",
    limit: Annotated[int, Query(ge=1, le=10_000)] = 1_000,
) -> list[Rejected]:
    """Events that could not be applied, oldest first."""
    if not inbox.exists(service.redis, team):
        raise unknown_team(team)
    return inbox.rejected(service.redis, team, after, limit)


@router.post("/rejected/{id}/resend", status_code=202)
def resend_rejected(
    _: Manager, service: Service, team: TeamName, id: Annotated[str, Path(pattern=_STREAM_ID)]
) -> Accepted:
    """Move a rejected event back to the event stream, as it is."""
    if not inbox.resend(service.redis, team, id):
        raise HTTPException(404, f"no rejected event has the id {id}; list them again")
    return Accepted(accepted=1)


@router.get("/allocations", response_class=Response, responses={200: {"content": {"text/event-stream": {}}}})
def follow_allocations(
    caller: Follower,
    credentials: Credentials,
    service: Service,
    team: TeamName,
    after: Annotated[int, Query(ge=0, le=2**53, description="The last revision you have")] = 0,
    last_event_id: Annotated[int, Header(ge=0, le=2**53, description="Takes the place of `after`")] = 0,
) -> Response:
    """Every revision after the one given, as server-sent events whose ids are revision numbers."""
    view: Callable[[str], str] = str
    if caller.analyst:
        with service.reader.read(team) as (mirror, _):
            offers = {task for task, why in mirror.team.deferred.items() if why["offered_to"] == caller.analyst}
        view = OwnRevisions(caller.analyst, offers)
    secret = credentials.credentials if credentials else ""
    events = revisions_after(service.streaming_redis, team, last_event_id or after, secret, view)
    return EventSourceResponse(events, ping=5, send_timeout=30)
