"""The routes that serve Evenhand's own pages. They change with those, so they are not in the OpenAPI document."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Response

from scheduler.pages.manager_board import board_of, next_shifts_board
from scheduler.pages.team_setup import finished_row, setup_of, week_of
from scheduler.pages.undoing import undoing
from scheduler.team.state.team import Team
from shared.board import Wanted
from shared.events import TaskReopened
from shared.fields import LATEST_TIME, Document
from shared.setup import Finished, PersonsWeek, Setup, Undo
from shared.units import DAY
from worker.store import teams
from worker.store.redis.keys import Keys
from worker.store.step import finished
from worker.store.tokens import Role, Token
from worker.web.auth.access import Manager, allow
from worker.web.auth.roles import permitted
from worker.web.context import Context, Service, TeamName
from worker.web.process_pool import in_pool
from worker.web.request_body import Events
from worker.web.team_reader import json_response

router = APIRouter(prefix="/v1/teams/{team}", include_in_schema=False)
Analyst = Annotated[Token, Depends(allow(Role.ANALYST))]
_FINISHED_SHOWN = 500
_A_WEEK = 7 * DAY + DAY / 24  # the clocks may go back in it


@router.get("/board")
@in_pool("thinking")
def get_board(_: Manager, service: Service, team: TeamName, wanted: Annotated[Wanted, Query()]) -> Response:
    if wanted.next_shift:
        return json_response(next_shifts_board(*service.reader.copy(team), wanted), exclude_none=True)
    with service.reader.read(team, same_moment=False) as (mirror, now):
        return json_response(board_of(mirror, now, wanted), exclude_none=True)


@router.get("/setup")
@in_pool("reading")
def get_setup(_: Manager, service: Service, team: TeamName) -> Setup:
    with service.reader.read(team) as (mirror, _now):
        return setup_of(mirror.team)


@router.get("/week")
@in_pool("reading")
def get_week(
    _: Manager, service: Service, team: TeamName, start: Annotated[float, Query(ge=DAY, le=LATEST_TIME - 30 * DAY)]
) -> list[PersonsWeek]:
    with service.reader.read(team) as (mirror, _now):
        return week_of(mirror.team, (start, start + _A_WEEK))


@router.get("/finished")
def get_finished(_: Manager, service: Service, team: TeamName) -> list[Finished]:
    return [finished_row(task) for task in finished.latest(service.redis, Keys(team), _FINISHED_SHOWN)]


@router.post("/undoing")
@in_pool("reading")
def ask_how_to_undo(caller: Analyst, service: Service, team: TeamName, events: Events) -> Undo:
    """Asked before the events are sent. It changes nothing."""
    return undo_for(service, team, [permitted(caller, event).data for event in events])


def undo_for(service: Context, team: str, payloads: Sequence[Document]) -> Undo:
    if not teams.exists(service.redis, team):
        return undoing(Team(), payloads, 0.0, {})
    reopened = {data.id for data in payloads if isinstance(data, TaskReopened)}
    closed = {task.id: task for task in finished.named(service.redis, Keys(team), reopened)}
    with service.reader.read(team) as (mirror, now):
        return undoing(mirror.team, payloads, now, closed)
