"""The routes that answer people's questions. None of them changes anything."""

from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Query, Request
from pydantic import BaseModel

from scheduler.pages.manager_board import skip_to_next_shift
from scheduler.previews.advice import advice_for
from scheduler.previews.alternatives import alternatives
from scheduler.previews.proposal_gain import proposal_of
from scheduler.previews.trade_offs import trade_offs_of
from scheduler.previews.what_if import what_if
from scheduler.team.arrays.mirror import Mirror
from shared.board import Alternative, History, WhatIf
from shared.errors import quoted
from shared.forecast import Advice
from shared.plan import Proposal, TradeOff
from worker.store import teams
from worker.store.history.actions import history_of
from worker.store.tokens import Role, Token
from worker.web.auth.access import EVERY_TEAM, Caller, Manager, allow
from worker.web.context import STREAM_ID, Service, TeamName
from worker.web.openapi import EVENTS_BODY
from worker.web.problem_details import documented
from worker.web.process_pool import in_pool
from worker.web.request_body import Events

router = APIRouter(prefix="/v1", responses=documented(401, 403, 404, 422, 503))

NextShift = Annotated[bool, Query(description="As of the start of the next shift")]


def _copy_of(service: Service, team: str, next_shift: bool) -> tuple[Mirror, float]:
    copy, now = service.reader.copy(team)
    if next_shift:
        now = skip_to_next_shift(copy, now)
    return copy, now


class Identity(BaseModel):
    role: Role
    analyst: str | None
    teams: list[str]
    is_open: bool = False  # no token exists yet, so anyone on this machine is a manager
    has_company_sign_in: bool = False


@router.get("/me")
def get_me(caller: Caller, request: Request, service: Service) -> Identity:
    """The caller's role, and the teams open to them."""
    names = teams.names(service.redis) if caller.team == EVERY_TEAM else getattr(request.state, "teams", [caller.team])
    return Identity(
        role=caller.role,
        analyst=caller.analyst,
        teams=names,
        is_open=caller.team == EVERY_TEAM,
        has_company_sign_in=bool(service.options.proxy_secret),
    )


@router.get("/teams/{team}/tasks/{id:path}/alternatives")
@in_pool("thinking")
def get_alternatives(
    _: Manager,
    service: Service,
    team: TeamName,
    id: str,
    analyst: Annotated[str | None, Query(description="Only this one")] = None,
    next_shift: NextShift = False,
) -> list[Alternative]:
    """What pinning the task to each analyst would change, best first."""
    copy, now = _copy_of(service, team, next_shift)
    if id not in copy.team.tasks:
        raise HTTPException(404, f"task {quoted(id)} is not open; check the id")
    return alternatives(copy, now, id, analyst)


@router.get("/teams/{team}/groups/{id:path}/advice")
@in_pool("thinking")
def get_advice(_: Manager, service: Service, team: TeamName, id: str, next_shift: NextShift = False) -> Advice:
    """The actions that would raise a fund's chance of making its cut-off, each played out on a copy."""
    copy, now = _copy_of(service, team, next_shift)
    if id not in copy.team.groups and id not in copy.team.members:
        raise HTTPException(404, f"there is no group {quoted(id)}; check the id")
    return advice_for(copy, now, id)


@router.post("/teams/{team}/what-if", responses=documented(413), openapi_extra=EVENTS_BODY)
@in_pool("thinking")
def ask_what_if(
    _: Annotated[Token, Depends(allow(Role.AUDITOR))],
    service: Service,
    team: TeamName,
    events: Events,
    next_shift: NextShift = False,
) -> WhatIf:
    """The plan that these events would lead to, worked out on a copy."""
    return what_if(*_copy_of(service, team, next_shift), events)


@router.get("/teams/{team}/tradeoffs")
@in_pool("thinking")
def get_tradeoffs(_: Manager, service: Service, team: TeamName, next_shift: NextShift = False) -> list[TradeOff]:
    """Plans from "finish the most" to "kindest to people". Configure a plan's weights to choose it."""
    return trade_offs_of(*_copy_of(service, team, next_shift))


@router.get("/teams/{team}/proposal")
@in_pool("reading")
def get_proposal(_: Manager, service: Service, team: TeamName) -> Proposal | None:
    """The changes that wait for review, or null."""
    with service.reader.read(team) as (mirror, now):
        return proposal_of(mirror, now)


@router.get("/teams/{team}/history")
def get_history(
    _: Manager,
    service: Service,
    team: TeamName,
    limit: Annotated[int, Query(ge=1, le=1000)] = 30,
    before: Annotated[str | None, Query(pattern=STREAM_ID, description="Only decisions before this one")] = None,
) -> History:
    """The latest decisions, with who made them, and the latest revisions, with their causes."""
    return history_of(service.redis, team, limit, before)
