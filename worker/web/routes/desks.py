"""What an analyst's page shows. It is sent again when something of theirs changes, and not with every event."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from random import uniform
from typing import Annotated, NamedTuple

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from redis import RedisError
from sse_starlette import EventSourceResponse, ServerSentEvent

from scheduler.pages.analyst_desk import Desks
from shared.board import DoneWork
from shared.errors import Unavailable, quoted
from shared.fields import moment
from worker.store import inbox
from worker.store.redis.keys import Keys
from worker.store.step import finished
from worker.store.tokens import Role, Token
from worker.web.auth.access import Credentials, allow, is_still
from worker.web.auth.roles import cards_on, hide_colleagues
from worker.web.context import Context, Service, TeamName

router = APIRouter(prefix="/v1/teams/{team}", include_in_schema=False)
_REDRAW = 15.0  # seconds, for the times and chances that move with the clock
_REST = 0.2  # between one desk and the next
_BEHIND = 5.0


class _Drawn(NamedTuple):
    document: str
    journal_id: bytes
    records: set[str]  # of the team's state, that it shows
    is_idle: bool

    def is_outdated_by(self, changed: set[str]) -> bool:
        could_be_offered = self.is_idle and any(name.startswith("deferred:") for name in changed)
        return could_be_offered or not self.records.isdisjoint(changed)


async def _own(caller: Annotated[Token, Depends(allow(Role.ANALYST))], analyst: str) -> Token:
    if caller.analyst not in (None, analyst):
        raise HTTPException(403, f"this token is {quoted(caller.analyst)}'s, and shows only their own queue")
    return caller


Owner = Annotated[Token, Depends(_own)]


@router.get("/desk")
async def get_desk(_: Owner, service: Service, team: TeamName, analyst: str) -> Response:
    drawn = await service.pool.ask("reading", _draw, team=team, analyst=analyst)
    return Response(drawn.document, media_type="application/json")


@router.get("/desk/changes")
async def follow_desk(
    caller: Owner, request: Request, credentials: Credentials, service: Service, team: TeamName, analyst: str
) -> Response:
    async def desks(drawn: _Drawn) -> AsyncIterator[ServerSentEvent]:
        # Ending the stream makes the page connect again, and be told why if it may not.
        with service.feeds.counting_another(), suppress(RedisError, HTTPException, Unavailable):
            while True:
                yield ServerSentEvent(drawn.document)
                await asyncio.sleep(_REST)
                await service.changes.wait(team, drawn.journal_id, drawn.is_outdated_by, _REDRAW * uniform(0.7, 1))
                if not await is_still(caller, request, service, credentials):
                    return
                drawn = await service.pool.ask("reading", _draw, team=team, analyst=analyst)

    service.feeds.check_room()
    first = await service.pool.ask("reading", _draw, team=team, analyst=analyst)
    return EventSourceResponse(desks(first), ping=60, send_timeout=30)


def _add_times(service: Context, team: str, done: list[DoneWork]) -> None:
    """A replica does not hold finished tasks."""
    tasks = finished.named(service.redis, Keys(team), {work.task for work in done if work.task})
    lives = {task.id: task.closed for task in tasks}
    for work in done:
        life = lives.get(work.task or "")
        if life and moment(life.ended) == work.at:  # or else it has been done again since
            work.spent_seconds = life.spent


def _draw(service: Context, team: str, analyst: str) -> _Drawn:
    with service.reader.shared(team, Desks) as (desks, replica):
        if analyst not in replica.team.analysts:
            raise HTTPException(404, f"{quoted(analyst)} is not on team {team}; ask a manager to add them")
        desk = desks.of(analyst)
        desk.is_behind = inbox.has_waited_since(service.redis, team, replica.head.cursor, replica.wall - _BEHIND)
        _add_times(service, team, desk.done)
        hide_colleagues(desk)
        records = {f"{table}:{card.id}" for card in cards_on(desk) for table in ("task", "deferred")}
        records |= {"configuration:", *(f"{table}:{analyst}" for table in ("analyst", "queue", "hand"))}
        return _Drawn(desk.model_dump_json(), replica.journal_id, records, not desk.analyst.tasks)
