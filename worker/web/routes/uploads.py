"""Files that are dropped on the board. The reader is the one that `send` uses."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from anyio import from_thread
from fastapi import APIRouter, Depends, Response
from pydantic import Base64Bytes, BaseModel, Field

from shared import limits
from shared.errors import BadInput, validated
from shared.events import parse_json
from shared.fields import Document, Id
from shared.outcomes import EventOutcome
from shared.sheets import Cells, Delivered, LastSheet, TableRead, UndoId
from worker.files.columns.known_columns import ROLES
from worker.files.columns.name_matching import Names
from worker.files.sync.sheet_sync import SyncOptions, sync_sheets
from worker.files.tables.dialect import Dialect, zone_named
from worker.files.tables.text import source_of
from worker.files.team_contents import Contents, File, read_contents
from worker.store import last_sheets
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

    def last_sheet(self, source: str) -> LastSheet:
        return last_sheets.last_sheet(self._service.redis, self._team, source)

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
@in_pool("thinking")
def upload(caller: Manager, service: Service, team: TeamName, body: Annotated[bytes, Depends(upload_of)]) -> Response:
    asked = validated(Upload, parse_json(body))
    notices: dict[str, None] = {}
    contents = Contents()
    reading = Reading(tables=[], notices=[])
    try:
        base = Dialect(
            zone_named(asked.timezone), asked.day_first, asked.decimal, notify=lambda text: notices.setdefault(text)
        )
        files = [
            File(source_of(Path(file.name), file.content), base.told(ROLES, file.columns, file.ignored, asked.meanings))
            for file in asked.files
        ]
        known = known_of(service, team)
        read_contents(files, Names(known.types, known.analysts), into=contents)
        options = SyncOptions(asked.source, asked.close_missing, asked.dry_run, asked.undo_id)
        reading.delivered = sync_sheets(contents, known, _FromInside(service, team, caller), options)
    except BadInput as error:
        reading.errors = error.lines
    reading.tables = contents.tables
    reading.notices = list(notices)
    return json_response(reading)
