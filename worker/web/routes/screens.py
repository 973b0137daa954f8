"""The routes that serve Evenhand's own pages. They change with those, so they are not in the OpenAPI document."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from scheduler.pages.manager_board import board_of, skip_to_next_shift
from scheduler.pages.team_setup import finished_row, setup_of, week_of
from shared.board import Wanted
from shared.fields import LATEST_TIME
from shared.setup import Finished, PersonsWeek, Setup
from shared.units import DAY
from worker.store.redis.keys import Keys
from worker.store.step import finished
from worker.web.auth.access import Manager
from worker.web.context import Service, TeamName
from worker.web.process_pool import in_pool
from worker.web.team_reader import json_response

router = APIRouter(prefix="/v1/teams/{team}", include_in_schema=False)
_FINISHED_SHOWN = 500
_A_WEEK = 7 * DAY + DAY / 24  # the clocks may go back in it


@router.get("/board")
@in_pool("thinking")
def get_board(_: Manager, service: Service, team: TeamName, wanted: Annotated[Wanted, Query()]) -> Response:
    if wanted.next_shift:
        copy, now = service.reader.copy(team)
        return json_response(board_of(copy, skip_to_next_shift(copy, now), wanted), exclude_none=True)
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
