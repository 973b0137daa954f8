"""Files that are dropped on the board. The reader is the one that `send` uses."""

import gc
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

from anyio import from_thread
from fastapi import APIRouter, Depends, Response
from pydantic import Base64Bytes, BaseModel, Field

from shared import limits
from shared.errors import BadInput, TooLarge, validated
from shared.events import parse_json
from shared.fields import Document, Id
from shared.outcomes import EventOutcome
from shared.sheets import Cells, Delivered, Known, LastSheet, TableRead, UndoId
from worker.files.caps import allow_seconds, in_own_process
from worker.files.columns.known_columns import ROLES
from worker.files.columns.name_matching import Names
from worker.files.sync.sheet_sync import Compared, SyncOptions, compare_sheets, deliver
from worker.files.tables.dialect import Dialect, zone_named
from worker.files.tables.text import source_of
from worker.files.team_contents import Contents, File, read_contents
from worker.store import last_sheets
from worker.store.redis.connection import connect
from worker.store.redis.keys import Keys
from worker.store.step import replies
from worker.store.tokens import Token
from worker.web.auth.access import Manager
from worker.web.context import Context, Service, TeamName
from worker.web.live.awaited_outcomes import outcomes_of
from worker.web.process_pool import in_pool
from worker.web.request_body import upload_of
from worker.web.routes.event_intake import append
from worker.web.routes.sheet_state import known_of
from worker.web.team_reader import json_response

router = APIRouter(prefix="/v1/teams/{team}/sheets", include_in_schema=False)
_MOST_FILES = 20
_SECONDS_A_KEPT_ROW = 0.001


class Dropped(Document):
    name: Id
    content: Base64Bytes
    columns: dict[str, str] = Field(default_factory=dict)
    ignored: list[str] = Field(default_factory=list)


class Upload(Document):
    files: Annotated[list[Dropped], Field(max_length=_MOST_FILES)]
    timezone: str
    day_first: bool | None = None
    decimal: Annotated[str, Field(pattern="^[.,]$")] | None = None
    meanings: dict[str, str] = Field(default_factory=dict)
    source: Annotated[str, Field(max_length=limits.ID_CHARACTERS)] = ""
    close_missing: bool = False
    dry_run: bool = True
    undo_id: UndoId = ""  # the page chooses it, so that it can undo a file whose reply it never got


class Reading(BaseModel):
    tables: list[TableRead]
    notices: list[str]
    errors: list[str] = []
    delivered: Delivered | None = None


class _FromInside:
    def __init__(self, service: Context, team: str, caller: Token) -> None:
        self._service = service
        self._team = team
        self._caller = caller

    def send(self, events: Sequence[bytes]) -> list[EventOutcome]:
        outcomes: list[EventOutcome] = []
        for start in range(0, len(events), limits.REQUEST_EVENTS):
            some = events[start : start + limits.REQUEST_EVENTS]
            reply = replies.new_request() if len(outcomes) == start else None
            append(self._service, self._team, self._caller, some, reply)
            if reply and (settled := from_thread.run(outcomes_of, self._service, self._team, reply, len(some))):
                outcomes += settled.outcomes
        return outcomes

    def keep(self, source: str, rows: dict[str, Cells | None], undo_id: str) -> None:
        last_sheets.keep_rows(self._service.redis, self._team, source, rows, undo_id)


@router.post("/upload")
@in_pool("files")
def upload(caller: Manager, service: Service, team: TeamName, body: Annotated[bytes, Depends(upload_of)]) -> Response:
    """Nothing is sent until the files' process has ended, so one that passes a cap changes nothing."""
    read = partial(_read, body, known_of(service, team), service.options.redis_url, team)
    reading = Reading(tables=[], notices=[])
    try:
        reading, planned, options = in_own_process("The upload", read, limits.UPLOAD_SECONDS)
    except TooLarge as error:
        reading.errors = error.lines
    if not reading.errors:
        try:
            reading.delivered = deliver(planned, _FromInside(service, team, caller), options)
        except BadInput as error:
            reading.errors = error.lines
    return json_response(reading)


def _read(body: bytes, known: Known, redis_url: str, team: str) -> tuple[Reading, list[Compared], SyncOptions]:
    def last_sheet(source: str) -> LastSheet:
        with connect(redis_url) as redis:  # this process has none of the lane's connections
            allow_seconds(_SECONDS_A_KEPT_ROW * redis.hlen(Keys(team).sheets))  # they may far outnumber the file's
            return last_sheets.last_sheet(redis, team, source)

    gc.disable()  # rows hold no cycles, and collecting among millions of them takes longer than reading them
    asked = validated(Upload, parse_json(body))
    options = SyncOptions(asked.source, asked.close_missing, asked.dry_run, asked.undo_id)
    notices: dict[str, None] = {}
    contents = Contents()
    planned = []
    errors = []
    try:
        base = Dialect(
            zone_named(asked.timezone), asked.day_first, asked.decimal, notify=lambda text: notices.setdefault(text)
        )
        files = [
            File(source_of(Path(file.name), file.content), base.told(ROLES, file.columns, file.ignored, asked.meanings))
            for file in asked.files
        ]
        read_contents(files, Names(known.types, known.analysts), into=contents)
        planned = compare_sheets(contents, known, last_sheet, options)
    except BadInput as error:
        errors = error.lines
    return Reading(tables=contents.tables, notices=list(notices), errors=errors), planned, options
