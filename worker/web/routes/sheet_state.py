"""The routes by which one sheet follows another. They serve `send` and the board, and change with them."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Response

from scheduler.team.documents import known_to
from shared import limits
from shared.errors import validated
from shared.events import parse_json
from shared.sheets import KeptRows, Known, UndoId
from worker.store import inbox, last_sheets
from worker.store.tokens import Role
from worker.web.auth.access import allow
from worker.web.context import Context, Service, TeamName
from worker.web.process_pool import in_pool
from worker.web.request_body import body_of
from worker.web.team_reader import json_response

router = APIRouter(prefix="/v1/teams/{team}/sheets", include_in_schema=False)
Producer = Depends(allow(Role.PRODUCER))
SourceName = Annotated[str, Query(max_length=2 * limits.ID_CHARACTERS)]


@router.get("/known", dependencies=[Producer])
@in_pool("reading")
def get_known(service: Service, team: TeamName) -> Response:
    known = known_of(service, team)
    for task in known.open.values():  # no sheet goes by who has declined a task, and a producer may not know
        task.changed = [aspect for aspect in task.changed if not aspect.startswith("declined:")]
    return json_response(known)


@router.get("/last", dependencies=[Producer])
@in_pool("thinking")
def get_last_sheet(service: Service, team: TeamName, source: SourceName) -> Response:
    return json_response(last_sheets.last_sheet(service.redis, team, source))


@router.post("/last", dependencies=[Producer])
def keep_rows(
    service: Service, team: TeamName, source: SourceName, body: Annotated[bytes, Depends(body_of)], undo_id: UndoId = ""
) -> None:
    last_sheets.keep_rows(service.redis, team, source, validated(KeptRows, parse_json(body)).rows, undo_id)


def known_of(service: Context, name: str) -> Known:
    progress = inbox.progress(service.redis, name)
    if progress is None:
        return Known()
    with service.reader.read(name) as (mirror, _):
        return known_to(mirror.team, is_current=not progress[1])
