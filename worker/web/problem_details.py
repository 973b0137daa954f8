"""Errors as RFC 9457 problem documents."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

import redis
import structlog
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from shared.errors import BadInput, Fault, TooLarge, Unavailable, quoted
from shared.fields import omitted_when_none
from worker.store.inbox import BacklogFull

log = structlog.get_logger()
MEDIA_TYPE = "application/problem+json"
_LOGGED = (401, 403, 413, 422, 429)
_PATH_LOGGED = 200  # characters
_REFUSALS = {
    "maxmemory": "full",
    "MISCONF": "unable to write to its disk",
    "NOREPLICAS": "short of replicas",
    "read only replica": "not the primary",
}


class FieldError(BaseModel):
    field: str
    message: str


class ProblemDetails(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[FieldError] | None = omitted_when_none()


def problem(
    status: int, detail: str, faults: Sequence[Fault] = (), headers: Mapping[str, str] | None = None
) -> Response:
    errors = [FieldError(field=fault.field, message=fault.message) for fault in faults] or None
    document = ProblemDetails(title=HTTPStatus(status).phrase, status=status, detail=detail, errors=errors)
    return Response(document.model_dump_json(), status, headers, MEDIA_TYPE)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}}
    return {status: {"description": HTTPStatus(status).phrase, "content": content} for status in statuses}


def handle_errors(app: FastAPI) -> None:
    for kind in (
        BadInput,
        BacklogFull,
        Unavailable,
        redis.RedisError,
        HTTPException,
        RequestValidationError,
        ClientDisconnect,
        Exception,
    ):
        app.add_exception_handler(kind, _respond)


def _log_refusal(request: Request, status: int, error: Exception) -> None:
    """What was wrong with a body is left out, since it quotes the body."""
    log.warning(
        "request refused",
        status=status,
        method=request.method,
        path=request.scope["path"][:_PATH_LOGGED],
        client=request.client and request.client.host,
        token=getattr(request.state, "token", None),
        reason=error.detail if isinstance(error, HTTPException) else HTTPStatus(status).phrase,
    )


async def _respond(request: Request, error: Exception) -> Response:
    response = _problem_for(request, error)
    if response.status_code in _LOGGED:
        _log_refusal(request, response.status_code, error)
    return response


def _problem_for(request: Request, error: Exception) -> Response:
    match error:
        case RequestValidationError():
            faults = [Fault(str(e["loc"][-1]), f"{e['msg']}, not {quoted(e.get('input'))}") for e in error.errors()]
            return problem(422, str(BadInput(*faults)), faults)
        case BadInput():
            return problem(413 if isinstance(error, TooLarge) else 422, str(error), error.faults)
        case BacklogFull():
            return problem(429, str(error), headers={"Retry-After": "5"})
        case HTTPException():
            return problem(error.status_code, error.detail, headers=error.headers)
        case ClientDisconnect():
            return problem(400, "the request was cut short, and nothing is stored; send it again")
        case Unavailable():
            return problem(503, str(error), headers={"Retry-After": "1"})
        case redis.RedisError():
            log.warning("Redis refused a request", error=type(error).__name__)
            if isinstance(error, redis.ReadOnlyError):
                # A busy connection can outlive a change of primary, and the pool would hand it out for ever.
                request.app.state.context.redis.connection_pool.disconnect(inuse_connections=False)
            state = next((state for sign, state in _REFUSALS.items() if sign in str(error)), "unavailable")
            return problem(
                503, f"Redis is {state}, and nothing is acknowledged; try again", headers={"Retry-After": "1"}
            )
    return problem(500, "Evenhand failed; its log has the details")
