"""The routes that take events in, and that list and resend those which had no effect."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from shared.board import SetAside
from shared.events import parse_event
from shared.outcomes import Accepted, Settled
from shared.status import Rejected
from worker.store import inbox, teams
from worker.store.history import set_aside
from worker.store.step import replies
from worker.store.tokens import Role, Token
from worker.web.auth.access import Manager, allow
from worker.web.auth.roles import permitted, sender_of
from worker.web.context import STREAM_ID, Context, Service, TeamName
from worker.web.live.awaited_outcomes import outcomes_of
from worker.web.openapi import EVENTS_BODY
from worker.web.problem_details import documented
from worker.web.request_body import body_of, events_in
from worker.web.team_reader import json_response, unknown_team

router = APIRouter(prefix="/v1/teams/{team}", responses=documented(401, 403, 404, 422, 503))
Sender = Annotated[Token, Depends(allow(Role.PRODUCER, Role.ANALYST))]
EntryId = Annotated[str, Path(pattern=STREAM_ID)]
After = Annotated[str, Query(pattern=STREAM_ID, description="The last id you have")]
Limit = Annotated[int, Query(ge=1, le=10_000)]


@router.post(
    "/events",
    status_code=202,
    response_model=Accepted,
    responses={200: {"model": Settled, "description": "Each event's outcome"}} | documented(413, 429),
    openapi_extra=EVENTS_BODY,
)
async def send_events(
    caller: Sender,
    request: Request,
    service: Service,
    team: TeamName,
    body: Annotated[bytes, Depends(body_of)],
    wait: Annotated[bool, Query(description="Wait up to 10 s for each event's outcome")] = False,
) -> Response:
    """Store one event or an array of them: all, or none if any is bad. CloudEvents' binary mode works too."""
    reply = replies.new_request() if wait else None

    def store() -> int:
        events = [permitted(caller, event).raw for event in events_in(body, request.headers)]
        append(service, team, caller, events, reply)
        return len(events)

    return await _answer(service, team, await run_in_threadpool(store), reply)


@router.get("/rejected")
def get_rejected(
    _: Manager, service: Service, team: TeamName, after: After = "0-0", limit: Limit = 1_000
) -> list[Rejected]:
    """Events that could not be applied, oldest first."""
    _check_known(service, team)
    return set_aside.listed(service.redis, team, "rejected", after, limit)


@router.get("/ignored")
def get_ignored(
    _: Manager, service: Service, team: TeamName, after: After = "0-0", limit: Limit = 1_000
) -> list[Rejected]:
    """Valid events that did not have the effect they asked for, oldest first."""
    _check_known(service, team)
    return set_aside.listed(service.redis, team, "ignored", after, limit)


@router.post("/rejected/{id}/resend", status_code=202)
def resend_rejected(caller: Manager, service: Service, team: TeamName, id: EntryId) -> Accepted:
    """Move a rejected event back to the event stream, as it is."""
    event = set_aside.rejected_event(service.redis, team, id)
    if event is None:
        raise HTTPException(404, f"no rejected event has the id {id}; list them again")
    append(service, team, caller, [event], None)
    set_aside.drop_rejected(service.redis, team, id, event)
    return Accepted(accepted=1)


# These three serve the board and change with it, so they are left out of the OpenAPI document.
@router.get("/set-aside", include_in_schema=False)
def get_set_aside(_: Manager, service: Service, team: TeamName) -> list[SetAside]:
    return set_aside.to_look_at(service.redis, team)


@router.post("/set-aside/{id}/dismiss", include_in_schema=False)
def dismiss_set_aside(_: Manager, service: Service, team: TeamName, id: EntryId) -> None:
    set_aside.dismiss(service.redis, team, id)


@router.post("/set-aside/{id}/resend", include_in_schema=False)
async def resend_set_aside(caller: Manager, service: Service, team: TeamName, id: EntryId) -> Response:
    reply = replies.new_request()

    def store() -> None:
        event = set_aside.to_resend(service.redis, team, id)
        if event is None:
            raise HTTPException(404, "someone has dealt with this already")
        parse_event(event)  # one that cannot be read would only be rejected again
        append(service, team, caller, [event], reply)
        set_aside.drop_rejected(service.redis, team, id, event)
        set_aside.dismiss(service.redis, team, id)

    await run_in_threadpool(store)
    return await _answer(service, team, 1, reply)


def append(service: Context, team: str, caller: Token, events: Sequence[bytes], reply: str | None) -> None:
    by = caller.bearer if caller.id else None
    inbox.append(service.redis, team, events, by, reply, service.witnesses, sender_of(caller))


async def _answer(service: Context, team: str, count: int, reply: str | None) -> Response:
    if reply and (settled := await outcomes_of(service, team, reply, count)):
        return json_response(settled)
    return json_response(Accepted(accepted=count), status=202)


def _check_known(service: Context, team: str) -> None:
    if not teams.exists(service.redis, team):
        raise unknown_team(team)
