"""Who is calling, and whether they may."""

import ipaddress
from collections.abc import Awaitable, Callable
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from worker.store import tokens
from worker.store.tokens import Role, Token
from worker.web.context import Service, TeamName

EVERY_TEAM = "*"
_ANYONE = Token("", EVERY_TEAM, Role.MANAGER)  # until the first token exists
Credentials = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


async def identify(request: Request, service: Service, credentials: Credentials) -> Token:
    closed, token = await tokens.look_up(service.streaming_redis, credentials.credentials if credentials else "")
    if token:
        return token
    if closed or not service.on_loopback:
        problem = "the token is unknown or revoked" if credentials else "a token is needed"
        raise unauthorised(f"{problem}; get one from `evenhand token add`, and send it as Authorization: Bearer")
    check_local(request)
    return _ANYONE


Caller = Annotated[Token, Depends(identify)]


def allow(*roles: Role) -> Callable[[Token, str], Awaitable[Token]]:
    """A dependency that lets in the team's managers and these roles."""

    async def allowed(caller: Caller, team: TeamName) -> Token:
        if caller.team not in (team, EVERY_TEAM):
            raise HTTPException(403, f"this token is not for team {team}; use one that is")
        if caller.role not in (Role.MANAGER, *roles):
            needed = " or ".join([Role.MANAGER, *roles])
            raise HTTPException(403, f"the {caller.role} role may not do this; use a {needed} token")
        return caller

    return allowed


Manager = Annotated[Token, Depends(allow())]


def unauthorised(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


def check_local(request: Request) -> None:
    """A page from elsewhere can make a browser call loopback, but cannot choose these two headers."""
    host = request.headers.get("host", "")
    origin = request.headers.get("origin")
    if not is_loopback(host):
        raise HTTPException(403, "Host is not a loopback name; use 127.0.0.1 or localhost, or add a token")
    if origin is not None and origin != f"http://{host}":
        raise HTTPException(403, "Origin is another site; call from Evenhand's own pages, or add a token")


def is_loopback(host: str) -> bool:
    try:
        name = urlsplit(f"//{host}").hostname or ""
        return name == "localhost" or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False
