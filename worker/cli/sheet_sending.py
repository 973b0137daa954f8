"""Sending spreadsheets to a running service."""

import gc
from collections.abc import Sequence
from itertools import islice

from pydantic_core import to_json

from shared import limits
from shared.outcomes import EventOutcome
from shared.sheets import Cells, Known, LastSheet
from worker.cli.api_client import Client
from worker.cli.event_sending import Sent, send_events
from worker.files.columns.name_matching import Names
from worker.files.sync.sheet_sync import SyncOptions, compare_sheets, deliver
from worker.files.tables.dialect import Dialect
from worker.files.tables.text import Source
from worker.files.team_contents import File, read_contents


class _OverHttp:
    def __init__(self, client: Client, wait: bool) -> None:
        self._client = client
        self._wait = wait

    def last_sheet(self, source: str) -> LastSheet:
        return LastSheet.model_construct(**self._client.get("/sheets/last", source=source))

    def send(self, events: Sequence[bytes]) -> list[EventOutcome]:
        return send_events(self._client, events, self._wait).outcomes

    def keep(self, source: str, rows: dict[str, Cells | None], undo_id: str) -> None:
        left = iter(rows.items())
        while some := dict(islice(left, limits.REQUEST_EVENTS)):
            self._keep(source, some, undo_id)

    def _keep(self, source: str, rows: dict[str, Cells | None], undo_id: str) -> None:
        body = to_json({"rows": rows})
        if len(body) <= limits.REQUEST_BYTES or len(rows) == 1:
            self._client.post("/sheets/last", body, source=source, undo_id=undo_id)
            return
        items = list(rows.items())
        self._keep(source, dict(items[: len(items) // 2]), undo_id)
        self._keep(source, dict(items[len(items) // 2 :]), undo_id)


def send_sheets(client: Client, sources: Sequence[Source], dialect: Dialect, options: SyncOptions, wait: bool) -> Sent:
    gc.disable()  # rows hold no cycles, and collecting among millions of them takes longer than reading them
    known = Known.model_validate(client.get("/sheets/known"))
    contents = read_contents([File(source, dialect) for source in sources], Names(known.types, known.analysts))
    for table in contents.tables:
        if table.tool:
            used = ", ".join(f"{column.role} is {column.heading!r}" for column in table.columns if column.role)
            dialect.notify(f"{table.name}: is read as an export from {table.tool}: {used}")
    team = _OverHttp(client, wait)
    delivered = deliver(compare_sheets(contents, known, team.last_sheet, options), team, options)
    sent = Sent(delivered.events, delivered.outcomes, delivered.sheets, options.dry_run)
    if delivered.events and not options.dry_run:
        sent.undo_id = options.undo_id
    return sent
