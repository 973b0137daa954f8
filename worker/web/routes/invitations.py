"""Letting people in from the board. An invitation is a token in a link's fragment, which no server or log sees."""

from typing import Annotated, Literal
from urllib.parse import quote

import segno
from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from shared import limits
from shared.errors import quoted
from shared.fields import Document, Id, Link
from shared.units import DAY
from worker.store import teams, tokens
from worker.store.redis.connection import seconds
from worker.store.tokens import Role, Token
from worker.web.auth.access import Manager
from worker.web.context import Service, TeamName

router = APIRouter(prefix="/v1/teams/{team}/tokens", include_in_schema=False)


class Invitation(Document):
    role: Literal["analyst", "manager", "auditor", "producer", "notifier"]
    analyst: Id | None = None
    name: Id | None = None
    days: Annotated[float, Field(ge=limits.LEAST_AMOUNT, le=36_500)] | None = None  # until it expires
    email: Id | None = None  # for company sign-in
    site: Annotated[Link, Field(max_length=500)]  # as the inviter's browser reaches it


class Invited(BaseModel):
    token: Token
    secret: str
    link: str
    qr: list[str]  # a row of 0 and 1 for each row of squares
    own_secret: str | None  # for the inviter and every team, if this is the token that closes the service


@router.get("")
def list_tokens(_: Manager, service: Service, team: TeamName) -> list[Token]:
    return list(tokens.of_team(service.redis, team).values())


@router.post("")
def invite(caller: Manager, service: Service, team: TeamName, invitation: Invitation) -> Invited:
    if (invitation.role == "analyst") != bool(invitation.analyst):
        raise HTTPException(422, "analyst: is needed with the role analyst, and not with any other")
    own_secret = None
    if not caller.id:
        own_secret = tokens.add_first_manager(service.redis, {team, *teams.names(service.redis)})
    expires = invitation.days and seconds(service.redis.time()) + invitation.days * DAY
    role = Role(invitation.role)
    token, secret = tokens.add(
        service.redis, team, role, invitation.analyst, invitation.name, expires, invitation.email, caller.bearer
    )
    link = f"{invitation.site.rstrip('/')}/teams/{quote(team)}" + ("" if token.email else f"#token={secret}")
    squares = segno.make_qr(link, error="m").matrix_iter(border=4)
    qr = ["".join(str(int(square)) for square in row) for row in squares]
    return Invited(token=token, secret=secret, link=link, qr=qr, own_secret=own_secret)


@router.post("/{id}/revoke")
def revoke(caller: Manager, service: Service, team: TeamName, id: str) -> None:
    if id == caller.id:
        raise HTTPException(409, "that is the link that you are signed in by; another manager can revoke it")
    if not tokens.remove(service.redis, team, id, caller.bearer):
        raise HTTPException(404, f"there is no token {quoted(id)}; someone may have revoked it already")
