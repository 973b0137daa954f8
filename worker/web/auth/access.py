"""Who is calling, and whether they may."""

import ipaddress
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from worker.store import tokens
from worker.store.tokens import Role, Token
from worker.web.auth.proxies import is_forwarded, signed_in_as
from worker.web.context import Context, Service, TeamName

EVERY_TEAM = "*"
_ANYONE = Token("", EVERY_TEAM, Role.MANAGER)  # until the first token exists
Credentials = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


async def identify(request: Request, service: Service, credentials: Credentials) -> Token:
    email = signed_in_as(request, service.options)
    secret = credentials.credentials if credentials else ""
    closed, token = await service.lookups.look_up(secret)
    team = request.path_params.get("team")
    if token and token.stands_for_several:
        holder = tokens.hashed(secret)
        # With one for some other team, they are told that it is the wrong team, and not that it is unknown.
        token = await _token_of(holder, team, request, service) or await _token_of(holder, None, request, service)
    if email and not token:
        token = await _token_of(tokens.holder_with(email), team, request, service)
        if not token:
            raise HTTPException(403, "you are signed in, but have no role here; ask a manager to invite your address")
    if token:
        request.state.token = token.id  # for the log, should the request be refused
        return token
    if closed or service.options.proxy_secret or not service.on_loopback:
        problem = "the token is unknown or revoked, or has expired" if credentials else "a token is needed"
        raise unauthorised(f"{problem}; get one from `evenhand token add`, and send it as Authorization: Bearer")
    check_local(request)
    return _ANYONE


async def _token_of(holder: str, team: str | None, request: Request, service: Context) -> Token | None:
    async with service.trips:
        found = await tokens.of_holder(service.streaming_redis, holder, team)
    if not found:
        return None
    request.state.teams = [token.team for token in found]
    return found[0]


Caller = Annotated[Token, Depends(identify)]


def allow(*roles: Role) -> Callable[[Token, str, Request], Awaitable[Token]]:
    """A dependency that lets in the team's managers and these roles, and auditors if they are only reading."""

    async def allowed(caller: Caller, team: TeamName, request: Request) -> Token:
        if caller.team not in (team, EVERY_TEAM):
            raise HTTPException(403, f"this token is not for team {team}; use one that is")
        is_auditing = caller.role == Role.AUDITOR and request.method == "GET"
        if caller.role not in (Role.MANAGER, *roles) and not is_auditing:
            needed = " or ".join([Role.MANAGER, *roles])
            raise HTTPException(403, f"the {caller.role} role may not do this; use a {needed} token")
        return caller

    return allowed


Manager = Annotated[Token, Depends(allow())]


async def is_still(caller: Token, request: Request, service: Context, credentials: Credentials) -> bool:
    """For a stream, which may outlast its token."""
    with suppress(HTTPException):
        return (await identify(request, service, credentials)).id == caller.id
    return False


def unauthorised(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


def check_local(request: Request) -> None:
    """A page from elsewhere can make a browser call loopback, but cannot choose these two headers."""
    if is_forwarded(request):
        raise unauthorised("this came through a proxy, so it needs a token; get one from `evenhand token add`")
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
